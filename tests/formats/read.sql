-- Reads back what fill.sql stored, by scans and through indexes.
SELECT count(*), md5(string_agg(concat_ws('|', id, name, code, since), ',' ORDER BY id)) FROM shop.customer;
SELECT count(*), md5(string_agg(concat_ws('|', store, number, customer, amount, exact, weight, ratio, paid, at, wait, tags, extra,
                                          token, raw), ',' ORDER BY number)) FROM shop.sale;
SELECT count(*), sum(length(body)) FROM shop.note WHERE topic = 'topic 4';
SELECT store, shop.doubled(total) FROM shop.revenue ORDER BY store;
SELECT amount, tags FROM shop.sale WHERE store = 9 AND number = 77;
SELECT number FROM shop.sale WHERE amount = 15;
SELECT count(*), md5(string_agg(reading::text, ',' ORDER BY id)) FROM shop.reading;
SELECT id, twice FROM shop.reading WHERE upper(strings) = 'TEXT 444' AND runs > 0;
SELECT * FROM shop.moods ORDER BY mood;
SELECT has_table_privilege('clerk', 'shop.customer', 'SELECT'), has_table_privilege('clerk', 'shop.sale', 'SELECT');
SELECT col_description('shop.sale'::regclass, 4);
UPDATE shop.note SET body = 'quiet' WHERE body = 'é' RETURNING body;
SELECT k, v FROM late ORDER BY k;
INSERT INTO shop.customer (name) VALUES ('new') RETURNING id > 100, since;
INSERT INTO shop.customer (name) VALUES ('customer number 5') ON CONFLICT DO NOTHING RETURNING id;
DELETE FROM shop.customer WHERE id = 20;
SELECT count(*) FROM shop.sale;

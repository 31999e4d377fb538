-- Puts some of everything that is stored into a data directory: frozen, thawed, hot and deleted rows, each kind of
-- definition, a checkpoint, and a log that goes on after it.
CREATE SCHEMA shop;
CREATE TABLE shop.customer (
  id serial PRIMARY KEY, name text NOT NULL UNIQUE, code char(4), since date DEFAULT '2020-02-29' CHECK (since > '2000-01-01'));
CREATE TABLE shop.sale (
  store smallint, number bigint, customer int REFERENCES shop.customer ON DELETE CASCADE, amount numeric(8, 2), exact numeric,
  weight real, ratio float8, paid boolean, at timestamptz, wait interval, tags text[], extra jsonb, token uuid, raw bytea,
  PRIMARY KEY (store, number));
CREATE TABLE shop.note (topic varchar(20), body text)
\if :{?firn}
  WITH (partition_key = 'topic', layout = 'row')
\endif
;
CREATE INDEX sale_by_amount ON shop.sale (amount, exact);
CREATE VIEW shop.revenue AS SELECT store, sum(amount) AS total FROM shop.sale GROUP BY store;
CREATE FUNCTION shop.doubled(x numeric) RETURNS numeric LANGUAGE plpgsql AS $$ BEGIN RETURN 2 * x; END $$;

INSERT INTO shop.customer (name, code) SELECT 'customer number ' || i, chr(65 + i % 3) FROM generate_series(1, 100) i;
INSERT INTO shop.sale
SELECT i % 5, i, 1 + i % 100, i * 1.25, nullif(i % 7, 0) * 1e30 + 0.001, i / 4.0, i / 8.0, i % 2 = 0,
       timestamptz '2024-01-01 00:00+00' + i * interval '1 hour', i * interval '1 day 1 second', ARRAY['t' || i % 4, NULL],
       jsonb_build_object('n', i), md5(i::text)::uuid, decode(md5(i::text), 'hex')
FROM generate_series(1, 600) i;
VACUUM FREEZE;
UPDATE shop.sale SET amount = 0 WHERE number % 50 = 0;
DELETE FROM shop.customer WHERE id = 10;
INSERT INTO shop.note SELECT 'topic ' || i % 9, repeat('é', i) FROM generate_series(1, 30) i;
CHECKPOINT;

CREATE TABLE late (k int PRIMARY KEY, v text);
INSERT INTO late VALUES (1, 'only in the log'), (2, NULL);
UPDATE shop.sale SET store = 9, tags = '{}' WHERE number = 77;
DELETE FROM shop.note WHERE topic = 'topic 3';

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
CREATE TYPE shop.mood AS ENUM ('low', 'high');
ALTER TYPE shop.mood ADD VALUE 'fair' BEFORE 'high';
CREATE DOMAIN shop.positive AS int NOT NULL CHECK (VALUE > 0);
CREATE TYPE shop.place AS (town text, floor int);
-- Its first columns take one encoding each.
CREATE TABLE shop.reading (
  id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, single int, runs int, stepped timestamp, dictionary text, strings text,
  plain float8, price numeric(6, 2), mood shop.mood, units shop.positive, place shop.place, address inet, flags varbit,
  clock timetz, document json, twice int GENERATED ALWAYS AS (2 * runs) STORED);
CREATE UNIQUE INDEX ON shop.reading (upper(strings)) WHERE runs > 0;
CREATE FUNCTION shop.shout() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.body := upper(NEW.body); RETURN NEW; END $$;
CREATE TRIGGER shout BEFORE UPDATE OF body ON shop.note FOR EACH ROW EXECUTE FUNCTION shop.shout();
CREATE ROLE staff;
CREATE ROLE clerk LOGIN PASSWORD 'secret' IN ROLE staff;
GRANT SELECT ON shop.customer TO staff;
COMMENT ON COLUMN shop.sale.amount IS 'with tax';

INSERT INTO shop.reading (single, runs, stepped, dictionary, strings, plain, price, mood, units, place, address, flags, clock, document)
SELECT 7, i / 150, timestamp '2024-01-01' + i * interval '1 minute', 'a word that repeats ' || i % 3, 'text ' || i, i / 16.0,
       CASE WHEN i % 97 = 0 THEN 'NaN' ELSE i / 4.0 END, (enum_range(NULL::shop.mood))[1 + i % 3], i,
       ROW('town ' || i % 5, i)::shop.place, inet '10.0.0.0' + i, i::bit(10), timetz '00:00+02' + i * interval '1 s',
       json_build_array(i)
FROM generate_series(1, 600) i;
CREATE MATERIALIZED VIEW shop.moods AS SELECT mood, count(*) FROM shop.reading GROUP BY mood;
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

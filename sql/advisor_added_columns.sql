-- The default of an added column is in no row yet, and is estimated as a rewrite would store it.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET client_min_messages = warning;
CREATE SCHEMA added;
SET search_path = added, public;
CREATE FUNCTION noise(bytes int) RETURNS text IMMUTABLE
  RETURN (SELECT string_agg(md5(n::text), '') FROM generate_series(1, bytes / 32) n);
CREATE FUNCTION is_close(estimate bigint, actual bigint) RETURNS boolean
  RETURN abs(estimate - actual) < 0.25 * actual + 65536;

CREATE FUNCTION judge(row_count int, value text, storage text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  estimate record;
  fraction float8;
  as_heap bigint;
  as_avq bigint;
BEGIN
  CREATE TABLE t AS SELECT generate_series(1, row_count) AS n;
  EXECUTE format('ALTER TABLE t ADD x text DEFAULT %L, ALTER x SET STORAGE %s', value, storage);
  SELECT * INTO estimate FROM avq_estimate('t', 1);
  fraction := avq_sample_cf('t', 1);
  ALTER TABLE t SET ACCESS METHOD avq;
  as_avq := pg_table_size('t');
  ALTER TABLE t SET ACCESS METHOD heap;
  as_heap := pg_table_size('t');
  DROP TABLE t;
  RETURN format('heap %s, avq %s, fraction %s', is_close(estimate.repacked_bytes, as_heap),
                is_close(estimate.estimated_bytes, as_avq), fraction > 0 AND fraction < 1);
END $$;

-- Compressed in the row; beyond 16 bits; compressed and moved out; moved out as it is.
SELECT judge(2000, repeat('abcdefghij', 3000), 'extended');
SELECT judge(1000, repeat('a', 65500), 'extended');
SELECT judge(200, repeat('a', 300000), 'extended');
SELECT judge(200, noise(6000), 'extended');
SELECT judge(200, repeat('a', 20000), 'external');
SELECT judge(200, repeat('a', 300000), 'main');
SELECT judge(200, noise(6000), 'main');

-- A ninth column adds a bitmap of NULLs to rows that fill their pages.
CREATE TABLE filled (a int, b text, c1 bool, c2 bool, c3 bool, c4 bool, c5 bool, c6 bool);
ALTER TABLE filled ALTER b SET STORAGE plain;
INSERT INTO filled SELECT n, repeat('x', 8122), true, true, true, true, true, true FROM generate_series(1, 200) n;
ALTER TABLE filled ADD z int;
CREATE TABLE fine AS SELECT generate_series(1, 40000) AS n;
SELECT relation, coalesce(statement, reason) FROM avq_advise('added', seed => 1);
\set VERBOSITY sqlstate
SELECT avq_estimate('filled');
SELECT avq_sample_cf('filled');
ALTER TABLE filled SET ACCESS METHOD avq;

DROP SCHEMA added CASCADE;

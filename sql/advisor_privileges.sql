-- Whose rights the advisor and the inspection functions use, and which locks they keep.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET client_min_messages = warning;
CREATE ROLE regress_owner;
CREATE ROLE regress_guest;
CREATE SCHEMA owned AUTHORIZATION regress_owner;
GRANT USAGE ON SCHEMA owned TO regress_guest;
SET search_path = owned, public;

-- This comparison and this constant expression complain if anyone but the table's owner runs them.
CREATE TYPE key AS (number int);
CREATE FUNCTION watched(number int) RETURNS int LANGUAGE plpgsql IMMUTABLE SET search_path = '' AS $$
BEGIN
  IF current_user <> 'regress_owner' THEN RAISE 'run by another user'; END IF;
  RETURN number;
END $$;
CREATE FUNCTION compare(key, key) RETURNS int LANGUAGE sql IMMUTABLE RETURN watched(btint4cmp(($1).number, ($2).number));
CREATE FUNCTION less(key, key) RETURNS boolean LANGUAGE sql IMMUTABLE RETURN compare($1, $2) < 0;
CREATE OPERATOR < (LEFTARG = key, RIGHTARG = key, FUNCTION = less);
CREATE OPERATOR CLASS key_ops DEFAULT FOR TYPE key USING btree AS OPERATOR 1 <, FUNCTION 1 compare(key, key);
SELECT avq_add_operator_class('key');
SET ROLE regress_owner;
CREATE TABLE keys AS SELECT ROW(n)::key AS key FROM generate_series(1, 100) n;
CREATE INDEX by_key ON keys USING avq_btree (key);
CREATE TABLE parted (a int, b int) PARTITION BY LIST (b);
CREATE TABLE plain PARTITION OF parted FOR VALUES IN (0);
CREATE TABLE packed PARTITION OF parted FOR VALUES IN (1) USING avq;
INSERT INTO parted SELECT n, n % 2 FROM generate_series(1, 100000) n;
CREATE INDEX by_sum ON parted ((a + watched(1))) WHERE a > watched(0);
CREATE INDEX by_a ON parted USING avq_btree (a);
RESET ROLE;
SELECT count(*) FROM avq_check('by_key');
SELECT sampled_rows FROM avq_estimate_index('keys', '{key}');
SELECT statement IS NOT NULL FROM avq_advise('owned') WHERE relation = 'by_sum'::regclass;
DROP INDEX by_sum;
CREATE INDEX by_b ON parted (b, a);

-- No lock outlasts a call.
BEGIN;
SELECT (SELECT count(*) FROM avq_advise('owned', 0)), (SELECT count(*) FROM avq_check('by_a')), (SELECT count(*) FROM avq_check('parted')),
  (SELECT count(*) FROM avq_column_stats('parted')), (avq_stats('by_a')).packed_rows, (avq_estimate('by_b')).sampled_rows > 0,
  (SELECT count(*) FROM avq_estimate_columns('parted')), (avq_estimate_index('parted', '{a}')).sampled_rows > 0, avq_sample_cf('parted') > 0,
  (SELECT count(*) FROM avq_what_if('UPDATE parted SET a = 0 WHERE a = 5'));
SELECT count(*), current_setting('lock_timeout') FROM pg_locks JOIN pg_class ON oid = relation WHERE relnamespace = 'owned'::regnamespace;
COMMIT;

-- As in a query, a parent's privileges and policies count for its partitions, but not the other way.
CREATE FUNCTION secret(int) RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN 1; END';
REVOKE ALL ON FUNCTION secret FROM PUBLIC;
GRANT SELECT (a) ON parted TO regress_guest;
SET ROLE regress_guest;
SELECT count(*) FROM avq_what_if('SELECT a FROM parted');
SELECT avq_sample_cf('parted', columns => '{b}');
RESET ROLE;
GRANT SELECT ON parted TO regress_guest;
SET ROLE regress_guest;
SELECT count(*), (avq_stats('parted')).packed_rows > 0 FROM avq_what_if('TABLE parted');
SELECT count(*) FROM avq_what_if('TABLE plain');
SELECT count(*) FROM avq_what_if('SELECT secret(a) FROM parted');
SELECT avq_stats('packed');
RESET ROLE;
ALTER TABLE parted ENABLE ROW LEVEL SECURITY;
CREATE POLICY few ON parted USING (a < 10);
SET ROLE regress_guest;
SELECT count(*) FROM avq_what_if('TABLE parted');
SELECT avq_stats('by_a');
SELECT reason FROM avq_advise('owned') WHERE relation = 'by_b'::regclass;
RESET ROLE;

DROP SCHEMA owned CASCADE;
DROP ROLE regress_owner, regress_guest;

-- A type with an order of its own never takes the order of a type that it can be cast to.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET client_min_messages = warning;
-- The types are off the search path, since from 17 on an index is built without it, and errors name them so.
CREATE SCHEMA own;
CREATE EXTENSION citext SCHEMA own;
CREATE DOMAIN own.address AS own.citext;
CREATE TYPE person AS (email own.citext);
CREATE TYPE addresses AS RANGE (subtype = own.citext);
CREATE TABLE t (email own.citext, domain own.address, name text, list own.citext[], person person, span addresses);
CREATE TABLE parted (email own.citext) PARTITION BY HASH (email);
CREATE FUNCTION admits_equal_rows(key text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('CREATE UNIQUE INDEX ON t USING avq_btree %s', key);
  INSERT INTO t SELECT e, e, e, ARRAY[e], ROW(e)::person, addresses(e, NULL) FROM unnest('{Ann, ann}'::own.citext[]) e;
  RAISE SQLSTATE 'AVQ00';
EXCEPTION
  WHEN unique_violation THEN RETURN false;
  WHEN SQLSTATE 'AVQ00' THEN RETURN true;
END $$;

SELECT admits_equal_rows('(email)');
\echo :SQLSTATE
SELECT admits_equal_rows('(domain)');
SELECT admits_equal_rows('((name::own.citext))');
SELECT admits_equal_rows('(email text_ops, domain)');
CREATE INDEX ON parted USING avq_btree (email);
CREATE INDEX CONCURRENTLY ON t USING avq_btree (email);
CREATE INDEX by_name ON t USING avq_btree (name);
ALTER TABLE t ALTER name TYPE own.citext;
DROP INDEX by_name;
SELECT key, admits_equal_rows(key)
FROM unnest('{(list), (person), (span), (name) INCLUDE (email), (email text_ops)}'::text[]) key;

-- So does a composite type with a class of its own.
CREATE TYPE own.version AS (number int);
CREATE FUNCTION newest_first(own.version, own.version) RETURNS int LANGUAGE sql IMMUTABLE RETURN btint4cmp(($2).number, ($1).number);
CREATE OPERATOR CLASS version_ops DEFAULT FOR TYPE own.version USING btree AS FUNCTION 1 newest_first(own.version, own.version);
CREATE TABLE versions (v own.version);
CREATE INDEX ON versions USING avq_btree (v);
DROP TABLE versions;
DROP TYPE own.version CASCADE;

-- If there is no class to take, the server's own error names the remedy.
CREATE TABLE shapes (corner point);
\set VERBOSITY default
CREATE INDEX ON shapes USING avq_btree (corner);
CREATE INDEX ON shapes (corner);
\set VERBOSITY terse
DROP TABLE shapes;

-- A named class is kept by all that copies or rebuilds the index. The library is not loaded yet.
\connect
CREATE UNIQUE INDEX named ON t USING avq_btree (name, email text_ops) WITH (fillfactor = 80);
CREATE INDEX ON parted USING avq_btree (email text_ops);
CREATE TABLE part PARTITION OF parted FOR VALUES WITH (MODULUS 1, REMAINDER 0);
CREATE TABLE copied (LIKE t INCLUDING INDEXES);
REINDEX INDEX named;
REINDEX INDEX CONCURRENTLY named;
ALTER TABLE t ALTER name TYPE varchar;
SELECT indexdef, (SELECT count(*) FROM avq_check(indexname::regclass)) FROM pg_indexes
WHERE schemaname = 'public' AND tablename IN ('t', 'parted', 'part', 'copied') ORDER BY tablename;
ALTER INDEX named SET (named_classes = 'email');
DROP TABLE copied, parted;

-- Without the record, it is an index as version 1.0 built it. It works, and is reported.
ALTER INDEX named RESET (named_classes);
INSERT INTO t (name, email) VALUES ('', 'Ann'), ('', 'ann');
SELECT * FROM avq_check('named');
REINDEX TABLE t;
REINDEX INDEX CONCURRENTLY named;
TRUNCATE t;
SELECT avq_add_operator_class('own.address');
SELECT count(*) FROM avq_check('named');
REINDEX INDEX named;
REINDEX INDEX CONCURRENTLY named;
DROP INDEX named;

SELECT key, admits_equal_rows(key) FROM unnest('{(email), (domain), ((name::own.citext)), (email text_ops)}'::text[]) key;
CREATE INDEX named ON t USING avq_btree (email text_ops);
REINDEX INDEX named;
SELECT pg_get_indexdef('named'::regclass), (SELECT count(*) FROM avq_check('named'));

SET client_min_messages = warning;
DROP TABLE t;
DROP FUNCTION admits_equal_rows;
DROP TYPE person;
DROP EXTENSION citext CASCADE;
DROP SCHEMA own CASCADE;

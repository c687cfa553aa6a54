\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET enable_seqscan = off;
SET enable_bitmapscan = off;
SET enable_sort = off;
CREATE FUNCTION index_state(rel regclass) RETURNS text LANGUAGE sql AS $$
  SELECT format('%s coded entries, %s problems', packed_rows, (SELECT count(*) FROM avq_check(rel))) FROM avq_stats(rel)
$$;

-- Every default B-tree class has a sound copy.
SELECT count(*) > 35, bool_and(amvalidate(copy.oid))
FROM pg_opclass model LEFT JOIN pg_opclass copy
  ON copy.opcintype = model.opcintype AND copy.opcmethod = (SELECT oid FROM pg_am WHERE amname = 'avq_btree')
WHERE model.opcmethod = 403 AND model.opcdefault HAVING count(*) = count(copy.oid);

CREATE TYPE mood AS ENUM ('sad', 'fine', 'glad');
CREATE TYPE pair AS (a int, b text);
CREATE TABLE typed AS
SELECT (n % 7)::text::name AS name, md5(n::text)::uuid AS uuid, ARRAY[n % 5, n % 11] AS list, (n % 40 || 'x')::char(9) AS padded,
  (n % 13)::text::varchar AS varying, jsonb_build_object('k', n % 17) AS document, int4range(n % 9, 20) AS span,
  (enum_range(NULL::mood))[n % 4] AS mood, (n % 3, n::text)::pair AS pair, n * interval '1 hour' AS interval,
  ('10.0.0.0'::inet + n) AS address, n::bit(12) AS bits, (n % 100)::text::"char" AS letter, (n - 900)::money AS money,
  int4send(n * 77) AS bytes, (-n)::oid AS number, point(n, 0)::text::tid AS place, time '1:00' + n * interval '1 min' AS time
FROM generate_series(1, 2000) n;
CREATE FUNCTION index_reads_back(name text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  query text := format('SELECT %I::text AS text FROM typed ORDER BY typed.%1$I', name);
  expected text[];
  actual text[];
BEGIN
  EXECUTE format('SELECT ARRAY(%s)', query) INTO expected;
  EXECUTE format('CREATE INDEX ON typed USING avq_btree (%I)', name);
  EXECUTE format('SELECT ARRAY(%s)', query) INTO actual;
  RETURN expected = actual AND plan_has(query, 'Index Only Scan');
END $$;
SELECT count(*), count(*) FILTER (WHERE NOT index_reads_back(attname)) FROM pg_attribute WHERE attrelid = 'typed'::regclass AND attnum > 0;
DROP TABLE typed;
DROP TYPE mood, pair;

-- Another type's class is added on request.
SET client_min_messages = warning;
CREATE TYPE "odd ""int";
CREATE FUNCTION odd_in(cstring) RETURNS "odd ""int" LANGUAGE internal IMMUTABLE STRICT AS 'int4in';
CREATE FUNCTION odd_out("odd ""int") RETURNS cstring LANGUAGE internal IMMUTABLE STRICT AS 'int4out';
CREATE TYPE "odd ""int" (INPUT = odd_in, OUTPUT = odd_out, LIKE = int4);
SELECT avq_add_operator_class('"odd ""int"');
DO $$DECLARE name text; symbol text; BEGIN
  FOR name, symbol IN VALUES ('lt', '<'), ('le', '<='), ('eq', '='), ('ge', '>='), ('gt', '>') LOOP
    EXECUTE format('CREATE FUNCTION odd_%s(%3$s, %3$s) RETURNS bool LANGUAGE internal IMMUTABLE STRICT AS ''int4%1$s'';
      CREATE OPERATOR %2$s (LEFTARG = %3$s, RIGHTARG = %3$s, FUNCTION = odd_%1$s)', name, symbol, '"odd ""int"');
  END LOOP;
END$$;
CREATE FUNCTION odd_cmp("odd ""int", "odd ""int") RETURNS int LANGUAGE internal IMMUTABLE STRICT AS 'btint4cmp';
CREATE OPERATOR CLASS "odd ""ops" DEFAULT FOR TYPE "odd ""int" USING btree AS
  OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >, FUNCTION 1 odd_cmp("odd ""int", "odd ""int");
CREATE TABLE odd AS SELECT n::text::"odd ""int" AS a FROM generate_series(1, 500) n;
CREATE INDEX ON odd USING avq_btree (a);
SELECT avq_add_operator_class('"odd ""int"'), avq_add_operator_class('"odd ""int"'), avq_add_operator_class('varchar');
CREATE INDEX ON odd USING avq_btree (a);
SELECT a, plan_has($$SELECT a FROM odd WHERE a > '498' ORDER BY a DESC$$, 'Index Cond') FROM odd WHERE a > '498' ORDER BY a DESC;
DROP TYPE "odd ""int" CASCADE;
DROP TABLE odd;

-- UNIQUE, beside a B-tree.
CALL on_both('CREATE TABLE t AS SELECT n AS a, n % 2 = 0 AS even, 0 AS version FROM generate_series(1, 5000) n;
  INSERT INTO t VALUES (NULL), (NULL), (7)');
CREATE UNIQUE INDEX t_a ON avq.t USING avq_btree (a);
BEGIN;
CALL on_both('DELETE FROM t WHERE a = 7 AND even IS NULL');
CREATE UNIQUE INDEX t_a ON heap.t (a);
CREATE UNIQUE INDEX t_a ON avq.t USING avq_btree (a);
COMMIT;
CREATE UNIQUE INDEX ON avq.t USING avq_btree (a) NULLS NOT DISTINCT;
SELECT same(statement) FROM (VALUES ('INSERT INTO t VALUES (7) RETURNING a'), ('INSERT INTO t VALUES (NULL), (0) RETURNING a'),
  ('INSERT INTO t VALUES (9000), (9000) RETURNING a'), ('UPDATE t SET a = 8 WHERE a = 7 RETURNING a'),
  ('UPDATE t SET a = -a WHERE a < 3000 RETURNING a'), ('INSERT INTO t VALUES (7) RETURNING a')) statements (statement);
CREATE TABLE one_null (a int, b text);
CREATE UNIQUE INDEX ON one_null USING avq_btree (a) INCLUDE (b) NULLS NOT DISTINCT;
INSERT INTO one_null VALUES (NULL, 'x'), (NULL, 'y');

-- The versions of one key fill several leaves, and it stays unique.
CREATE INDEX ON one_null (b);
CREATE UNIQUE INDEX wide ON one_null USING avq_btree (a) INCLUDE (b);
BEGIN;
INSERT INTO one_null VALUES (1), (2), (3);
DO $$BEGIN FOR n IN 1..300 LOOP
  UPDATE one_null SET b = (SELECT string_agg(md5(n || '/' || part), '') FROM generate_series(1, 9) part) WHERE a = 2;
END LOOP; END$$;
DROP INDEX one_null_a_b_idx;
SELECT blocks > 5 FROM avq_stats('wide');
SAVEPOINT before;
INSERT INTO one_null VALUES (2);
ROLLBACK TO before;
DELETE FROM one_null WHERE a = 2;
INSERT INTO one_null VALUES (2);
COMMIT;
SELECT a FROM one_null ORDER BY a;

-- Readers remove the dead entries that they meet.
SELECT packed_rows < 100 FROM avq_stats('wide');
DROP TABLE one_null;

-- Booleans, prefixes, exclusion, CLUSTER, and concurrent builds.
CREATE INDEX CONCURRENTLY t_even ON avq.t USING avq_btree (even);
SELECT same(query), plan_has(query, 'Index Cond') FROM (VALUES ('SELECT a FROM t WHERE NOT even')) queries (query);
CREATE INDEX t_text ON avq.t USING avq_btree ((a::text));
SELECT same(query), plan_has(query, 'Index Cond') FROM (VALUES ($$SELECT a FROM t WHERE a::text LIKE '45%'$$)) queries (query);
REINDEX INDEX CONCURRENTLY avq.t_a;
CLUSTER avq.t USING t_a;
SELECT same('TABLE t'), index_state('avq.t_a');
CREATE TABLE booked (room int, EXCLUDE USING avq_btree (room WITH =));
INSERT INTO booked SELECT generate_series(1, 500) UNION ALL SELECT 250;
DROP TABLE booked;
CALL on_both('DROP TABLE t');

-- Large keys: three fit a page, so the tree grows tall, and VACUUM takes it down again.
CREATE FUNCTION noise(seed int, length int) RETURNS bytea LANGUAGE sql IMMUTABLE RETURN
  substr((SELECT string_agg(sha256(int8send(seed * 1000::int8 + n)), '') FROM generate_series(0, length / 32) n), 1, length);
CREATE TEMP TABLE large (key bytea);
CREATE INDEX large_key ON large USING avq_btree (key);
INSERT INTO large VALUES (noise(1, 2693));
INSERT INTO large SELECT noise(n, CASE WHEN n % 3 = 0 THEN n ELSE 2692 END) FROM generate_series(1, 600) n;
SELECT count(*), (SELECT count(*) FROM avq_check('large_key')) FROM generate_series(1, 600) n
WHERE EXISTS (SELECT FROM large WHERE key = noise(n, CASE WHEN n % 3 = 0 THEN n ELSE 2692 END) OFFSET 0);
SELECT pg_relation_size('large_key') AS full_size \gset
DELETE FROM large;
VACUUM large;
SELECT blocks, index_state('large_key') FROM avq_stats('large_key');
INSERT INTO large SELECT noise(n, 2692) FROM generate_series(1001, 1300) n;
SELECT pg_relation_size('large_key') = :full_size;
REINDEX INDEX large_key;
SELECT index_state('large_key');
DROP INDEX large_key;
INSERT INTO large VALUES (noise(1, 2693));
CREATE INDEX ON large USING avq_btree (key);

-- Removing entries makes the rest code worse, so VACUUM has to split full leaves.
CREATE TEMP TABLE dense AS SELECT n AS a, n::int8 * n AS b FROM generate_series(1, 100000) n;
CREATE INDEX dense_a ON dense USING avq_btree (a) WITH (fillfactor = 100);
SELECT blocks AS leaves FROM avq_stats('dense_a') \gset
DELETE FROM dense WHERE hashint4(a) % 10 = 0;
VACUUM dense;
SELECT blocks > :leaves, packed_rows = (SELECT count(*) FROM dense), index_state('dense_a') FROM avq_stats('dense_a');

-- Single inserts, random or in order, give at most twice the built size. avq_stats knows a B-tree's.
CREATE TEMP TABLE grown (a int, b int, c text);
CREATE INDEX grown_a ON grown USING avq_btree (a);
CREATE INDEX grown_b ON grown USING avq_btree (b DESC);
CREATE INDEX grown_c ON grown USING avq_btree (c);
INSERT INTO grown SELECT hashint4(n), n, 'key ' || hashint4(n) % 30 FROM generate_series(1, 200000) n;
CREATE TEMP TABLE sizes AS SELECT name, pg_relation_size('grown_' || name) AS grown FROM unnest('{a, b, c}'::text[]) name;
REINDEX TABLE grown;
CREATE INDEX btree_a ON grown (a);
CREATE INDEX btree_b ON grown (b DESC);
CREATE INDEX btree_c ON grown (c);
SELECT name, grown <= 2 * bytes, compression_fraction < 0.4, heap_bytes::float / pg_relation_size('btree_' || name) BETWEEN 0.95 AND 1.05
FROM sizes, avq_stats('grown_' || name);

-- Partitioned indexes, wrong arguments, and privileges.
CREATE TABLE parted (a int) PARTITION BY HASH (a);
CREATE TABLE part0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE UNLOGGED TABLE part1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1) USING avq;
INSERT INTO parted SELECT generate_series(1, 1000);
CREATE INDEX parted_a ON parted USING avq_btree (a);
SELECT index_state('parted_a');
CREATE INDEX ON parted USING avq_btree (a) WITH (fillfactor = 5);
SELECT * FROM avq_stats('btree_a');
SELECT * FROM avq_column_stats('parted_a');
CREATE ROLE regress_stranger;
SET ROLE regress_stranger;
SELECT * FROM avq_check('parted_a');
RESET ROLE;
DROP ROLE regress_stranger;
DROP TABLE parted;

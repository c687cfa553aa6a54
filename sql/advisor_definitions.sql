-- An advised statement gives an index the same entries, operators and partitions, or there is none.
-- needs: extension citext, extension hstore
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET client_min_messages = warning;
CREATE SCHEMA app;
CREATE SCHEMA types;
CREATE EXTENSION citext SCHEMA types;
CREATE EXTENSION hstore SCHEMA types;
SET search_path = app, types, public;
CREATE VIEW advice AS
SELECT relation::text, CASE WHEN statement IS NULL THEN reason ELSE 'advised' END AS verdict, statement
FROM avq_advise('app', seed => 1) WHERE reason !~ 'too small' ORDER BY relation::text COLLATE "C";
CREATE VIEW definitions AS
SELECT indexrelid::regclass::text AS name, replace(pg_get_indexdef(indexrelid), 'avq_btree', 'btree') AS definition,
  indisvalid, ARRAY(SELECT inhparent::regclass::text FROM pg_inherits WHERE inhrelid = indexrelid) AS parent,
  ARRAY(SELECT refobjid FROM pg_depend WHERE objid = indexrelid AND refclassid = 'pg_operator'::regclass ORDER BY 1) AS operators
FROM pg_index JOIN pg_class ON oid = indexrelid WHERE relnamespace = 'app'::regnamespace;

-- Runs the advice under an empty search path, and lists the indexes that are B-trees still, or have changed.
CREATE FUNCTION follow_advice(OUT btrees text[], OUT changed text[]) LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  path text := current_setting('search_path');
  before text[] := ARRAY(SELECT definitions::text FROM definitions);
  statements text[] := ARRAY(SELECT statement FROM advice WHERE statement IS NOT NULL);
  statement text;
BEGIN
  SET LOCAL search_path = '';
  FOREACH statement IN ARRAY statements LOOP EXECUTE statement; END LOOP;
  PERFORM set_config('search_path', path, true);
  btrees := ARRAY(SELECT indexname FROM pg_indexes WHERE schemaname = 'app' AND indexdef ~ 'USING btree' ORDER BY 1);
  changed := ARRAY(SELECT name FROM definitions WHERE definitions::text <> ALL (before) ORDER BY 1);
END $$;

-- Without its schema on the path, citext's = in this body is text's.
CREATE FUNCTION is_admin(citext) RETURNS boolean IMMUTABLE LANGUAGE sql AS $$SELECT $1 = 'admin'$$;
CREATE FUNCTION wrapped(citext) RETURNS boolean IMMUTABLE RETURN is_admin($1);
CREATE OPERATOR !!! (RIGHTARG = citext, FUNCTION = is_admin);
CREATE DOMAIN checked AS int CHECK (is_admin('admin'));
CREATE TABLE t (id int, who citext);
CREATE INDEX direct ON t (id) WHERE is_admin(who);
CREATE INDEX by_wrapper ON t (id, wrapped(who));
CREATE INDEX by_operator ON t (id) WHERE !!! who;
CREATE INDEX by_domain ON t ((id::checked));
INSERT INTO t SELECT n, (ARRAY['ADMIN', 'admin'])[n % 2 + 1] FROM generate_series(1, 50000) n;
SELECT relation, verdict FROM advice;
ALTER FUNCTION is_admin SET search_path = types;
SELECT relation, verdict FROM advice;
SELECT * FROM follow_advice();
SET enable_seqscan = off;
SET avq.enable_scan = off;
EXPLAIN (COSTS OFF) SELECT count(*) FROM t WHERE is_admin(who);
SELECT count(*) FROM t WHERE is_admin(who);
RESET enable_seqscan;
RESET avq.enable_scan;
DROP TABLE t;

-- The order of an operator class can depend on the path as well.
CREATE FUNCTION backwards(int, int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT btint4cmp($2, $1)';
CREATE OPERATOR CLASS backwards_ops FOR TYPE int USING btree AS FUNCTION 1 backwards(int, int);
CREATE TABLE t AS SELECT n AS id FROM generate_series(1, 50000) n;
CREATE INDEX by_class ON t (id backwards_ops) WHERE id < 3;
SELECT relation, verdict FROM advice;
DROP INDEX by_class;

-- The block's ANALYZE runs the table's other expressions. From 17 on, the server fixes their path.
CREATE FUNCTION helper(int) RETURNS int IMMUTABLE RETURN $1;
CREATE FUNCTION bucket(int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
  IF current_setting('server_version_num')::int >= 170000 THEN RETURN $1; END IF;
  RETURN helper($1);
END $$;
CREATE INDEX by_bucket ON t (bucket(id));
CREATE INDEX by_sum ON t ((id + 1));
ANALYZE t;
SELECT statement FROM advice WHERE relation = 'by_sum' \gset
:statement;
SELECT indexdef, (SELECT count(*) FROM pg_stats WHERE tablename = indexname) FROM pg_indexes WHERE indexname = 'by_sum';
DROP TABLE t;

-- These forms cannot qualify their operators. The last two come back as other trees with the same meaning.
CREATE TABLE t AS SELECT n AS id, 'Done'::citext AS state, 'a=>1'::hstore AS tags, 'a'::varchar AS kind
FROM generate_series(1, 50000) n;
CREATE INDEX by_distinct ON t (id) WHERE state IS DISTINCT FROM 'open' AND tags IS DISTINCT FROM '';
CREATE INDEX by_case ON t (id, (CASE state WHEN 'done' THEN 1 ELSE 0 END));
CREATE INDEX by_nullif ON t (id) WHERE nullif(state, 'done') IS NULL;
CREATE INDEX by_row ON t (id) WHERE (state, id) > ('a', 1);
CREATE INDEX by_between ON t (id) WHERE id BETWEEN 1 AND 99999 AND id <> 7;
CREATE INDEX by_list ON t (id) WHERE kind IN ('a', 'b');
SELECT * FROM follow_advice();
DROP TABLE t;

-- No search path that starts with pg_catalog finds this operator.
CREATE OPERATOR app.= (LEFTARG = int, RIGHTARG = int, FUNCTION = int4ne);
CREATE TABLE t AS SELECT n AS id FROM generate_series(1, 50000) n;
SET search_path = app, pg_catalog;
CREATE INDEX by_hidden ON t (id) WHERE nullif(id, 0) IS NULL;
SET search_path = app, types, public;
SELECT relation, verdict FROM advice;
DROP TABLE t;

-- Reading the text back runs a domain's check, but not with the caller's rights.
CREATE ROLE regress_definer;
GRANT USAGE ON SCHEMA app TO regress_definer;
CREATE FUNCTION is_harmless() RETURNS boolean IMMUTABLE LANGUAGE plpgsql SET search_path = '' AS $$
BEGIN RETURN current_user = 'regress_definer' OR current_setting('app.trap', true) IS DISTINCT FROM 'on'; END $$;
CREATE DOMAIN watched AS int CHECK (is_harmless());
CREATE TABLE t AS SELECT n AS id FROM generate_series(1, 50000) n;
CREATE INDEX by_constant ON t (id) WHERE '{1}'::watched[] IS NOT NULL;
ALTER TABLE t OWNER TO regress_definer;
SET app.trap = on;
SELECT relation, verdict FROM advice;
DROP TABLE t;

-- A parent gets its own partitions' indexes back, though others are like them.
CREATE TABLE p (a int) PARTITION BY RANGE (a);
CREATE TABLE middle PARTITION OF p FOR VALUES FROM (0) TO (60000) PARTITION BY RANGE (a);
CREATE TABLE leaf PARTITION OF middle DEFAULT;
CREATE TABLE childless PARTITION OF p FOR VALUES FROM (60000) TO (70000) PARTITION BY RANGE (a);
INSERT INTO p SELECT generate_series(1, 50000);
CREATE INDEX parent ON p (a);
CREATE INDEX own ON leaf (a DESC) WITH (fillfactor = 40);
SELECT statement FROM advice WHERE relation = 'parent' \gset
BEGIN;
CREATE TABLE newer PARTITION OF p DEFAULT;
:statement;
ROLLBACK;

-- Beside a foreign partition it can only adopt, so there must be no choice.
BEGIN;
CREATE FOREIGN DATA WRAPPER nowhere;
CREATE SERVER nowhere FOREIGN DATA WRAPPER nowhere;
CREATE FOREIGN TABLE remote PARTITION OF middle FOR VALUES FROM (55000) TO (60000) SERVER nowhere;
SELECT verdict FROM advice WHERE relation = 'parent';
DROP INDEX own;
SELECT * FROM follow_advice();
ROLLBACK;
SELECT * FROM follow_advice();

DROP SCHEMA app, types CASCADE;
DROP ROLE regress_definer;

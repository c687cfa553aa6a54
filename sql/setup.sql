-- Every test keeps twins: a heap table in schema "heap", and an avq table of the same name in "avq".
CREATE EXTENSION avq_am;
CREATE SCHEMA heap;
CREATE SCHEMA avq;

CREATE FUNCTION use_side(side text) RETURNS void LANGUAGE sql AS $$
  SELECT set_config('search_path', quote_ident(side) || ', public', true),
         set_config('default_table_access_method', side, true)
$$;

CREATE PROCEDURE on_both(statements text) LANGUAGE plpgsql
SET search_path = public SET default_table_access_method = heap AS $$
BEGIN
  PERFORM use_side('heap');
  EXECUTE statements;
  PERFORM use_side('avq');
  EXECUTE statements;
END $$;

-- The rows that a statement returns, as text, or its error.
CREATE FUNCTION answer(side text, statement text, ordered boolean, OUT lines text[], OUT error text)
LANGUAGE plpgsql SET search_path = public SET default_table_access_method = heap AS $$
BEGIN
  PERFORM use_side(side);
  -- From 16 on, workers could share out array_agg, and lose the order, unless the rows are materialized.
  EXECUTE format('WITH answer AS %s (%s) SELECT coalesce(array_agg(answer::text %s), ''{}'') FROM answer',
                 CASE WHEN ordered THEN 'MATERIALIZED' END, statement,
                 CASE WHEN NOT ordered THEN 'ORDER BY answer::text COLLATE "C"' END)
    INTO lines;
EXCEPTION WHEN OTHERS THEN
  error := SQLSTATE || ' ' || SQLERRM;
END $$;

-- Runs a statement on both twins. Says what they agree on, or raises an error.
CREATE FUNCTION same(statement text, ordered boolean DEFAULT false) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
  expected record := answer('heap', statement, ordered);
  actual record := answer('avq', statement, ordered);
BEGIN
  IF (actual.lines, actual.error) IS DISTINCT FROM (expected.lines, expected.error) THEN
    RAISE 'twins differ: heap gave %, avq gave %',
      left(coalesce(expected.error, expected.lines::text), 300),
      left(coalesce(actual.error, actual.lines::text), 300);
  END IF;
  RETURN coalesce(actual.error, cardinality(actual.lines) || ' rows');
END $$;

CREATE FUNCTION stored(rel regclass) RETURNS text LANGUAGE sql AS $$
  SELECT format('%s packed rows, %s loose pages, %s problems', packed_rows, loose_pages,
                (SELECT count(*) FROM avq_check(rel)))
  FROM avq_stats(rel)
$$;

-- Whether the avq twin's plan for a query has a line that matches.
CREATE FUNCTION plan_has(query text, pattern text) RETURNS boolean LANGUAGE plpgsql
SET search_path = avq, public AS $$
DECLARE
  line text;
BEGIN
  FOR line IN EXECUTE 'EXPLAIN (COSTS OFF) ' || query LOOP
    IF line ~ pattern THEN RETURN true; END IF;
  END LOOP;
  RETURN false;
END $$;

-- From 18 on, a memory context has the path to it in place of its parent's name.
SELECT current_setting('server_version_num')::int >= 180000 AS has_paths \gset
\if :has_paths
CREATE VIEW memory_contexts AS WITH contexts AS (TABLE pg_backend_memory_contexts)
  SELECT child.name, parent.name AS parent, child.total_bytes, child.used_bytes
  FROM contexts child LEFT JOIN contexts parent ON parent.path = trim_array(child.path, 1);
\else
CREATE VIEW memory_contexts AS SELECT name, parent, total_bytes, used_bytes FROM pg_backend_memory_contexts;
\endif

-- For tests that set a seed.
CREATE FUNCTION any_of(VARIADIC choices anycompatiblearray) RETURNS anycompatible LANGUAGE sql
  AS 'SELECT choices[1 + floor(random() * cardinality(choices))]';
CREATE FUNCTION upto(n int) RETURNS int LANGUAGE sql AS 'SELECT floor(random() * n)::int';

-- The oracle can fail.
CALL on_both('CREATE TABLE t (a int)');
INSERT INTO avq.t VALUES (1);
\set VERBOSITY terse
SELECT same('TABLE t');
CALL on_both('DROP TABLE t');

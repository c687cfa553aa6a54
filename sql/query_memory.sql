\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- Only the partition that is being read holds a block or buffers of a vector's size.
SET max_parallel_workers_per_gather = 0;
SET jit = off;
CREATE TABLE parts (part int, a int, b int, c int, d int, note text) PARTITION BY LIST (part);
DO $$BEGIN
  FOR part IN 1..20 LOOP
    EXECUTE format('CREATE TABLE part_%s PARTITION OF parts FOR VALUES IN (%1$s) USING avq', part);
    EXECUTE format('INSERT INTO part_%s SELECT %1$s, n, n %% 7, n %% 9, n %% 11, n %% 13 FROM generate_series(1, 12000) n', part);
  END LOOP;
END$$;
ANALYZE parts;
SELECT DISTINCT stored(inhrelid) FROM pg_inherits WHERE inhparent = 'parts'::regclass;

CREATE FUNCTION executor_bytes() RETURNS numeric LANGUAGE sql AS $$
  SELECT sum(used_bytes) FROM memory_contexts WHERE name = 'ExecutorState' OR parent = 'ExecutorState'
$$;
-- Says how many scans are under way at the first row, and whether reading them all left anything.
CREATE FUNCTION held(query text, OUT scans int, OUT little_is_left boolean) LANGUAGE plpgsql AS $$
DECLARE
  rows refcursor;
  at_start numeric;
BEGIN
  OPEN rows NO SCROLL FOR EXECUTE query;
  at_start := executor_bytes();
  MOVE rows;
  scans := count(*) FROM pg_backend_memory_contexts WHERE name = 'avq scan';
  MOVE ALL IN rows;
  little_is_left := executor_bytes() - at_start < 20 * 8192;
  CLOSE rows;
END $$;
SELECT held(query), plan_has(query, node) FROM (VALUES
  ('SELECT * FROM parts WHERE b < c AND d > 1', 'AvqScan'),
  ('SELECT note, sum(a * b), max(c + d) FROM parts WHERE d > 1 GROUP BY note', 'AvqAggregate'),
  ('SELECT DISTINCT b, c, note FROM parts', 'AvqDistinct'),
  ('SELECT * FROM parts ORDER BY a LIMIT 3', 'Top Key')) cases (query, node);

-- A scan that a subquery left half-way is closed, though its partition is pruned from then on.
BEGIN;
DECLARE firsts CURSOR FOR
  SELECT sum((SELECT a FROM parts WHERE part = n AND b = 3 AND a < 4 LIMIT 1)) FROM generate_series(1, 20) n;
FETCH firsts;
SELECT count(*) FROM pg_backend_memory_contexts WHERE name = 'avq scan';
COMMIT;

DROP TABLE parts;
DROP FUNCTION held, executor_bytes;

\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET max_parallel_workers_per_gather = 0;
SET avq.reorder = off;
CALL on_both($$CREATE TABLE t AS
  SELECT n AS id, n % 10 AS digit, 'name ' || n % 7 AS name, round(n % 4 / 2.0, 1 + n % 3) AS scaled,
         (n % 1000) / 7.0::float8 AS seventh, CASE WHEN n < 290000 THEN n::text ELSE 'not a number' END AS text
  FROM generate_series(1, 300000) n; ANALYZE t$$);
-- From 18 on, counts of rows have two decimals.
CREATE FUNCTION explained(query text) RETURNS SETOF text LANGUAGE plpgsql SET search_path = avq, public AS $$
DECLARE
  line text;
BEGIN
  FOR line IN EXECUTE 'EXPLAIN (ANALYZE, BUFFERS OFF, COSTS OFF, TIMING OFF, SUMMARY OFF) ' || query LOOP
    RETURN NEXT replace(line, '.00 loops', ' loops');
  END LOOP;
END $$;

-- The first query of a connection gets the fast path, and reads only what it must.
\c
SET max_parallel_workers_per_gather = 0;
EXPLAIN (ANALYZE, BUFFERS OFF, COSTS OFF, TIMING OFF, SUMMARY OFF)
SELECT count(*), max(name) FROM avq.t WHERE id BETWEEN 2000 AND 4999 AND digit = 3 AND digit + id > 0
\g |sed -e 's/[.]00 loops/ loops/' -e /Peak/d
SELECT explained('SELECT name FROM t WHERE name = ''nobody''');
SET avq.enable_skipping = off;
SELECT explained('SELECT name FROM t WHERE id = 5');
RESET avq.enable_skipping;
SET avq.enable_aggregate = off;
SELECT plan_has('SELECT count(*) FROM t', 'AvqAggregate'), plan_has('SELECT count(*) FROM t', 'AvqScan');
SET avq.enable_scan = off;
SELECT plan_has('SELECT count(*) FROM t', 'Avq');
RESET avq.enable_aggregate;
RESET avq.enable_scan;
EXPLAIN (COSTS OFF) SELECT count(*) FROM heap.t WHERE id = 5;

-- In the same order of rows, even rounding and the choice among equal values are the heap's.
SET enable_sort = off;
SELECT same(query), plan_has(query, 'AvqAggregate') FROM unnest(ARRAY[
  'SELECT sum(seventh), avg(seventh), stddev(seventh), sum(seventh::float4) FROM t',
  'SELECT digit, sum(seventh * 3), min(scaled), max(scaled), sum(scaled), avg(scaled) FROM t GROUP BY 1',
  'SELECT scaled, count(*) FROM t GROUP BY 1',
  'SELECT sum(scaled) FROM t WHERE id IN (3, 6)',
  -- Aggregates that share a state, with and without FILTER; keys that are not selected.
  'SELECT sum(id), avg(id), sum(id) FILTER (WHERE digit = 1), sum(scaled), avg(scaled), count(id) FROM t',
  'SELECT count(*) FROM t GROUP BY name, digit HAVING min(id) < 20',
  'SELECT count(*), sum(id), min(name) FROM t WHERE id < 0',
  'SELECT sum(id::int8 * 30000000000000), sum(-id * 1e17) FROM t',
  'SELECT count(*) FROM t WHERE id > ALL (''{}'') AND NOT id = ANY (''{}'')']) query;
RESET enable_sort;

-- Overflow is an error where the server's is, and only there.
SELECT same(query) FROM unnest(ARRAY[
  'SELECT sum(id * 10000) FROM t', 'SELECT sum(id * 10000) FROM t WHERE id < 200000',
  'SELECT sum(id * 10000) FILTER (WHERE id < 1000) FROM t',
  'SELECT sum(id::int8 * 300000000000000) FROM t', 'SELECT sum(seventh * 1e306) FROM t',
  'SELECT avg(seventh * 1e200) FROM t', 'SELECT sum(seventh * 1e-300 * 1e-300) FROM t',
  'SELECT sum(1 / seventh) FROM t', 'SELECT sum(1 / seventh) FROM t WHERE seventh > 0']) query;

-- Nothing is evaluated on a row that the server would not have reached.
SELECT same(query), plan_has(query, 'Code Filter') FROM unnest(ARRAY[
  'SELECT count(*) FROM t WHERE digit <> 0 AND 10 / digit = 2',
  'SELECT count(*) FROM t WHERE digit = 0 OR 10 / digit = 2',
  'SELECT count(*) FROM t WHERE id < 290000 AND text::int % 5 = 0',
  'SELECT id FROM t WHERE 10 / (9 - digit) > 1 LIMIT 3',
  'SELECT id FROM t WHERE id < 0 AND digit = (SELECT generate_series(1, 2))',
  'SELECT count(*) FROM t WHERE 10 / digit = 2']) query;
CALL on_both('DELETE FROM t WHERE id >= 290000');
SELECT same('SELECT count(*) FROM t WHERE text::int < 5');

-- Parameters change between executions, and between rescans.
SET plan_cache_mode = force_generic_plan;
PREPARE counted (int, text, numeric) AS SELECT count(*), sum(id * $3) FROM avq.t WHERE digit < $1 AND name = $2;
EXPLAIN (COSTS OFF) EXECUTE counted (1, 'name 1', 1);
EXECUTE counted (1, 'name 1', 1);
EXECUTE counted (5, 'name 2', 0.5);
EXECUTE counted (NULL, 'name 2', 1);
EXECUTE counted (5, 'name 2', NULL);
SELECT same(query), plan_has(query, 'AvqAggregate') FROM unnest(ARRAY[
  'SELECT n, (SELECT sum(digit * n) FROM t WHERE id < n * 1000 AND name || n LIKE ''%11'') FROM generate_series(0, 12) n',
  'SELECT * FROM generate_series(1, 5) n, LATERAL (SELECT digit % n, count(*) FROM t WHERE id <= n * 900 GROUP BY 1) g']) query;

-- Groups that outgrow work_mem times hash_mem_multiplier spill.
SET work_mem = '512kB';
SELECT same(query), line ~ ': [1-9]', substring(line FROM '(\d+) kB')::int <= 1024
FROM (VALUES ('SELECT id / 10, count(*), sum(id), max(name) FROM t GROUP BY 1')) queries (query), explained(query) line
WHERE line ~ 'Spills|Peak';
RESET work_mem;

-- Cursors go both ways, and know their row.
BEGIN;
DECLARE c CURSOR FOR SELECT id FROM avq.t WHERE digit = 7 AND id % 1000 = 7;
FETCH LAST FROM c;
FETCH BACKWARD 1 FROM c;
MOVE BACKWARD 157 IN c;
FETCH PRIOR FROM c;
UPDATE avq.t SET name = 'current' WHERE CURRENT OF c RETURNING id;
FETCH FIRST FROM c;
ROLLBACK;

-- Updates and deletes find their rows on codes; what they thaw stays on the fast path.
SELECT plan_has('UPDATE t SET digit = 0 WHERE id = 5', 'AvqScan');
SELECT same('UPDATE t SET digit = -1 WHERE id % 50000 = 1 RETURNING *'),
       same('DELETE FROM t WHERE name = ''name 3'' AND id < 30 RETURNING *');
SELECT line FROM explained('SELECT min(digit) FROM t') line WHERE line !~ 'Peak';
SELECT same('SELECT digit, count(*) FROM t GROUP BY 1');

-- Columns that old blocks lack.
CALL on_both('ALTER TABLE t ADD later int DEFAULT 4; UPDATE t SET later = NULL WHERE id % 20000 = 0');
VACUUM avq.t;
SELECT same('SELECT later, count(*) FROM t WHERE later IS NULL OR later = 4 GROUP BY 1'),
       same('SELECT t FROM t WHERE id = 20001');

-- An index serves a few rows, and a scan many.
CREATE TABLE shuffled USING avq AS SELECT hashint4(n) AS key, n FROM generate_series(1, 400000) n;
CREATE INDEX ON shuffled (key);
ANALYZE shuffled;
SELECT plan_has('SELECT n FROM shuffled WHERE key = 7', 'Index Scan'),
       plan_has('SELECT n FROM shuffled WHERE key > 2000000000', 'AvqScan');

-- Policies and barriers: a leaky function sees only the rows that they let through, and a
-- condition that is not leakproof skips no vector, whose count would tell of hidden rows.
CREATE ROLE regress_avq_guest;
CREATE FUNCTION leak(value text) RETURNS boolean IMMUTABLE COST 0.001 LANGUAGE plpgsql
  AS $$BEGIN RAISE NOTICE 'saw %', value; RETURN true; END$$;
CREATE VIEW barrier WITH (security_barrier) AS SELECT * FROM avq.t WHERE id % 70000 = 2;
ALTER TABLE avq.t ENABLE ROW LEVEL SECURITY;
CREATE POLICY one_name ON avq.t USING (id % 70000 = 2);
GRANT USAGE ON SCHEMA avq TO regress_avq_guest;
GRANT SELECT ON avq.t, barrier TO regress_avq_guest;
SET ROLE regress_avq_guest;
SELECT DISTINCT name FROM avq.t WHERE leak(name) AND id < 10;
SELECT count(*) FROM barrier WHERE leak(name) AND id < 10;
SELECT line FROM explained('SELECT count(*) FROM t WHERE name LIKE ''nobody%''') line WHERE line ~ 'Skipped|Filter:';
RESET ROLE;

DROP VIEW barrier;
DROP TABLE shuffled;
CALL on_both('DROP TABLE t');
DROP OWNED BY regress_avq_guest;
DROP ROLE regress_avq_guest;

-- needs: icu
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- What the random queries leave to chance: plans, memory, and where these paths must not be taken.
SET max_parallel_workers_per_gather = 0;
SET jit = off;
CALL on_both($$
  CREATE TABLE fact AS SELECT n AS id, hashint4(n) & 4095 AS key, ('item ' || n % 700) COLLATE "de-x-icu" AS item, n % 7 AS amount
    FROM generate_series(1, 200000) n;
  CREATE TABLE dimension AS SELECT n AS key, 'kind ' || n % 5 AS kind, md5(n::text) AS note,
    ('item ' || n + 50) COLLATE "de-x-icu" AS name FROM generate_series(0, 5999) n;
  ANALYZE fact, dimension$$);
SET search_path = avq, public;
CREATE FUNCTION public.analyzed(query text, field text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  plan jsonb;
BEGIN
  EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
  RETURN jsonb_path_query_first(plan, format('strict $.**."%s"', field)::jsonpath);
END $$;

\set star 'SELECT kind, sum(amount) FROM fact LEFT JOIN dimension USING (key) WHERE kind IS DISTINCT FROM ''kind 1'' GROUP BY kind'
EXPLAIN (COSTS OFF) :star;
SELECT same(:'star'), analyzed(:'star', 'Keys Probed'), analyzed(:'star', 'Passes');
EXPLAIN (COSTS OFF) SELECT count(DISTINCT item) FROM fact;
EXPLAIN (COSTS OFF) SELECT id FROM fact ORDER BY item DESC, id LIMIT 3;

-- Vectors that cannot reach the top are skipped, from whichever end, and for min and max too.
SELECT same(query), plan_has(query, 'Top Key'), analyzed(query, 'Vectors Read')::int < 5 FROM (VALUES
  ('SELECT * FROM fact ORDER BY id LIMIT 5'), ('SELECT * FROM fact ORDER BY id DESC LIMIT 5'),
  ('SELECT max(id) FROM fact'), ('SELECT min(id) FROM fact WHERE amount = 3')) queries (query);
-- Each block rises or falls, though the table does neither, and is read from its own better end.
CALL on_both($$
  CREATE TABLE sawtooth AS SELECT n AS up, -n AS down FROM generate_series(1, 50000) n;
  INSERT INTO sawtooth SELECT n, -n FROM generate_series(2, 50001) n;
  INSERT INTO sawtooth SELECT n, -n FROM generate_series(3, 50002) n;
  INSERT INTO sawtooth SELECT n, -n FROM generate_series(4, 50003) n;
  ANALYZE sawtooth$$);
SELECT same(query), plan_has(query, 'Top Key'), analyzed(query, 'Vectors Read')::int < 10 FROM (VALUES
  ('SELECT * FROM sawtooth ORDER BY up DESC LIMIT 5'), ('SELECT * FROM sawtooth ORDER BY down LIMIT 5'),
  ('SELECT * FROM sawtooth ORDER BY up LIMIT 5'), ('SELECT max(up) FROM sawtooth')) queries (query);
-- Of equal numerics, max keeps the last, so these rows must come in their order.
SET avq.reorder = off;
CALL on_both($$
  CREATE TABLE tied AS SELECT round(n / 2000, (n = 99999)::int) AS step FROM generate_series(0, 99999) n;
  ANALYZE tied$$);
RESET avq.reorder;
SELECT max(step), plan_has('SELECT max(step) FROM tied', 'Top Key') FROM tied;
PREPARE first_ids(int) AS SELECT string_agg(id::text, ' ') FROM (SELECT id FROM fact ORDER BY id DESC LIMIT $1) rows;
SET plan_cache_mode = force_generic_plan;
EXECUTE first_ids(1);
EXECUTE first_ids(3);
EXECUTE first_ids(-1);

-- A dimension that is far larger than the planner thought takes passes, within work_mem.
SET work_mem = '256kB';
\set surprise 'SELECT count(*), count(note), sum(id) FROM fact LEFT JOIN (SELECT * FROM dimension WHERE key + 0 = key) rows ON item = name'
SELECT same(:'surprise'), analyzed(:'surprise', 'Passes')::int > 4, analyzed(:'surprise', 'Peak Memory Usage')::int <= 256;
SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET min_parallel_table_scan_size = 0;
SELECT same(:'surprise'), plan_has(:'surprise', 'AvqJoin'), plan_has(:'surprise', 'Parallel Custom Scan');
SET max_parallel_workers_per_gather = 0;
SELECT same('SELECT count(*) FROM (SELECT id FROM fact ORDER BY item, id LIMIT 50000) rows');
RESET work_mem;

-- A rescan builds the dimension again if it, or its key, depends on a parameter.
SELECT same(query), plan_has(query, 'AvqJoin') FROM unnest(ARRAY['ON fact.key = d.key AND d.key < n', 'ON fact.key = d.key + n']) match,
  format('SELECT (SELECT sum(id) FROM fact JOIN dimension d %s) FROM generate_series(10, 30, 10) n', match) query;

-- Repeated rows count here, so all of them must arrive.
CALL on_both('CREATE SEQUENCE numbers');
SELECT same(query), plan_has(query, 'AvqDistinct') FROM (VALUES
  ('SELECT count(DISTINCT amount), count(*) FROM fact'),
  ('SELECT max(rows) FROM (SELECT amount, count(*) OVER () AS rows FROM fact) counted'),
  ('SELECT count(DISTINCT amount + 10 * nextval(''numbers'')) FROM fact'),
  ('SELECT count(*) FROM (SELECT amount FROM fact EXCEPT ALL SELECT 1) rows'),
  ('(SELECT amount FROM fact ORDER BY amount LIMIT 100) UNION SELECT 9')) queries (query);

-- Nor are these joined or cut short on codes.
SELECT plan_has(query, 'AvqJoin|Top Key') FROM (VALUES
  ('SELECT * FROM fact JOIN dimension USING (key) FOR UPDATE'),
  ('UPDATE fact SET amount = 0 FROM dimension WHERE fact.key = dimension.key'),
  ('SELECT * FROM fact JOIN dimension ON fact.key = dimension.key AND random() < amount + length(kind)'),
  ('SELECT * FROM fact FULL JOIN dimension USING (key)'),
  ('SELECT * FROM fact WHERE random() < 0.5 ORDER BY id LIMIT 1'),
  ('SELECT * FROM fact ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED')) queries (query);

SET avq.enable_join = off;
SET avq.enable_distinct = off;
SET avq.enable_top = off;
SELECT plan_has(:'star', 'AvqJoin'), plan_has('SELECT DISTINCT item FROM fact', 'AvqDistinct'), plan_has('SELECT max(id) FROM fact', 'Top Key');
CALL on_both('DROP TABLE fact, dimension, sawtooth, tied; DROP SEQUENCE numbers');

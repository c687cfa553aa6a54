\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- A function that a query may not execute on a heap, it may not execute on codes.
SET max_parallel_workers_per_gather = 0;
SET jit = off;
CALL on_both($$
  CREATE TABLE t AS SELECT n AS id, n % 10 AS g, 'name ' || n % 7 AS name,
    timestamp '2020-01-01' + n * interval '1 min' AS moment FROM generate_series(1, 50000) n;
  CREATE TABLE small AS SELECT generate_series(1, 10)::int8 AS k;
  ANALYZE t, small$$);
SELECT stored('avq.t');
BEGIN;
CREATE ROLE regress_avq_reader;
GRANT USAGE ON SCHEMA heap, avq TO regress_avq_reader;
GRANT SELECT ON ALL TABLES IN SCHEMA heap, avq TO regress_avq_reader;

CREATE FUNCTION without(functions text, query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  expected record;
  actual record;
BEGIN
  EXECUTE format('REVOKE EXECUTE ON FUNCTION %s FROM PUBLIC', functions);
  SET ROLE regress_avq_reader;
  expected := answer('heap', query, false);
  actual := answer('avq', query, false);
  RESET ROLE;
  EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO PUBLIC', functions);
  ASSERT actual::text = expected::text, format('heap gave %s, avq gave %s', expected, actual);
  RETURN coalesce(actual.error, 'allowed');
END $$;

SELECT without(functions, query), plan_has(query, node) FROM (VALUES
  ('int48eq', 'SELECT count(*) FROM t JOIN small ON g = k', 'AvqJoin'),
  ('int48eq', 'SELECT count(*) FROM t LEFT JOIN small ON g = k', 'AvqJoin'),
  ('int48eq', 'SELECT id FROM t WHERE EXISTS (SELECT FROM small WHERE g = k)', 'AvqJoin'),
  ('int48eq', 'SELECT id FROM t WHERE NOT EXISTS (SELECT FROM small WHERE g = k)', 'AvqJoin'),
  ('int84eq', 'SELECT count(*) FROM t JOIN small ON g = k', 'AvqJoin'),
  ('int48eq', 'SELECT count(*) FROM t JOIN small ON k = g', 'AvqJoin'),
  ('int84eq', 'SELECT count(*) FROM t JOIN small ON k = g', 'AvqJoin'),
  ('int48gt', 'SELECT count(*) FROM t JOIN small ON g = k AND id > k', 'AvqJoin'),
  ('int4mul', 'SELECT count(*) FROM t JOIN small ON g * 2 = k', 'AvqJoin'),
  ('hashint4, hashint8, int8eq', 'SELECT count(*) FROM t JOIN small ON g = k', 'AvqJoin'),
  ('int4lt', 'SELECT id FROM t WHERE g < 0', 'Code Filter'),
  ('int4lt', 'SELECT id FROM t WHERE id < g', 'Code Filter'),
  ('int4lt, btint4cmp', 'SELECT id FROM t WHERE 0 > g', 'Code Filter'),
  ('int4eq', 'SELECT id FROM t WHERE g IN (11, 12)', 'Code Filter'),
  ('hashint4', 'SELECT id FROM t WHERE g IN (11, 12, 13, 14, 15, 16, 17, 18, 19)', 'Code Filter'),
  ('textlike', 'SELECT id FROM t WHERE name LIKE ''x%''', 'Code Filter'),
  ('sum(int4)', 'SELECT sum(g) FROM t', 'AvqAggregate'),
  ('int4_sum, int4larger', 'SELECT sum(g), max(g) FROM t', 'AvqAggregate'),
  ('int4mul', 'SELECT sum(g * id) FROM t', 'AvqAggregate'),
  ('int8(int4)', 'SELECT sum(g::int8) FROM t', 'AvqAggregate'),
  ('int4lt', 'SELECT count(*) FILTER (WHERE g < 3) FROM t', 'AvqAggregate'),
  ('int4eq', 'SELECT g, count(*) FROM t GROUP BY g', 'AvqAggregate'),
  ('date_trunc(text, timestamp)', 'SELECT count(*) FROM t GROUP BY date_trunc(''day'', moment)', 'AvqAggregate'),
  ('int4eq', 'SELECT DISTINCT g FROM t', 'AvqDistinct'),
  ('max(int4)', 'SELECT max(id) FROM t', 'Top Key'),
  ('int4lt, btint4cmp', 'SELECT id FROM t ORDER BY id LIMIT 1', 'Top Key')) cases (functions, query, node);

-- A cached plan is checked each time that it runs.
REVOKE EXECUTE ON FUNCTION int48eq, int84eq FROM PUBLIC;
PREPARE joined AS SELECT count(*) FROM avq.t JOIN avq.small ON g = k;
EXPLAIN (COSTS OFF) EXECUTE joined;
EXECUTE joined;
SET ROLE regress_avq_reader;
EXECUTE joined;
ROLLBACK;

CALL on_both('DROP TABLE t, small');

\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- What the nodes above and around ours may do: change a slot, ask for its row, change a parameter.
SET max_parallel_workers_per_gather = 0;
SET jit = off;
SET avq.reorder = off;
CALL on_both($$
  CREATE TABLE t AS SELECT n AS id, n % 10 AS g, 'note ' || n % 1000 AS note FROM generate_series(1, 50000) n;
  CREATE TABLE small AS SELECT generate_series(0, 9) AS k;
  CREATE TABLE parts (LIKE t) PARTITION BY RANGE (id);
  CREATE TABLE low PARTITION OF parts FOR VALUES FROM (1) TO (25001);
  CREATE TABLE high PARTITION OF parts DEFAULT;
  INSERT INTO low SELECT * FROM t WHERE id <= 25000;
  INSERT INTO high SELECT * FROM t WHERE id > 25000;
  ANALYZE t, small, parts$$);
SELECT stored('avq.t'), stored('avq.low'), stored('avq.high');

-- An insertion stamps the scan's slot with its own table, and materializes it.
SELECT plan_has($$SELECT * FROM parts WHERE tableoid = 'high'::regclass$$, 'AvqScan');
CALL on_both($$
  CREATE TABLE copied USING heap AS SELECT * FROM parts WHERE tableoid = 'high'::regclass;
  CREATE TABLE packed USING avq AS SELECT * FROM parts WHERE tableoid = 'high'::regclass;
  CREATE TABLE archive (LIKE t) PARTITION BY LIST (g);
  CREATE TABLE archive_all PARTITION OF archive DEFAULT;
  INSERT INTO archive SELECT * FROM parts WHERE tableoid = 'high'::regclass;
  CREATE TABLE by_tid AS SELECT * FROM t WHERE ctid IS NOT NULL AND tableoid = 't'::regclass$$);
SELECT same('TABLE copied'), same('TABLE packed'), same('TABLE archive'), same('TABLE by_tid');
SELECT same(query), plan_has(query, 'AvqAggregate') FROM (VALUES
  ('SELECT tableoid = ''low''::regclass, count(*) FROM parts GROUP BY 1')) queries (query);

-- A cursor knows its row in every plan that the server would let it.
CREATE FUNCTION current_row(query text, target regclass) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
  rows refcursor;
  updated int;
BEGIN
  OPEN rows FOR EXECUTE query;
  MOVE 3 IN rows;
  EXECUTE format('UPDATE %s SET note = note WHERE CURRENT OF %I RETURNING id', target, rows) INTO updated;
  RAISE USING ERRCODE = 'AVQ00';
EXCEPTION WHEN SQLSTATE 'AVQ00' THEN
  RETURN updated;
END $$;
SELECT same(call), (answer('avq', call, true)).lines, plan_has(query, 'AvqScan') FROM (VALUES
  ('SELECT * FROM t WHERE g = 5 ORDER BY g LIMIT 10', 't'),
  ('SELECT note FROM t WHERE g = 5 ORDER BY g DESC LIMIT 10 OFFSET 2000', 't'),
  ('SELECT * FROM parts WHERE g = 5 ORDER BY g LIMIT 10 OFFSET 3000', 'parts'),
  ('SELECT id + 1 FROM (SELECT * FROM t WHERE g = 5 ORDER BY g LIMIT 10) rows WHERE id > 10', 't'),
  ('SELECT id FROM low WHERE id < 2 UNION ALL SELECT id FROM t WHERE g = 5', 't'),
  ('SELECT id FROM t WHERE g = 5 AND now() IS NOT NULL', 't'),
  ('SELECT id FROM t JOIN small ON k = g WHERE g = 5 FOR UPDATE OF t', 't')) cases (query, target),
  format('SELECT current_row(%L, %L)', query, target) call;
SELECT left((answer('heap', call, true)).error, 5), left((answer('avq', call, true)).error, 5), plan_has(query, node) FROM (VALUES
  ('SELECT * FROM t ORDER BY id LIMIT 10', 'Top Key'), ('SELECT DISTINCT g FROM t', 'AvqDistinct'),
  ('SELECT g, count(*) FROM t GROUP BY g', 'AvqAggregate'),
  ('SELECT id FROM t JOIN small ON k = g', 'AvqJoin')) cases (query, node),
  format('SELECT current_row(%L, ''t'')', query) call;

-- A branch of UNION ALL brings its own expressions into an aggregate, a key or a filter.
SELECT same(query), plan_has(query, 'AvqAggregate') FROM unnest(ARRAY[
  'g IN (SELECT k FROM small WHERE k < bound)', '(SELECT g < bound)',
  'g < bound', 'g < (SELECT max(k) FROM small WHERE k < bound)']) hit,
  unnest(ARRAY['sum(hit::int) FROM %s', 'count(*) FILTER (WHERE hit) FROM %s', 'count(*) FROM %s GROUP BY hit ORDER BY 1']) use,
  format('(SELECT %s AS hit FROM low UNION ALL SELECT false FROM high) halves', hit) halves,
  format('SELECT bound, ARRAY(SELECT %s) FROM generate_series(1, 3) bound', format(use, halves)) query;

-- These functions refuse to run outside an aggregate's node, so ours must pass for one.
CALL on_both($$CREATE TABLE ranges AS SELECT int4range(n % 5, 100 + n % 7) AS r FROM generate_series(1, 30000) n;
  ANALYZE ranges$$);
SELECT stored('avq.ranges');
SELECT same(query), (answer('avq', query, true)).lines, plan_has(query, 'AvqAggregate') FROM unnest(ARRAY[
  'SELECT range_intersect_agg(r) FROM ranges', 'SELECT range_intersect_agg(multirange(r)) FROM ranges']) query;
CREATE TYPE mood AS ENUM ('sad', 'glad');
SELECT count(*) FILTER (WHERE aggfnoid <> 'sum(interval)'::regprocedure), bool_and(plan_has(query, 'AvqAggregate')),
  array_agg(DISTINCT same(query))
FROM pg_aggregate JOIN pg_proc ON pg_proc.oid = aggfnoid JOIN (VALUES
  ('int2 int4 int8 oid float4 float8 numeric money text bpchar bool', 'g::%s'), ('bit', 'g::%s(4)'),
  ('tid', $$('(1,' || g || ')')::%s$$), ('pg_lsn', $$('1/' || g)::%s$$), ('xid8 interval', 'g::text::%s'),
  ('date time timetz timestamp timestamptz', $$('2020-01-01 01:0' || g)::%s$$), ('inet', $$('10.0.0.' || g)::%s$$),
  ('anyarray', 'ARRAY[g]'), ('anyenum', '(enum_range(NULL::mood))[1 + g %% 2]')) samples (types, sample)
  ON proargtypes[0] = ANY (string_to_array(types, ' ')::regtype[]),
  format('SELECT %s(%s) FROM t WHERE id < 3000 GROUP BY id < 77', proname,
         format(sample, (SELECT typname FROM pg_type WHERE oid = proargtypes[0]))) query
WHERE aggtransfn = aggcombinefn AND pronargs = 1;

-- Workers are not sent an outer query's values, so Top Key must not ask them for LIMIT or OFFSET.
SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET parallel_leader_participation = off;
CREATE FUNCTION leader_only() RETURNS int STABLE PARALLEL RESTRICTED LANGUAGE plpgsql AS $$
BEGIN
  ASSERT pg_backend_pid() = current_setting('regress.leader')::int;
  RETURN 5;
END $$;
SELECT set_config('regress.leader', pg_backend_pid()::text, false) IS NOT NULL;
SELECT same(query), plan_has(query, 'Top Key') AND plan_has(query, 'Gather') FROM unnest(ARRAY['t', 'parts']) source,
  unnest(ARRAY['LIMIT 1 OFFSET place', 'LIMIT 1 OFFSET place::numeric + exact', 'LIMIT exact', 'LIMIT leader_only()',
               'LIMIT 1 OFFSET 5']) bounds,
  format('SELECT ARRAY(SELECT id FROM %s ORDER BY id DESC %s) FROM (VALUES (3000, 10.0), (7, 2.0)) wanted (place, exact)',
         source, bounds) query;
SELECT same('SELECT id FROM t ORDER BY id LIMIT (SELECT max(k) FROM small) OFFSET (SELECT 3000::numeric)');

CALL on_both('DROP TABLE t, small, parts, copied, packed, archive, by_tid, ranges');
DROP FUNCTION current_row, leader_only;
DROP TYPE mood;

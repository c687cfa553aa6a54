\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- The planner makes as much of the avq twin's avq_btrees as of the heap twin's B-trees.
SET max_parallel_workers_per_gather = 0;
SET avq.enable_scan = off;
SET avq.reorder = off;
CREATE PROCEDURE index_both(definition text, kind text DEFAULT '') LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('CREATE %s INDEX ON heap.t USING btree %s', kind, definition);
  EXECUTE format('CREATE %s INDEX ON avq.t USING avq_btree %s', kind, definition);
END $$;
CREATE FUNCTION plan_on(side text, options text, query text) RETURNS jsonb LANGUAGE plpgsql
SET search_path = public SET default_table_access_method = heap AS $$
DECLARE
  plan json;
BEGIN
  PERFORM use_side(side);
  EXECUTE format('EXPLAIN (FORMAT json, %s) %s', options, query) INTO plan;
  RETURN plan -> 0 -> 'Plan';
END $$;
CREATE FUNCTION index_conditions(query text) RETURNS jsonb LANGUAGE sql
  RETURN jsonb_path_query_array(plan_on('avq', 'COSTS off', query), 'strict $.**."Index Cond"');

CALL on_both($$CREATE TABLE t WITH (autovacuum_enabled = off) AS
  SELECT n AS id, CASE WHEN n % 1000 > 0 THEN n % 4 END AS tenant, n * 7919 % 30011 AS item, n / 10 AS lot,
    nullif(n % 10, 5) AS place, '10.0.0.0'::inet + n AS address, n % 3000 = 0 AS flag, md5(n::text) AS word,
    md5(n::text)::varchar(40) AS label, left(md5(n::text), 6)::char(8) AS code
  FROM generate_series(1, 30000) n$$);
CALL index_both('(id)', 'UNIQUE');
CALL index_both('(tenant, item)');
CALL index_both('(lot DESC, place)');
CALL index_both('(address)');
CALL index_both('(flag)');
CALL index_both('(word text_pattern_ops)');
CALL index_both('(label varchar_pattern_ops)');
CALL index_both('(code bpchar_pattern_ops)');
VACUUM ANALYZE heap.t, avq.t;
SELECT stored('avq.t');

-- Conditions that the planner makes from others.
SELECT condition, same(query), index_conditions(query) FROM (VALUES
  ($$address << '10.0.5.0/28'$$), ($$'10.0.5.0/28' >>= address$$), ('flag'), ('flag IS TRUE'),
  ($$word LIKE 'abc%'$$), ($$word ~ '^abc[0-7]'$$), ($$starts_with(word, 'abc')$$),
  ($$word = md5('7')$$), ($$label LIKE 'abc%'$$), ($$code LIKE 'abc%'$$)) conditions (condition),
  concat('SELECT * FROM t WHERE ', condition) query;

-- A row comparison bounds its first column, and the rest of it is still tested.
SELECT condition, same(query), index_conditions(query) FROM (VALUES
  ('(lot, place) > (2998, 3)'), ('(lot, place) >= (2998, 3)'), ('(lot, place) < (2, 3::int8)'),
  ('(2::int2, 3) >= (lot, place)'), ('(lot, item) > (2998, 15000)'), ('(lot, place) > (2998, NULL)'),
  ('(lot, place) BETWEEN (70, 8) AND (72, 1)'), ('(lot, place) < (1, 3) OR (lot, place) > (2999, 3)'),
  ('tenant = 1 AND (item, tenant) < (20, 1)')) conditions (condition),
  concat('SELECT * FROM t WHERE ', condition) query;
SELECT same(query), plan_has(query, 'Index Cond: \(lot >= a.lot\)'), plan_has(query, 'Sort') FROM (VALUES ($$
  SELECT a.id, b.* FROM t a, LATERAL (SELECT lot, place FROM t WHERE (lot, place) > (a.lot, a.place)
    ORDER BY lot, place DESC LIMIT 12) b WHERE a.id < 30$$)) queries (query);

-- Skipping pays if the columns before have few values within their bounds, and not otherwise.
SELECT condition, same(query), index_conditions(query) FROM (VALUES
  ('item = 77'), ('item IN (77, 78, 79)'), ('item BETWEEN 70 AND 75'), ('tenant > 0 AND item = 77'),
  ('place = 3'), ('lot < 5 AND place = 3')) conditions (condition),
  concat('SELECT * FROM t WHERE ', condition) query;
SELECT (plan ->> 'Shared Hit Blocks')::int + (plan ->> 'Shared Read Blocks')::int < 60
FROM plan_on('avq', 'ANALYZE, BUFFERS', 'SELECT * FROM t WHERE item IN (77, 78, 79)') plan;
SELECT same(query), plan_has(query, 'Index Cond: \(item = a.id\)')
FROM (VALUES ('SELECT b.id FROM t a JOIN t b ON b.item = a.id WHERE a.id < 4')) queries (query);

-- A unique index proves that a join finds one row at most; a partial or a wider one does not.
CALL index_both('(item) WHERE tenant = 1', 'UNIQUE');
CALL index_both('(lot, word)', 'UNIQUE');
SELECT condition, same(query), NOT plan_has(query, 'Join|Loop') AS is_removed FROM (VALUES
  ('b.id = a.id + 1'), ('b.id = a.id::int8'), ('b.lot = a.lot AND b.word = a.word'), ('b.lot = a.lot'),
  ('b.item = a.item'), ('b.id::float8 = a.id')) conditions (condition),
  format('SELECT a.id FROM t a LEFT JOIN t b ON %s WHERE a.id < 100', condition) query;
SELECT plan_on('avq', 'VERBOSE', 'SELECT FROM generate_series(1, 5) n JOIN t ON id = n') -> 'Inner Unique';

-- An estimate past the last ANALYZE looks at the index's end.
CALL on_both('INSERT INTO t (id) SELECT generate_series(30001, 33000)');
SELECT side, (plan_on(side, 'COSTS', 'SELECT * FROM t WHERE id > 30200') ->> 'Plan Rows')::int > 200
FROM unnest('{heap, avq}'::text[]) side;

-- Every built-in family has exactly the operators of its original, which all this depends on.
WITH families AS (
  SELECT amname, opfname, array_agg((amopopr, amopstrategy) ORDER BY amopopr) AS operators
  FROM pg_amop JOIN pg_opfamily ON pg_opfamily.oid = amopfamily JOIN pg_am ON pg_am.oid = opfmethod
  WHERE amopopr < 16384 GROUP BY 1, 2)
SELECT count(*) > 30, bool_and(ours.operators = theirs.operators) FROM families ours JOIN families theirs USING (opfname)
WHERE ours.amname = 'avq_btree' AND theirs.amname = 'btree';

-- An operator that only the B-tree's family has must not reach the index, even in a cached plan.
BEGIN;
CREATE FUNCTION equals_length(int, text) RETURNS boolean LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN $1 = length($2); END';
CREATE OPERATOR === (LEFTARG = int, RIGHTARG = text, FUNCTION = equals_length, RESTRICT = eqsel);
PREPARE by_length AS SELECT id FROM avq.t WHERE id === 'four';
EXECUTE by_length;
ALTER OPERATOR FAMILY pg_catalog.integer_ops USING btree ADD OPERATOR 3 === (int, text);
EXECUTE by_length;
SELECT index_conditions($$SELECT * FROM t WHERE id === 'four'$$), index_conditions('SELECT * FROM t WHERE id = 4');
ROLLBACK;

CALL on_both('DROP TABLE t');
DROP ROUTINE index_both, index_conditions, plan_on;

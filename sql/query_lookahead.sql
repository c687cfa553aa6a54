\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- Our nodes raise no error on a row that the server's own nodes would never have reached.
SET max_parallel_workers_per_gather = 0;
SET jit = off;
SET avq.reorder = off;
CALL on_both($$
  CREATE TABLE t AS SELECT n AS id, n % 10 AS g FROM generate_series(1, 50000) n;
  CREATE TABLE small AS SELECT n AS k, 500 AS pole FROM generate_series(0, 9) n;
  CREATE TABLE nothing AS TABLE small;
  ANALYZE t, small, nothing;
  DELETE FROM nothing$$);
SELECT stored('avq.t');

-- Row 500 fails in a condition, a key, a join filter and a later filter, but the reader stops first.
SET enable_mergejoin = off;
SET enable_nestloop = off;
SELECT same(query), plan_has(query, 'AvqJoin'), plan_has(query, 'AvqScan') FROM unnest(ARRAY[
  'JOIN small ON k = g WHERE 1000 / (500 - id) > 0',
  'JOIN small ON k = 1000 / (500 - id)',
  'JOIN small ON k = g AND 1000 / (pole - id) > 0',
  'LEFT JOIN small ON k = g WHERE coalesce(1000 / (pole - id), 1) > 0',
  'WHERE 1000 / (500 - id) > 0 AND EXISTS (SELECT FROM small WHERE k = g)',
  'JOIN small ON k = g WHERE id < 500 OR g = (SELECT k FROM small)']) rest,
  unnest(ARRAY['SELECT id FROM t %s LIMIT 100', 'SELECT * FROM (SELECT id FROM t %s OFFSET 0) rows LIMIT 100']) shape,
  format(shape, rest) query;

-- The join stays on codes if nothing can fail, or if every row is read anyway.
SELECT same(query), plan_has(query, 'AvqJoin') FROM unnest(ARRAY[
  'SELECT id FROM t JOIN small ON k = g AND (id < pole OR k IS NULL) WHERE id > 7 LIMIT 100',
  'SELECT id FROM t JOIN small ON k = g WHERE id < (SELECT max(pole) FROM small)',
  'SELECT id FROM t JOIN small ON k = g WHERE id % 7 <> 0 ORDER BY id LIMIT 100',
  'SELECT count(*) FROM t JOIN small ON k = g WHERE id % 7 <> 0',
  'SELECT count(*) FROM t JOIN small ON k = g WHERE 1000 / (500 - id) > 0']) query;

-- The cheaper join filter guards the other, and a NULL key guards the next key.
-- An empty side spares the other side's conditions.
SELECT same(query), plan_has(query, 'AvqJoin') FROM unnest(ARRAY[
  'SELECT count(*) FROM t JOIN small ON k = g AND 1000 / (pole - id) > 0 AND id <> pole',
  'SELECT count(*) FROM t JOIN small ON k = nullif(g, 0) AND pole = 500 / g',
  'SELECT count(*) FROM t JOIN nothing ON k = g WHERE 1000 / (500 - id) > 0',
  'SELECT count(*) FROM t LEFT JOIN nothing ON k = g WHERE 1000 / (500 - id) > 0',
  'SELECT count(*) FROM t JOIN small ON k = g WHERE id + g < 0 AND 1 / k > 0',
  'SELECT n, (SELECT count(*) FROM t JOIN small ON k = g AND pole > n WHERE id % 3 <> 0)
   FROM unnest(ARRAY[600, 1, 600, 1]) n']) query;
RESET enable_mergejoin;
RESET enable_nestloop;

-- An operand that only a later row needs; and keys so constant that the server does not sort.
SELECT same(query), plan_has(query, 'AvqScan') FROM unnest(ARRAY[
  'SELECT id FROM t WHERE id < 500 OR g = (SELECT k FROM small) LIMIT 3',
  'SELECT id FROM t WHERE (id = 500 AND g = (SELECT k FROM small)) OR g = 1 LIMIT 3',
  'SELECT id FROM t WHERE g = 0 AND 1000 / (500 - id) > 0 ORDER BY g LIMIT 3',
  'SELECT DISTINCT g FROM t WHERE g = 0 AND 1000 / (500 - id) > 0 LIMIT 1',
  'SELECT g FROM t WHERE g = 0 AND 1000 / (500 - id) > 0 GROUP BY g LIMIT 1']) query;

-- One match is enough for a semi join.
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SELECT same(query), plan_has(query, 'AvqDistinct') FROM unnest(ARRAY[
  'SELECT k FROM small WHERE EXISTS (SELECT FROM t WHERE g >= k AND 1000 / (500 - id) > 0)',
  'SELECT k FROM small WHERE NOT EXISTS (SELECT FROM t WHERE g >= k AND 1000 / (500 - id) > 0)',
  'SELECT DISTINCT g FROM t WHERE id % 7 <> 0',
  'SELECT g FROM t WHERE id % 7 <> 0 UNION SELECT 77']) query;
RESET enable_hashjoin;
RESET enable_mergejoin;

-- Guards, and values that only deleted rows have.
CALL on_both('DELETE FROM t WHERE id = 400');
SELECT same(query), plan_has(query, 'AvqAggregate') FROM unnest(ARRAY[
  'SELECT sum(CASE WHEN g > 0 THEN 10 / g END), sum(10 / g) FILTER (WHERE g > 0) FROM t',
  'SELECT sum(1 / (400 - id)), max(1 / (400 - id)) FROM t',
  'SELECT 10 / k, count(*) FROM t JOIN small ON k = g WHERE g > 0 GROUP BY 1']) query;

CALL on_both('DROP TABLE t, small, nothing');

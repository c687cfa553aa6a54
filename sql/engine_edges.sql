-- Queries whose plans have unusual expressions where the engine's nodes meet the server's.
CREATE SEQUENCE numbers;
CALL on_both($$
  CREATE TABLE t AS SELECT i AS id, i % 7 AS a, nullif(i % 5, 3) AS b FROM generate_series(1, 3000) i;
  CREATE TABLE d AS SELECT generate_series(0, 4) AS k
$$);
VACUUM (FULL, ANALYZE) avq.t;
ANALYZE heap.t, heap.d, avq.d;
SELECT stored('avq.t');

-- Also has every expression of the plan printed.
CREATE FUNCTION outcome(query text) RETURNS text LANGUAGE plpgsql SET search_path = avq, public AS $$
BEGIN
  EXECUTE 'EXPLAIN (VERBOSE) ' || query;
  RETURN same(query) || CASE WHEN plan_has(query, 'Avq(Aggregate|Distinct|Sort|Window)') THEN ', in the engine' ELSE '' END;
END $$;

-- Volatile keys that look alike have values of their own. The engine is chosen wherever it is offered.
SET enable_hashagg = off;
SET enable_sort = off;
SELECT same($$SELECT DISTINCT x = y FROM (SELECT nextval('numbers') x, nextval('numbers') y, count(*) FROM t GROUP BY 1, 2) s$$);
SELECT same($$SELECT DISTINCT x = y FROM (SELECT DISTINCT nextval('numbers') x, nextval('numbers') y FROM t) s$$);
SELECT outcome($$SELECT nextval('numbers') * 0, count(*) FROM t GROUP BY 1$$);
RESET enable_hashagg;
RESET enable_sort;

-- A direct argument may be a key that has no column in it.
SELECT outcome('SELECT x, rank(x) WITHIN GROUP (ORDER BY a) FROM t LEFT JOIN (SELECT k, 2 x FROM d) s ON k = a GROUP BY x');
SELECT outcome('SELECT x, rank(x) WITHIN GROUP (ORDER BY a) FROM (SELECT 2 x, a FROM t) s GROUP BY ROLLUP (x)');
SELECT outcome('SELECT * FROM d, LATERAL (SELECT b, rank(k) WITHIN GROUP (ORDER BY a) FROM t GROUP BY b, k) s');

-- The SQL/JSON aggregates came with version 16.
SELECT current_setting('server_version_num')::int < 160000 OR outcome(query) = expected AS is_right
FROM (VALUES ('SELECT b, JSON_ARRAYAGG(a ORDER BY id) FROM t GROUP BY b', '5 rows, in the engine'),
             ('SELECT b FROM t GROUP BY b HAVING JSON_OBJECTAGG(id: a RETURNING jsonb) ? ''7''', '1 rows, in the engine'),
             ('SELECT JSON_ARRAYAGG(a) OVER (ORDER BY id ROWS 1 PRECEDING) FROM t ORDER BY b, id', '3000 rows, in the engine'),
             ('SELECT b, JSON_ARRAYAGG(a ORDER BY id RETURNING text) FROM t GROUP BY b', '5 rows')) cases(query, expected);

-- The server's own nodes take a subquery's anonymous records.
SELECT outcome('SELECT (r).f1, count(*) FROM (SELECT (a, b) r FROM t OFFSET 0) s GROUP BY 1');
SELECT outcome('SELECT (r).f1 FROM (SELECT (a, b) r FROM t OFFSET 0) s ORDER BY 1');
SELECT outcome('SELECT (r).f2, id FROM t JOIN (SELECT k, (k, -k) r FROM d OFFSET 0) s ON k = a');

-- A nested loop that expects one outer row has no Materialize, but its inner side still runs once.
CREATE FUNCTION many_rows() RETURNS SETOF int ROWS 1 LANGUAGE plpgsql
  AS 'BEGIN RETURN QUERY SELECT generate_series(1, 20); END';
CREATE FUNCTION drawn(query text) RETURNS bigint LANGUAGE plpgsql SET search_path = avq, public AS $$
BEGIN
  PERFORM setval('numbers', 1);
  EXECUTE query;
  RETURN currval('numbers') - 1;
END $$;
SELECT outcome(query), plan_has(query, 'Materialize') AS is_materialized, drawn(query)
FROM unnest(ARRAY[
  $$SELECT n, a FROM many_rows() n LEFT JOIN (SELECT a, count(*) FROM t WHERE nextval('numbers') > 0 GROUP BY 1) s ON a < n$$,
  $$SELECT n FROM many_rows() n WHERE EXISTS (SELECT FROM (SELECT id FROM t ORDER BY a + nextval('numbers') * 0, id OFFSET 0) s WHERE id > 100 * n)$$,
  $$SELECT k, (SELECT sum(c) FROM many_rows() n LEFT JOIN (SELECT a, count(*) c FROM t WHERE b = k AND nextval('numbers') > 0 GROUP BY 1) s ON a < n) FROM d$$
]) query;

-- Groups that no outer value changes are found once.
SELECT outcome(query), drawn(query) FROM unnest(ARRAY[
  $$SELECT n, ARRAY(SELECT a FROM t WHERE nextval('numbers') > 0 GROUP BY a HAVING count(*) > n ORDER BY a) FROM many_rows() n$$
]) query;

DROP FUNCTION outcome, drawn, many_rows;
DROP SEQUENCE numbers;
CALL on_both('DROP TABLE t, d');

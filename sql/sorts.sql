-- Sorts, top rows, DISTINCT ON and windows in the engine.
SELECT setseed(0.25) \g /dev/null
CREATE TYPE mood AS ENUM ('sad', 'fair', 'glad');
CREATE TABLE sample AS
SELECT id, nullif(upto(40), 0) AS device, timestamptz '2025-01-01' + id / 3 * interval '1 second' AS taken,
       any_of(NULL, 'NaN', '-0', 0, '-Infinity', random(), -random(), random())::float8 AS f,
       any_of(NULL, 1.0, 1.00, upto(900) / 100.0::numeric(4, 1), -upto(90))::numeric AS n,
       any_of('NaN', 1e40, upto(500), NULL)::numeric AS wild,
       any_of(NULL, '', 'a', 'B', 'http://example.com/' || upto(3000), md5(id::text)) AS t,
       any_of('x', 'x ', 'y', NULL)::bpchar AS padded, md5(upto(2000)::text)::uuid AS u,
       any_of('sad', 'fair', 'glad')::mood AS m, any_of('1 day', '24 hours', '1 hour', NULL)::interval AS span,
       CASE WHEN id % 500 = 0 THEN repeat(md5(id::text), 400) END AS long
FROM generate_series(1, 6000) id;
CALL on_both('CREATE TABLE s AS TABLE sample');
CALL on_both('CREATE TABLE p (LIKE sample) PARTITION BY RANGE (id);
  CREATE TABLE p1 PARTITION OF p FOR VALUES FROM (1) TO (2500);
  CREATE TABLE p2 PARTITION OF p FOR VALUES FROM (2500) TO (5000);
  CREATE TABLE p3 PARTITION OF p DEFAULT USING heap;
  INSERT INTO p TABLE sample');
VACUUM FULL avq.s, avq.p;
CALL on_both('INSERT INTO s (id, device, t) VALUES (6001, 7, ''loose''); ANALYZE s, p');
SELECT stored('avq.s'), stored('avq.p1');

CREATE FUNCTION sorts(query text, pattern text DEFAULT 'AvqSort') RETURNS text LANGUAGE sql AS $$
  SELECT same(query, true) || CASE WHEN NOT plan_has(query, pattern) THEN ', in the server' ELSE '' END
$$;
CREATE FUNCTION measured_sort(query text) RETURNS SETOF text LANGUAGE plpgsql SET search_path = avq, public AS $$
BEGIN
  RETURN QUERY EXECUTE 'EXPLAIN (ANALYZE, COSTS OFF) ' || query;
END $$;
SET max_parallel_workers_per_gather = 0;
SET search_path = avq, public;
EXPLAIN (COSTS OFF) SELECT id FROM s ORDER BY t COLLATE "C" DESC, f NULLS FIRST, id + 1;
EXPLAIN (COSTS OFF) SELECT id FROM p ORDER BY f + 1 LIMIT 5;
EXPLAIN (COSTS OFF) SELECT DISTINCT ON (device) device, f FROM s ORDER BY device, taken DESC;
RESET search_path;

CREATE VIEW orders AS
SELECT keys, sorts(format('SELECT * FROM s ORDER BY %s, id', keys)) AS whole,
       sorts(format('SELECT * FROM p ORDER BY %s, id DESC LIMIT 7 OFFSET 2', keys), 'Sort') AS few,
       sorts(format('SELECT id, t FROM s ORDER BY %s, id LIMIT 2500', keys), 'Sort') AS many,
       sorts(format('SELECT DISTINCT ON (%s) id, t, long FROM p ORDER BY %s, f DESC, id',
                    regexp_replace(keys, ' DESC| NULLS \w+', '', 'g'), keys), 'Distinct On') AS firsts
FROM unnest('{device, "device DESC NULLS LAST, taken", taken DESC, f, "f DESC, n", n NULLS FIRST, wild DESC, t,
  "padded, t DESC", u, m DESC, "span, m", long, id % 7}'::text[]) keys;
TABLE orders;
SET work_mem = '64kB';
TABLE orders;
SELECT line ~ 'Spills: [1-9]' AS spills FROM measured_sort('SELECT * FROM s ORDER BY t') line WHERE line ~ 'Spills';
RESET work_mem;

-- Over other plans, and with outputs that the server computes after the sort.
CREATE FUNCTION costly(int) RETURNS int LANGUAGE plpgsql IMMUTABLE COST 1000 AS 'BEGIN RETURN 1 / ($1 - 77); END';
SELECT sorts(query), query FROM unnest(ARRAY[
  'SELECT u, count(*), max(f) FROM s GROUP BY u ORDER BY 2 DESC, 1 LIMIT 5',
  'SELECT a.id, b.t FROM s a LEFT JOIN p b ON a.id = b.id + 9 ORDER BY b.f, a.id',
  'SELECT id, f FROM s UNION ALL SELECT -id, f FROM p ORDER BY 2, 1',
  'SELECT id, costly(id) FROM s ORDER BY device + 0, id LIMIT 3',
  'SELECT id, 1 / (id - 77) FROM s ORDER BY device + 0, id LIMIT 3',
  'SELECT id, random() < 2 FROM s ORDER BY f, id',
  'SELECT id, generate_series(1, id % 2) FROM s ORDER BY device + 0, id LIMIT 9',
  'SELECT id, (SELECT max(x) FROM generate_series(1, device) x) FROM s ORDER BY 2, 1',
  'SELECT id, s FROM s ORDER BY f, id',
  'SELECT count(*) FROM (SELECT random() a, random() b FROM s ORDER BY a, b) q WHERE a = b',
  'SELECT device + 0 FROM s ORDER BY 1 FETCH FIRST 3 ROWS WITH TIES',
  'SELECT id FROM s ORDER BY f + 0, id LIMIT 0',
  'SELECT id FROM s ORDER BY f + 0, id LIMIT (SELECT -1)',
  'SELECT id FROM s ORDER BY f + 0, id LIMIT 9223372036854775807 OFFSET 5990',
  'SELECT DISTINCT ON (device, m) device, m, id % 1 FROM s ORDER BY device, m',
  'SELECT id FROM s WHERE id < 5 ORDER BY f, id']) query;

-- Rescans, with limits and conditions that change.
SELECT sorts('SELECT q.* FROM (VALUES (3::int8), (NULL), (0), (1500)) v (k),
  LATERAL (SELECT id, k FROM p WHERE device IS DISTINCT FROM k ORDER BY f + 0, id LIMIT k OFFSET k) q');
SELECT sorts('SELECT k, (SELECT sum(id) FROM (SELECT DISTINCT ON (device) id FROM s WHERE id > k
  ORDER BY device, id) q) FROM generate_series(0, 6500, 1300) k', 'Distinct On');

-- A cursor over a sort can go backward, although it was not declared to.
CREATE FUNCTION walk(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
  rows refcursor := 'rows';
  step text;
  fetched record;
BEGIN
  OPEN rows FOR EXECUTE query;
  FOREACH step IN ARRAY '{3, PRIOR, NEXT, 2, BACKWARD 2, FORWARD 4, RELATIVE 0, LAST, NEXT, NEXT, PRIOR, ABSOLUTE 4000,
                          FIRST, PRIOR, PRIOR, 2, BACKWARD ALL, ABSOLUTE -2, 5, BACKWARD 2}'::text[] LOOP
    FOR fetched IN EXECUTE format('FETCH %s FROM rows', step) LOOP RETURN NEXT fetched::text; END LOOP;
  END LOOP;
  CLOSE rows;
END $$;
SET work_mem = '64kB';
SELECT same(format('SELECT walk(%L)', query), true), plan_has(query, 'AvqSort')
FROM unnest(ARRAY['SELECT id, t FROM s ORDER BY f, id', 'SELECT id FROM p ORDER BY f + 0, id LIMIT 20 OFFSET 1']) query;
RESET work_mem;

-- In workers.
SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET avq.fetch_cost = 0;
SET cpu_operator_cost = 1;
SELECT sorts(query), plan_has(query, 'Gather Merge') AS is_parallel FROM unnest(ARRAY[
  'SELECT id, t FROM p ORDER BY t, id', 'SELECT id FROM s ORDER BY f + 0, id LIMIT 5',
  'SELECT DISTINCT ON (device) device, id FROM p ORDER BY device, f, id']) query;
RESET ALL;

-- An index has the order already, and the settings turn it off.
CREATE INDEX ON avq.s (id);
SELECT plan_has('SELECT * FROM s ORDER BY id LIMIT 3', 'Sort');
DROP INDEX avq.s_id_idx;
SET avq.enable_distinct = off;
SELECT plan_has('SELECT DISTINCT ON (device) * FROM s', 'Distinct On');
SET avq.enable_sort = off;
SELECT plan_has('SELECT * FROM s ORDER BY f', 'AvqSort');
RESET ALL;

-- AvqWindow.
CREATE FUNCTION windows(query text) RETURNS text LANGUAGE sql AS $$
  SELECT same(query) || CASE WHEN plan_has(query, 'WindowAgg') THEN ', in the server' ELSE '' END
$$;
SET max_parallel_workers_per_gather = 0;
SET search_path = avq, public;
EXPLAIN (VERBOSE, COSTS OFF)
SELECT f - lag(f) OVER (PARTITION BY device ORDER BY taken), count(*) OVER (ORDER BY id DESC ROWS 2 PRECEDING)
FROM s ORDER BY 1;
RESET search_path;

CREATE VIEW frames AS
SELECT windows(format($$SELECT id, row_number() OVER w, ntile(7) OVER w, lag(t) OVER w, lead(n, 300, 0) OVER w,
    lag(long, -2) OVER w, first_value(t) OVER w, last_value(span) OVER w, nth_value(wild, 3) OVER w, count(*) OVER w,
    count(t) FILTER (WHERE device < 9) OVER w, sum(id) OVER w, sum(id::int8) OVER w, sum(n) OVER w, sum(wild) OVER w,
    avg(device) OVER w, avg(n) OVER w, avg(wild) OVER w, sum(f) OVER w, avg(f) OVER w, sum(id::float4) OVER w,
    min(f) OVER w, max(n) OVER w, min(t) OVER w, max(padded) OVER w, bool_or(device = 3) OVER w
  FROM p WHERE (id BETWEEN 2000 AND 2999 OR id > 5500) WINDOW w AS (%s)$$, definition)), definition
FROM unnest(ARRAY['PARTITION BY device ORDER BY id', 'ORDER BY f, id ROWS 5 PRECEDING',
  'PARTITION BY padded, m ORDER BY id DESC ROWS BETWEEN 1 FOLLOWING AND 20 FOLLOWING',
  'PARTITION BY n ORDER BY id ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING',
  'PARTITION BY span ORDER BY id ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING',
  'ORDER BY id DESC RANGE BETWEEN 30 PRECEDING AND 5 FOLLOWING',
  'ORDER BY t, id RANGE BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING']) definition
UNION ALL
SELECT windows(format('SELECT id, rank() OVER w, dense_rank() OVER w, percent_rank() OVER w, cume_dist() OVER w,
  count(*) OVER w, sum(n) OVER w, max(id) OVER w FROM s WINDOW w AS (%s)', definition)), definition
FROM unnest(ARRAY['', 'ORDER BY f', 'PARTITION BY m ORDER BY n DESC, padded', 'ORDER BY span GROUPS CURRENT ROW',
  'PARTITION BY m ORDER BY taken RANGE ''9 seconds'' PRECEDING',
  'ORDER BY device DESC RANGE BETWEEN 2 FOLLOWING AND UNBOUNDED FOLLOWING',
  'ORDER BY id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING EXCLUDE CURRENT ROW', 'ORDER BY id ROWS -1 PRECEDING']) definition;
TABLE frames;
SET work_mem = '64kB';
SELECT windows, count(*) FROM frames GROUP BY 1 ORDER BY 1;
SELECT line ~ 'Spills: 1' AS spills FROM measured_sort('SELECT t, count(*) OVER () FROM s') line WHERE line ~ 'Spills';
RESET work_mem;

SELECT windows(query), query FROM unnest(ARRAY[
  -- Several windows, some of them the server's.
  'SELECT id, rank() OVER (ORDER BY f), sum(id) OVER (PARTITION BY device), lag(id) OVER (ORDER BY id) FROM p',
  'SELECT id, rank() OVER (ORDER BY f), stddev(id) OVER (PARTITION BY device), count(*) OVER () FROM s',
  'SELECT u, sum(count(*)) OVER (ORDER BY u), rank() OVER (ORDER BY max(id)) FROM s GROUP BY u',
  'SELECT DISTINCT ON (device) id, rank() OVER (ORDER BY f) FROM s ORDER BY device, 2, 1',
  'SELECT DISTINCT rank() OVER (ORDER BY device) FROM s ORDER BY 1',
  -- Run conditions.
  'SELECT * FROM (SELECT id, row_number() OVER (PARTITION BY device ORDER BY f, id) r FROM s) q WHERE r <= 2',
  'SELECT id FROM (SELECT id, rank() OVER (ORDER BY device) r FROM s) q WHERE r = 1',
  'SELECT * FROM (SELECT id, rank() OVER (ORDER BY device, id) a, count(*) OVER (PARTITION BY m ORDER BY id) b
     FROM s) q WHERE a < 900 AND b < 500',
  'SELECT * FROM (SELECT id, rank() OVER (ORDER BY device, id) a, stddev(id) OVER (PARTITION BY m) FROM s) q WHERE a < 9',
  -- No error for a row that the server does not reach.
  'SELECT sum(1 / (id - 900)) OVER (ORDER BY id) FROM s LIMIT 5',
  'SELECT sum(1 / (id - 900)) OVER (ORDER BY id) FROM s ORDER BY 1',
  'SELECT lag(1 / (id - 6001)) OVER (ORDER BY id) FROM s ORDER BY 1',
  'SELECT 1 / (900 - row_number() OVER (ORDER BY id)) FROM s LIMIT 899',
  'SELECT row_number() OVER () FROM s WHERE 1 / (id - 900) < 5 LIMIT 1',
  'SELECT sum(x) OVER (ORDER BY id) FROM (SELECT id, 1e306::float8 x FROM s OFFSET 0) q LIMIT 179',
  'SELECT sum(x) OVER (ORDER BY id) FROM (SELECT id, 1e306::float8 x FROM s OFFSET 0) q LIMIT 180',
  'SELECT avg(x) OVER (ORDER BY id) FROM (SELECT id, id * 1e153::float8 x FROM s OFFSET 0) q',
  'SELECT ntile(0) OVER (ORDER BY f) FROM s',
  -- Rescans.
  'SELECT k, (SELECT sum(x) FROM (SELECT lag(id) OVER (PARTITION BY device ORDER BY id) x FROM s WHERE id > k) q)
     FROM generate_series(1, 3) k']) query;

CREATE ROLE regress_avq_windows;
GRANT USAGE ON SCHEMA avq, heap TO regress_avq_windows;
GRANT SELECT ON avq.s, heap.s TO regress_avq_windows;
BEGIN;
REVOKE EXECUTE ON FUNCTION lag(anyelement), sum(int) FROM PUBLIC;
SET ROLE regress_avq_windows;
SELECT same('SELECT lag(id) OVER (ORDER BY f) FROM s'), same('SELECT sum(id) OVER (ORDER BY f) FROM s');
ROLLBACK;
DROP OWNED BY regress_avq_windows;
DROP ROLE regress_avq_windows;

SET avq.enable_window = off;
SELECT windows('SELECT rank() OVER (ORDER BY f) FROM s'), plan_has('SELECT rank() OVER (ORDER BY f) FROM s', 'AvqSort');

CALL on_both('DROP TABLE s, p');
DROP VIEW orders, frames;
DROP TABLE sample;
DROP FUNCTION sorts, windows, walk, costly, measured_sort;
DROP TYPE mood;

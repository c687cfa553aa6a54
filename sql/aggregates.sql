-- needs: icu
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- The edges of the engine's aggregation, on both twins.
SET jit = off;
SET max_parallel_workers_per_gather = 0;
CREATE COLLATION regress_blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false);

-- The statement's outcome, provided that the engine aggregates for it.
CREATE FUNCTION agree(query text) RETURNS text LANGUAGE sql
  RETURN CASE WHEN plan_has(query, 'AvqAggregate|AvqDistinct') THEN same(query) ELSE 'left to the server' END;
CREATE FUNCTION ran(query text, condition text) RETURNS boolean LANGUAGE plpgsql SET search_path = avq, public AS $$
DECLARE
  plan jsonb;
BEGIN
  EXECUTE 'EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) ' || query INTO plan;
  RETURN plan @? format('strict $.** ? (%s)', condition)::jsonpath;
END $$;

-- The rows keep their order, so even the choice among equal values is the same on both.
SET avq.reorder = off;
SET enable_sort = off;
CALL on_both($$CREATE TABLE t AS
  SELECT n AS id, n % 7 AS seven, nullif(n % 3, 0) AS three, NULL::int AS never,
    (ARRAY[1.0, 1.00, 1, 0.0, 0, 2.50, 2.5, NULL])[1 + n % 8] AS scaled,
    (ARRAY['NaN', 'Infinity', '-Infinity', 0.5, 0.00000095367431640625, 2 ^ 100::numeric, NULL]::numeric[])[1 + n % 7] AS wild,
    (ARRAY['-0', 0, 'NaN', 'Infinity', '-Infinity', 0.25, NULL]::float8[])[1 + n % 7] AS real8,
    9223372036854775807 - n AS big, round(n / 7.0, n / 1000) AS growing,
    (ARRAY['a', 'A', 'ä', 'ß', 'ss', NULL])[1 + n % 6] COLLATE regress_blind AS blind,
    (ARRAY['x', 'x ', 'x  ', 'y', ''])[1 + n % 5]::bpchar AS padded,
    (ARRAY['1 day', '24 hours', '1 month', '30 days'])[1 + n % 4]::interval AS span,
    jsonb_build_object('n', round(n % 3, n % 2)) AS doc, ARRAY[round(n % 2, n % 3), NULL] AS list,
    int4range(n % 3, 5) AS stretch, (n % 4)::text::xid AS unsorted, (n % 4)::bit(2) AS unhashed, md5(n::text) AS label
  FROM generate_series(1, 12000) n;
  ANALYZE t$$);
SELECT packed_rows FROM avq_stats('avq.t');

-- Empty inputs and empty grouping sets
SELECT agree(format('SELECT count(*), count(never), count(DISTINCT label), sum(id), avg(big), sum(real8), min(label), max(scaled),
    bit_and(id), stddev(id), corr(real8, id), regr_count(real8, id), mode() WITHIN GROUP (ORDER BY id),
    percentile_cont(0.5) WITHIN GROUP (ORDER BY id), array_agg(id), rank(1) WITHIN GROUP (ORDER BY id)
  FROM t WHERE length(label) < 5 %s', grouping))
FROM unnest(ARRAY['', 'GROUP BY seven', 'GROUP BY ()', 'GROUP BY ROLLUP (seven, three)', 'GROUP BY GROUPING SETS ((), seven, ())',
                  'GROUP BY GROUPING SETS (seven, three)', 'HAVING count(*) > 0']) grouping;
SELECT agree($$SELECT seven, GROUPING(seven), count(*), sum(id) FROM t WHERE length(label) < 5 GROUP BY GROUPING SETS ((), seven, ())$$);
SELECT agree('SELECT count(*), sum(id) FROM t GROUP BY GROUPING SETS ((), ())');
SELECT agree('SELECT seven, sum(id) FILTER (WHERE seven = 2), min(label) FILTER (WHERE id < 0), avg(never), bit_and(never) FROM t GROUP BY 1');

-- NULL keys, beside those that a grouping set lacks
SELECT agree('SELECT three, never, scaled, count(*) FROM t GROUP BY 1, 2, 3');
SELECT agree('SELECT three, never, GROUPING(three, never), count(three), count(DISTINCT three) FROM t GROUP BY CUBE (1, 2)');
SELECT agree('SELECT three - 1, nullif(seven, 1), count(*) FROM t GROUP BY 1, 2');

-- Keys that are part of each other, or of an aggregate, a condition or a subquery
SELECT agree(query) FROM unnest(ARRAY[
  'SELECT seven, seven + 1, seven + 2, sum(seven), sum(seven + 1) FROM t GROUP BY CUBE (seven, seven + 1)',
  'SELECT seven, count(*) FROM t WHERE seven = 1 GROUP BY ROLLUP (seven) HAVING seven IS NULL OR seven = 1',
  'SELECT one, three, count(*) FROM (SELECT 1 AS one, three FROM t) named GROUP BY CUBE (one, three)',
  'SELECT three IS NULL, NOT (seven > 2), count(*) FROM t GROUP BY ROLLUP (three IS NULL, seven > 2)',
  'SELECT seven, (SELECT GROUPING(seven) + sum(id) + seven) FROM t GROUP BY ROLLUP (seven)',
  'SELECT seven FROM t GROUP BY 1 HAVING sum(id) IN (SELECT sum(id) FROM t other WHERE other.seven >= t.seven GROUP BY seven)',
  'SELECT unnest(ARRAY[seven, three]), generate_series(1, count(*) % 3) FROM t GROUP BY 1',
  'SELECT count(*) FROM t GROUP BY random() < 2, seven',
  'SELECT n, (SELECT sum(id * n) FROM t), (SELECT count(*) FILTER (WHERE seven = n) FROM t),
     (SELECT percentile_disc(n / 4.0) WITHIN GROUP (ORDER BY id) FROM t),
     ARRAY(SELECT seven FROM t GROUP BY 1 HAVING min(id) > n ORDER BY 1) FROM generate_series(1, 3) n']) query;
SELECT same('SELECT a, b, count(*) FROM (SELECT seven AS a, seven AS b FROM t) named GROUP BY GROUPING SETS (a, b)');

-- Types whose order is not that of signed integers or of bytes
CREATE TYPE size AS ENUM ('small', 'large');
ALTER TYPE size ADD VALUE 'medium' BEFORE 'large';
SELECT agree(format('SELECT three, min(%1$s), max(%1$s), count(DISTINCT %1$s), mode() WITHIN GROUP (ORDER BY %1$s DESC) FROM t GROUP BY ROLLUP (1)', value))
FROM unnest(ARRAY['(seven - 3)::oid', '(seven - 3)::text::xid8', '(enum_range(NULL::size))[seven]', 'pg_lsn(seven * 3e18)',
                  '(time ''22:00'' + seven * interval ''1 hour'')::timetz', '(inet ''10.0.0.253'' + seven)']) value;

-- Equal values that look different, and keys that only the server can hash
SELECT key, agree(format('SELECT count(*), min(id) FROM t GROUP BY %s', key)),
       agree(format('SELECT seven, count(DISTINCT %s) FROM t GROUP BY 1', key))
FROM unnest('{scaled, wild, real8, real8::real, blind, padded, span, doc, list, stretch, "ROW(scaled, blind)", unhashed}'::text[]) key;
SELECT agree('SELECT unsorted, count(*) FROM t GROUP BY 1');
SELECT agree('SELECT count(*) FROM t GROUP BY blind, blind COLLATE "C"');
SELECT agree('SELECT scaled::text, real8::text, count(*) FROM t GROUP BY scaled, real8, 1, 2');
SELECT agree('SELECT three, min(scaled), max(scaled), min(blind), max(blind), min(padded), max(padded), min(span), max(list) FROM t GROUP BY 1');
SELECT agree('SELECT min(real8), max(real8), sum(real8), avg(real8) FROM t WHERE real8 = 0');

-- -0, NaN and infinities, alone and in pairs. The other values are powers of two, whose sums do not round.
SELECT agree(format('SELECT sum(%1$s), avg(%1$s), min(%1$s), max(%1$s), var_pop(%1$s), stddev(%1$s), covar_pop(%1$s, id), regr_avgx(id, %1$s),
    percentile_cont(0.5) WITHIN GROUP (ORDER BY %1$s::float8 + 0) FROM t WHERE id <= 700 GROUP BY %s', value, key))
FROM unnest('{real8, real8::real, wild}'::text[]) value, unnest('{seven, id / 2, id}'::text[]) key;

-- Sums beyond 64 and 128 bits, and mixed display scales
SELECT value, agree(format('SELECT sum(%1$s), avg(%1$s), variance(%1$s), stddev_pop(%1$s), count(%1$s) FROM t', value)),
       agree(format('SELECT sum(%1$s), avg(%1$s), sum(DISTINCT %1$s) + 0.0000000000000 FROM t GROUP BY ROLLUP (seven, id / 3000)', value))
FROM unnest(ARRAY['2147483647 - id', 'big', '-big - 1', 'big::numeric * big', 'big * 1e19 * (id % 3 - 1)', 'scaled', 'growing',
                  'growing::numeric(30, 9)', 'CASE WHEN id > 11000 THEN 1e-18 ELSE big END', 'CASE WHEN id = 5000 THEN 1e-13 ELSE id END',
                  'CASE WHEN seven = 1 THEN 0.000 ELSE id END']) value;
SELECT agree('SELECT sum(CASE WHEN id < 4 THEN 9e131071 END) FROM t');

-- Floats overflow as in the server.
SELECT agree(format('SELECT %s FROM t %s', call, grouping))
FROM unnest(ARRAY['sum(1e305::float8 + id)', 'sum(1e36::real + id::real)', 'avg(id * 1e200::float8)', 'avg(1e200::float8 + id)',
                  'stddev(id * 1e160::float8)', 'corr(id * 1e160::float8, id)']) call, unnest('{"", GROUP BY three}'::text[]) grouping;

-- Other errors come only from the rows that the server would meet.
SELECT agree('SELECT sum(10 / seven) FILTER (WHERE seven > 0), string_agg((10 / seven)::text, '''') FILTER (WHERE id < 7) FROM t');
SELECT agree('SELECT sum(10 / seven) FROM t');
SELECT agree('SELECT 10 / seven, 10 / sum(seven) FROM t GROUP BY seven HAVING sum(seven) > 0');
SELECT agree('SELECT percentile_disc(1.5) WITHIN GROUP (ORDER BY id) FROM t');

-- A key is the same whether it is compressed, stored out of line, or plain.
CALL on_both($$CREATE TABLE long AS SELECT n AS id, repeat(md5((n % 5)::text), 400) AS body FROM generate_series(1, 1500) n;
  INSERT INTO long SELECT 0, repeat(md5('1'), 400);
  ALTER TABLE long ALTER body SET STORAGE EXTERNAL;
  INSERT INTO long SELECT -1, repeat(md5('2'), 400);
  ANALYZE long$$);
SELECT packed_rows, loose_pages FROM avq_stats('avq.long');
SELECT agree('SELECT body, count(*), min(id) FROM long GROUP BY 1');
SELECT agree('SELECT id % 2, count(DISTINCT body), max(body), mode() WITHIN GROUP (ORDER BY body) FROM long GROUP BY 1');

-- Columns that depend on a primary key, or that a condition makes constant
CALL on_both('ALTER TABLE t ADD PRIMARY KEY (id)');
SET enable_indexscan = off;
SELECT agree('SELECT id, label, scaled, never, doc, count(*) FROM t GROUP BY id');
SELECT agree('SELECT id, label, real8, count(*) FROM t GROUP BY id, label, real8');
SELECT agree('SELECT seven, three, count(*) FROM t WHERE seven = 3 GROUP BY 1, 2');

-- Under a LIMIT without an order, any groups will do, but they must be whole.
SELECT agree(format('SELECT count(*), min(n), max(n) FROM (SELECT count(*) AS n FROM t GROUP BY id %% 3000 %s) few', clause))
FROM unnest(ARRAY['LIMIT 1', 'LIMIT 1500 OFFSET 1400', 'LIMIT 10 OFFSET 2995', 'HAVING min(id) > 2990 LIMIT 7']) clause;
SELECT agree('SELECT count(*) FROM (SELECT DISTINCT id / 4 FROM t LIMIT 2000 OFFSET 500) few');

-- Spilling, alone and with workers, and with none of the planned workers
SET work_mem = '64kB';
CREATE VIEW spilling (query) AS VALUES
  ('SELECT id % 5000, sum(growing), max(label), avg(big) FROM t GROUP BY 1'),
  ('SELECT label, trim_scale(scaled), count(*) FROM t GROUP BY label, scaled'),
  ('SELECT seven, count(DISTINCT label), sum(id) FROM t GROUP BY 1'),
  ('SELECT id % 5000, array_agg(label ORDER BY id), percentile_disc(0.5) WITHIN GROUP (ORDER BY big) FROM t GROUP BY 1'),
  ('SELECT count(*), min(id) FROM t GROUP BY ROLLUP (blind, doc, id / 2)');
SELECT agree(query), ran(query, '@.Spills > 0') FROM spilling;
SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
\set exchanges '@."Custom Plan Provider" == "AvqAggregate" && @."Parallel Aware" == true'
SELECT agree(query), ran(query, :'exchanges'), ran(query, '@."Workers Launched" > 0') FROM spilling;
SET parallel_leader_participation = off;
SELECT agree(query) FROM spilling;
SET max_parallel_workers = 0;
SELECT agree(query), ran(query, :'exchanges'), ran(query, '@."Workers Launched" == 0') FROM spilling;
RESET max_parallel_workers;
RESET parallel_leader_participation;
SELECT agree(query), ran(query, :'exchanges') FROM (VALUES
  ($$SELECT count(*), sum(id), min(label) FROM t WHERE length(label) < 5$$),
  ($$SELECT count(*), count(DISTINCT label) FROM t WHERE length(label) < 5$$),
  ($$SELECT seven, count(*) FROM t WHERE length(label) < 5 GROUP BY GROUPING SETS ((), seven, ())$$),
  ('SELECT count(*), min(n) FROM (SELECT count(*) AS n FROM t GROUP BY id % 3000 LIMIT 5) few')) cases (query);
SELECT agree('SELECT id % 5000, sum(10 / (id - 11000)) FROM t GROUP BY 1');

-- A Gather is scanned again for each row of a nested loop, also after it was left half-way.
SET enable_material = off;
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SET enable_memoize = off;
SELECT agree(query), ran(query, :'exchanges'), ran(query, '@."Node Type" == "Gather" && @."Actual Loops" == 3') FROM (VALUES
  ('SELECT * FROM (VALUES (1), (2), (3)) v (n) LEFT JOIN (SELECT id % 5000, sum(id) AS total FROM t GROUP BY 1) g ON total % 1000 = n'),
  ('SELECT * FROM (VALUES (1), (2), (3)) v (n) LEFT JOIN (SELECT count(DISTINCT label) AS total FROM t GROUP BY seven) g ON total > n'),
  ('SELECT * FROM (VALUES (1), (2), (3)) v (n) WHERE NOT EXISTS (SELECT FROM (SELECT sum(id) AS total FROM t GROUP BY id % 5000) g WHERE total > n)')) cases (query);
RESET enable_material;

-- A failure or a cancellation in the middle of a spill leaves no file behind.
CREATE FUNCTION cancel_at(id int) RETURNS int LANGUAGE plpgsql STABLE PARALLEL RESTRICTED AS $$
BEGIN
  IF id = 11000 THEN PERFORM pg_cancel_backend(pg_backend_pid()); END IF;
  RETURN id;
END $$;
\set VERBOSITY sqlstate
SET temp_file_limit = '32kB';
SELECT count(*) FROM (SELECT label, sum(id) FROM avq.t GROUP BY 1) groups;
SET max_parallel_workers_per_gather = 0;
SELECT count(*) FROM (SELECT label, sum(id) FROM avq.t GROUP BY 1) groups;
RESET temp_file_limit;
SELECT plan_has('SELECT label, sum(cancel_at(id)) FROM t GROUP BY 1', 'AvqAggregate');
SELECT label, sum(cancel_at(id)) FROM avq.t GROUP BY 1;
SELECT count(*) FROM pg_ls_dir('base/pgsql_tmp') name WHERE name LIKE 'pgsql_tmp' || pg_backend_pid() || '.%';

CALL on_both('DROP TABLE t, long');
DROP VIEW spilling;
DROP TYPE size;
DROP FUNCTION agree, ran, cancel_at;
DROP COLLATION regress_blind;

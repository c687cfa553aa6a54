-- Single rows are read straight from the buffers: only the columns wanted, and with no cached block.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET max_parallel_workers_per_gather = 0;

CREATE FUNCTION buffers_of(query text) RETURNS int LANGUAGE plpgsql SET search_path = avq, public AS $$
DECLARE
  plan jsonb;
BEGIN
  EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT JSON) ' || query INTO plan;
  RETURN (plan #>> '{0,Plan,Shared Hit Blocks}')::int + (plan #>> '{0,Plan,Shared Read Blocks}')::int;
END $$;

CREATE FUNCTION by_plan(node text, query text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  IF NOT plan_has(query, node) THEN RAISE 'the plan has no %', node; END IF;
  RETURN same(query, true);
END $$;


SET avq.reorder = off;
CALL on_both($$CREATE TABLE t AS
  SELECT n AS id, abs(hashint4(n)) % 40000 AS k, md5(n::text)::uuid AS trace, (n % 977 / 8.0)::numeric(9, 3) AS price,
    CASE WHEN n % 3 > 0 THEN 'item ' || abs(hashint4(n)) % 1000 || ' in ' || md5((n / 9)::text) END AS note,
    (ARRAY['red', 'green', NULL, 'blue'])[1 + abs(hashint4(-n)) % 4]::char(7) AS shade,
    jsonb_build_object('n', n % 50, 'tag', md5(n::text)) AS doc, point(n % 200, n / 200) AS spot
  FROM generate_series(1, 40000) n$$);
RESET avq.reorder;
CALL on_both('ALTER TABLE t ADD PRIMARY KEY (id); CREATE INDEX ON t (k); CREATE INDEX ON t USING gist (spot);
  ALTER TABLE t ADD late int DEFAULT 7; CREATE TABLE child (id int REFERENCES t); ANALYZE t');
SELECT stored('avq.t');

-- A new connection reads the same few pages for a row as one that has read it before.
\c
SET max_parallel_workers_per_gather = 0;
SET avq.enable_scan = off;
SET enable_seqscan = off;
SET enable_bitmapscan = off;
SET enable_sort = off;
SELECT buffers_of('SELECT * FROM t WHERE id = 1') AS warm_catalogs \gset
SELECT buffers_of('SELECT * FROM t WHERE id = 31234') AS first \gset
SELECT :first BETWEEN 8 AND 30, buffers_of('SELECT * FROM t WHERE id = 31234') = :first;

SELECT by_plan('Index Scan', 'SELECT * FROM t WHERE k BETWEEN 100 AND 900 ORDER BY k, id');
SELECT by_plan('Index Scan', 'SELECT t FROM t ORDER BY id');
SELECT by_plan('Index Scan Backward', 'SELECT note, late FROM t WHERE shade > ''c'' ORDER BY id DESC');
SELECT by_plan('Nested Loop', 'SELECT n, note, doc FROM generate_series(1, 39000, 70) n,
  LATERAL (SELECT * FROM t WHERE id BETWEEN n AND n + n % 23 ORDER BY id OFFSET 0) q');
SELECT by_plan('Index Scan', 'SELECT id, (SELECT count(*) FROM t u WHERE u.k = t.k AND u.shade = t.shade) FROM t WHERE id < 300 ORDER BY id');
SELECT by_plan('Order By', 'SELECT id, note FROM t ORDER BY spot <-> point(50.3, 20.4) LIMIT 5');
SELECT by_plan('Index Scan', 'SELECT xmax, tableoid > 0, age(xmin) >= 0, price FROM t WHERE id = 77');
SET enable_sort = on;
SELECT by_plan('Tid Scan', $$SELECT count(note) > 0 FROM t WHERE ctid IN ('(9,1)', '(9,2)', '(9,3)')$$);
SET enable_indexscan = off;
SET enable_bitmapscan = on;
SELECT by_plan('Bitmap Heap', 'SELECT id, note FROM t WHERE k < 9000 AND note LIKE ''%7 in%'' ORDER BY id');
SET work_mem = '64kB';
SELECT by_plan('Bitmap Heap', 'SELECT sum(price), count(shade) FROM t WHERE k < 30000 AND id > 5');
RESET work_mem;
-- The key is not decoded for a page that needs no recheck.
SELECT buffers_of('SELECT max(price) FROM t WHERE k < 100') + 50 < buffers_of('SELECT max(price), max(k) FROM t WHERE k < 100');
SET enable_indexscan = on;
SET enable_bitmapscan = off;

-- A column costs pages only if the plan names it, even where its parent could have had all.
SELECT buffers_of('SELECT max(u.price) FROM generate_series(1, 39000, 390) n JOIN t u ON k = n') AS one,
       buffers_of('SELECT max(u.price), max(note), max(doc::text), max(trace::text) FROM generate_series(1, 39000, 390) n JOIN t u ON k = n') AS more \gset
SELECT :one < 100 * 7, :more - :one BETWEEN 100 * 3 AND 100 * 16;
-- Neighbours are fetched together.
SELECT buffers_of('SELECT note, doc FROM t ORDER BY id') < 40000 / 5;

-- Foreign key checks, updates and CLUSTER fetch rows too.
RESET ALL;
SET max_parallel_workers_per_gather = 0;
CALL on_both('INSERT INTO child SELECT generate_series(1, 40000, 4000)');
SELECT same('INSERT INTO child VALUES (0) RETURNING id');
SELECT same('UPDATE t SET note = note || ''!'' WHERE k < 50 RETURNING id, note, doc, late');
SELECT same('TABLE t');
CALL on_both('CLUSTER t USING t_k_idx');
SET enable_sort = off;
CALL on_both('CLUSTER t USING t_pkey');
RESET enable_sort;
SELECT same('TABLE t', true), stored('avq.t');

-- An equality on a scattered key skips the blocks that lack it.
CALL on_both('CREATE TABLE keyed (n int, trace uuid, hash bigint, small int, digest text, raw bytea)');
DO $$BEGIN FOR part IN 0..19 LOOP
  CALL on_both(format('INSERT INTO keyed SELECT n, nullif(md5(n::text), md5(''9''))::uuid, hashint8extended(n, 1), hashint4(n / 2),
    md5((-n)::text), sha224(n::text::bytea) FROM generate_series(%s, %s) n', part * 3000, part * 3000 + 2999));
END LOOP; END$$;
CREATE FUNCTION skipping(condition text) RETURNS text LANGUAGE plpgsql SET search_path = avq, public AS $$
DECLARE
  query text := 'SELECT n FROM keyed WHERE ' || condition;
  plan jsonb;
BEGIN
  EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
  RETURN same(query) || CASE WHEN (plan #>> '{0,Plan,Blocks Skipped}')::int >= 10 THEN ', most skipped' ELSE '' END;
END $$;
SELECT condition, skipping(condition) FROM (VALUES
  ($$trace = md5('31234')::uuid$$), ($$trace = md5('absent')::uuid$$), ($$trace IS NULL$$), ($$trace <> md5('1')::uuid$$),
  ($$trace IN (md5('5')::uuid, NULL, md5('59999')::uuid)$$), ($$trace = md5('5')::uuid OR hash = hashint8extended(7000, 1)$$),
  ($$trace = md5('5')::uuid OR trace > 'fff00000000000000000000000000000'$$),
  ($$hash = hashint8extended(44444, 1)$$), ($$hash = 5$$), ($$hash = 5.0$$),
  ($$small = hashint4(777)$$), ($$small = hashint4(777)::bigint$$), ($$small = hashint4(777) + 4294967296$$),
  ($$digest = md5('-123')$$), ($$digest = md5('-123')::name$$), ($$digest::bpchar = md5('-123')::char(40)$$),
  ($$raw = sha224('50000')$$)) conditions (condition);
SET avq.enable_skipping = off;
SELECT skipping($$trace = md5('31234')::uuid$$);
RESET avq.enable_skipping;

-- A condition is charged for the values that it runs on, so an index on long values is taken when it wins.
CALL on_both($$CREATE TABLE notes AS SELECT n, md5(n::text) || ' ' || md5((-n)::text) AS own, 'kind ' || n % 20 AS shared,
  jsonb_build_object('account', abs(hashint4(n)) % 5000, 'request', md5(n::text)) AS doc FROM generate_series(1, 60000) n$$);
CALL on_both('CREATE INDEX ON notes USING gin (doc jsonb_path_ops); CREATE INDEX ON notes (upper(own)); CREATE INDEX ON notes (upper(shared))');
ANALYZE avq.notes;
SELECT plan_has($$SELECT * FROM notes WHERE doc @> ANY (ARRAY(SELECT jsonb_build_object('account', n) FROM generate_series(1, 20) n))$$, 'Bitmap Index');
SELECT plan_has($$SELECT sum(n) FROM notes WHERE upper(own) < '0C'$$, 'Index Scan'),
       plan_has($$SELECT sum(n) FROM notes WHERE upper(shared) = 'KIND 3'$$, 'AvqScan');
-- Here the first pages need no recheck, and later ones do.
CALL on_both('CREATE INDEX ON notes (n)');
SET enable_seqscan = off;
SELECT by_plan('BitmapOr', $$SELECT count(*), max(own) FROM notes WHERE n < 50 OR doc @> '{"account": 7}'$$);
RESET enable_seqscan;

-- A scan that passes a few rows of each vector decodes just their strings, NULLs among them.
SELECT same(query), plan_has(query, 'AvqScan') FROM unnest(ARRAY[
  'SELECT id, note, trace FROM t WHERE price = 3.5', 'SELECT max(note), count(note) FROM t WHERE price < 1 AND note LIKE ''%1%''']) query;

CALL on_both('DROP TABLE t, child, keyed, notes');
DROP FUNCTION buffers_of, by_plan, skipping;

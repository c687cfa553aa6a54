\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- Logical numbers are far from physical ones, and past the first segment, so that mixing them up shows.
SET avq.debug_first_page = 140000;
SET avq.reorder = off;
CALL on_both($$CREATE TABLE t AS SELECT n AS id, 'text ' || n % 50 AS label FROM generate_series(1, 20000) n$$);
RESET avq.debug_first_page;
SELECT 1 FROM avq.t WHERE id IN (500, 9000) FOR UPDATE;
SELECT same('TABLE t', true), stored('avq.t');
SELECT ctid FROM avq.t WHERE id = 1;

-- Cursors go both ways, over packed and loose pages.
BEGIN;
DECLARE c SCROLL CURSOR FOR SELECT id FROM avq.t;
FETCH LAST FROM c;
FETCH BACKWARD 2 FROM c;
FETCH ABSOLUTE 501 FROM c;
MOVE BACKWARD 400 IN c;
FETCH PRIOR FROM c;
MOVE BACKWARD ALL IN c;
FETCH NEXT FROM c;
MOVE FORWARD ALL IN c;
FETCH PRIOR FROM c;
COMMIT;

-- Parallel workers.
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SELECT plan_has('SELECT sum(id) FROM t', 'Parallel');
SELECT count(*), sum(id), count(DISTINCT label) FROM avq.t;
SET max_parallel_workers_per_gather = 0;

-- By TID, and by TID range.
SELECT id FROM avq.t WHERE ctid IN ('(140000,2)', '(140002,130)', '(140000,999)', '(1,1)', '(999999,1)');
SELECT plan_has($$SELECT id FROM t WHERE ctid > '(140001,180)' AND ctid <= '(140002,2)'$$, 'Tid Range');
SELECT id FROM avq.t WHERE ctid > '(140001,183)' AND ctid <= '(140002,2)';

-- Every kind of index, by every kind of scan.
CALL on_both($$
  ALTER TABLE t ADD spot point, ADD tags int[];
  UPDATE t SET spot = point(id % 100, id / 100), tags = ARRAY[id % 7, id % 11];
  CREATE INDEX ON t (id); CREATE INDEX ON t USING hash (label); CREATE INDEX ON t USING gin (tags)$$);
VACUUM ANALYZE avq.t;
CALL on_both($$CREATE INDEX ON t USING gist (spot); CREATE INDEX ON t USING spgist (label);
               CREATE INDEX ON t ((id % 13)) WHERE id > 100; UPDATE t SET label = label WHERE id = 77$$);
CREATE TABLE queries (query text);
INSERT INTO queries VALUES
  ('SELECT * FROM t WHERE id BETWEEN 70 AND 2500'),
  ('SELECT * FROM t WHERE label = ''text 27'''),
  ('SELECT * FROM t WHERE label ^@ ''text 4'''),
  ('SELECT * FROM t WHERE spot <@ box ''(3,3),(9,40)'''),
  ('SELECT * FROM t WHERE id % 13 = 12 AND id > 100');
SET enable_seqscan = off;
SET enable_bitmapscan = off;
SELECT same(query), plan_has(query, 'Index Scan') FROM queries;
SELECT same('SELECT id FROM t ORDER BY spot <-> point ''(5.2,5.1)'' LIMIT 3', true);
RESET enable_bitmapscan;
SET enable_indexscan = off;
INSERT INTO queries VALUES ('SELECT * FROM t WHERE tags @> ''{3}''');
SELECT same(query), plan_has(query, 'Bitmap Heap') FROM queries;
RESET enable_indexscan;

-- An index-only scan visits the table only for pages that have been thawed since VACUUM.
-- From 18 on, EXPLAIN gives rows with two decimals, and counts the searches.
SET enable_bitmapscan = off;
EXPLAIN (ANALYZE, BUFFERS OFF, COSTS OFF, TIMING OFF, SUMMARY OFF) SELECT id FROM avq.t WHERE id BETWEEN 5001 AND 5010
\g |sed -e 's/[.]00 loops/ loops/' -e '/Index Searches/d'
CALL on_both('DELETE FROM t WHERE id = 5005');
EXPLAIN (ANALYZE, BUFFERS OFF, COSTS OFF, TIMING OFF, SUMMARY OFF) SELECT id FROM avq.t WHERE id BETWEEN 5001 AND 5010
\g |sed -e 's/[.]00 loops/ loops/' -e '/Index Searches/d'
RESET enable_bitmapscan;
RESET enable_seqscan;

-- Rebuilding indexes, also concurrently and in parallel.
CREATE EXTENSION amcheck;
REINDEX TABLE CONCURRENTLY avq.t;
CREATE UNIQUE INDEX CONCURRENTLY t_unique ON avq.t (id, label);
ALTER TABLE avq.t SET (parallel_workers = 2);
REINDEX INDEX avq.t_id_idx;
SELECT count(bt_index_parent_check(index, true)) FROM unnest('{avq.t_id_idx, avq.t_unique}'::regclass[]) index;
DROP EXTENSION amcheck;
CREATE UNIQUE INDEX ON avq.t ((id / 20000));
\set VERBOSITY default
CREATE INDEX ON avq.t USING brin (id);
\set VERBOSITY terse

-- Samples and statistics are the heap's.
CALL on_both('CREATE TABLE plain AS SELECT n, n % 10 AS digit FROM generate_series(1, 20000) n');
SELECT same('SELECT * FROM plain TABLESAMPLE SYSTEM (10) REPEATABLE (1)'),
       same('SELECT * FROM plain TABLESAMPLE BERNOULLI (10) REPEATABLE (1)'), stored('avq.plain');
CALL on_both('DELETE FROM plain WHERE n < 100; ANALYZE plain');
SELECT same($$SELECT reltuples, attname, n_distinct, round(correlation::numeric, 3) FROM pg_stats, pg_class
              WHERE oid = 'plain'::regclass AND schemaname = current_schema AND tablename = 'plain'$$);

-- Values outlive a block's stay in the cache, and a rescan starts afresh.
SET avq.block_cache_size = 0;
SELECT same('SELECT a.label, (SELECT max(b.n) FROM plain b WHERE b.n < a.id * 2) FROM t a WHERE id < 60');

-- A scan leaves a table in the cache only if it takes a small part of it.
CALL on_both('CREATE TABLE large AS SELECT md5(n::text)::uuid AS id FROM generate_series(1, 600000) n');
CREATE FUNCTION cached_share(cache text, on_codes boolean) RETURNS numeric LANGUAGE plpgsql
SET max_parallel_workers_per_gather = 0 AS $$
BEGIN
  PERFORM FROM avq.t;
  PERFORM set_config('avq.block_cache_size', cache, true), set_config('avq.enable_scan', on_codes::text, true);
  PERFORM same($q$SELECT count(*) FROM large WHERE id > 'a0000000000000000000000000000000'$q$);
  RETURN (SELECT total_bytes::numeric FROM memory_contexts WHERE name = 'avq blocks' AND parent = 'TopMemoryContext')
         / pg_relation_size('avq.large');
END $$;
SELECT cached_share('32MB', true) < 0.6;
SELECT cached_share('32MB', false) < 0.6;
SELECT cached_share('128MB', true) > 0.9;
DROP FUNCTION cached_share;

CALL on_both('DROP TABLE t, plain, large');
DROP TABLE queries;

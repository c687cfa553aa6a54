\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
CALL on_both($$CREATE TABLE t (id int PRIMARY KEY, kind int, label text) WITH (autovacuum_enabled = off)$$);
SELECT format('CALL on_both(%L)', format($$INSERT INTO t SELECT n, n %% 5, 'label ' || n %% 100
                                           FROM generate_series(%s, %1$s + 9999) n$$, first))
FROM generate_series(1, 40000, 10000) first \gexec
CREATE TABLE identities AS SELECT id, ctid AS tid, xmin::text AS born FROM avq.t;
CREATE VIEW rows_moved AS SELECT count(*) FROM avq.t JOIN identities i USING (id)
                          WHERE t.ctid <> i.tid OR t.xmin::text <> i.born;
CREATE FUNCTION pages() RETURNS bigint LANGUAGE sql AS $$SELECT pg_relation_size('avq.t') / 8192$$;

-- Packing keeps every ctid and xmin, and gives the space back.
SELECT stored('avq.t'), pages() > 200;
VACUUM (TRUNCATE false) avq.t;
SELECT stored('avq.t'), pages() > 200;
VACUUM avq.t;
SELECT same('TABLE t'), stored('avq.t'), pages() < 10, (TABLE rows_moved);
SELECT reltuples, relallvisible > 200, age(relfrozenxid) < 3 FROM pg_class WHERE oid = 'avq.t'::regclass;

-- Scattered changes. Dead items keep their pages loose until the indexes are cleaned.
CALL on_both('DELETE FROM t WHERE id % 50 = 0; UPDATE t SET kind = 9 WHERE id % 50 = 25');
DELETE FROM identities WHERE id % 25 = 0;
VACUUM (INDEX_CLEANUP off) avq.t;
SELECT same('TABLE t'), loose_pages > 200 FROM avq_stats('avq.t');
VACUUM avq.t;
SELECT same('TABLE t'), stored('avq.t'), pages() < 12, (TABLE rows_moved);

-- Small blocks are merged, and a lone one is left alone.
CREATE TABLE trickle (n int) USING avq WITH (autovacuum_enabled = off);
SELECT 'INSERT INTO trickle SELECT generate_series(1, 1000)' FROM generate_series(1, 4) \gexec
SELECT blocks FROM avq_stats('trickle');
VACUUM (VERBOSE) trickle;
VACUUM (VERBOSE) trickle;
SELECT blocks, packed_rows, pg_relation_size('trickle') / 8192 FROM avq_stats('trickle');

-- Aborted loads, and fifty rounds of loading and deleting, leave nothing behind.
BEGIN;
INSERT INTO trickle SELECT hashint4(n) FROM generate_series(1, 50000) n;
ROLLBACK;
VACUUM trickle;
SELECT packed_rows, pg_relation_size('trickle') / 8192 FROM avq_stats('trickle');
\set ECHO none
SELECT 'INSERT INTO trickle SELECT -1 - abs(hashint4(n) % 1000000) FROM generate_series(1, 8000) n',
       'DELETE FROM trickle WHERE n < 0', 'VACUUM trickle' FROM generate_series(1, 50) \gexec
\set ECHO all
SELECT packed_rows, heap_bytes / 8192, pg_relation_size('trickle') / 8192 FROM avq_stats('trickle');
INSERT INTO trickle VALUES (0) RETURNING ctid;

-- Locks and multixacts are forgotten once nobody holds them.
BEGIN;
SELECT 1 FROM avq.t WHERE id = 1 FOR SHARE;
SAVEPOINT inner_lock;
SELECT 1 FROM avq.t WHERE id = 1 FOR UPDATE;
COMMIT;
VACUUM (FREEZE) avq.t;
SELECT stored('avq.t'), mxid_age(relminmxid) FROM pg_class WHERE oid = 'avq.t'::regclass;

-- Indexes are vacuumed in several rounds, and by workers.
CREATE TABLE many (a int, b int) USING avq WITH (autovacuum_enabled = off);
INSERT INTO many SELECT n, -n FROM generate_series(1, 200000) n;
CREATE INDEX ON many (a);
CREATE INDEX ON many (b);
DELETE FROM many WHERE a % 20 <> 0;
SET maintenance_work_mem = '1MB';
VACUUM (PARALLEL 2) many;
RESET maintenance_work_mem;
SELECT reltuples FROM pg_class WHERE relname IN ('many', 'many_a_idx', 'many_b_idx');
SELECT count(*), stored('many') FROM many WHERE b BETWEEN -1000 AND 0;

-- CLUSTER follows the index, whatever the rows' ages, and VACUUM FULL keeps xmin.
CALL on_both('CREATE INDEX by_label ON t (label, id); CLUSTER t USING by_label');
SELECT same('TABLE t', true), stored('avq.t');
BEGIN;
CALL on_both('UPDATE t SET kind = 8 WHERE id = 20001; CLUSTER t USING t_pkey');
SELECT same('TABLE t', true), stored('avq.t');
COMMIT;
VACUUM FULL avq.t;
SELECT same('TABLE t'), stored('avq.t');
SELECT count(*) FROM avq.t JOIN identities i USING (id) WHERE t.xmin::text <> i.born AND id <> 20001;
BEGIN;
CALL on_both($$CREATE TABLE fresh AS SELECT point(n % 40, n / 40) AS spot FROM generate_series(1, 2000) n;
               CREATE INDEX by_spot ON fresh USING gist (spot); CLUSTER fresh USING by_spot$$);
SELECT same('TABLE fresh'), stored('avq.fresh');
COMMIT;

-- VACUUM FULL sorts across blocks.
CALL on_both($$CREATE TABLE spread AS SELECT hashint4(n) & 1023 AS a, hashint4(-n) & 1023 AS b
               FROM generate_series(1, 500000) n$$);
SELECT pg_relation_size('avq.spread') AS by_block \gset
VACUUM FULL avq.spread;
SELECT same('SELECT count(*), sum(a * 1024 + b), sum(hashint4(a * 1024 + b)) FROM spread'),
       stored('avq.spread'), pg_relation_size('avq.spread') < 0.85 * :by_block;

DROP VIEW rows_moved;
DROP TABLE identities, trickle, many;
CALL on_both('DROP TABLE t, fresh, spread');

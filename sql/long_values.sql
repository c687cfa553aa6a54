-- Values that the server would compress or toast are plain in blocks, and fit a page again on thaw.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET jit = off;

-- The server cannot compress gibberish. A report is the same gibberish each time, apart from its number.
CREATE FUNCTION gibberish(seed int, bytes int) RETURNS text LANGUAGE sql IMMUTABLE
  RETURN (SELECT left(string_agg(encode(sha512(int8send(seed * 10000::int8 + part)), 'hex'), '' ORDER BY part), bytes)
          FROM generate_series(0, bytes / 128) part);
CREATE FUNCTION report(n int, bytes int) RETURNS text LANGUAGE sql IMMUTABLE
  RETURN lpad(n::text, 8, '0') || gibberish(0, bytes - 8);
CREATE FUNCTION toast_of(rel regclass) RETURNS regclass LANGUAGE sql
  RETURN (SELECT reltoastrelid FROM pg_class WHERE oid = rel);
CREATE FUNCTION toasted(rel regclass, OUT live_values int) LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('SELECT count(DISTINCT chunk_id) FROM %s', toast_of(rel)) INTO live_values;
END $$;
CREATE FUNCTION state(name text DEFAULT 't') RETURNS text LANGUAGE sql
  RETURN format('%s; %s; %s toasted', same(format('SELECT md5(found::text) FROM %I found', name)),
                stored(('avq.' || name)::regclass), toasted(('avq.' || name)::regclass));
CREATE FUNCTION shrinks_by(times int) RETURNS boolean LANGUAGE plpgsql
  AS $$BEGIN RETURN pg_table_size('avq.t') * times < pg_table_size('heap.t'); END$$;

-- In a heap, these are compressed in the row, toasted, both, short and NULL.
CREATE TABLE source USING heap AS
SELECT n AS id, 0 AS mark,
       CASE n % 5 WHEN 0 THEN repeat(report(n, 500), 8) WHEN 1 THEN report(n, 5000)
                  WHEN 2 THEN report(n, 9000) || repeat('x', 20000) WHEN 3 THEN 'short' END AS body
FROM generate_series(1, 300) n;
SELECT toasted('source'), count(pg_column_compression(body)) FROM source;

-- Loads and conversions.
CALL on_both('CREATE TABLE t AS TABLE source');
SELECT state(), shrinks_by(5), count(pg_column_compression(body)) FROM avq.t;
CALL on_both($$TRUNCATE t; INSERT INTO t SELECT id, mark, body || '' FROM source$$);
SELECT state(), shrinks_by(5);
CALL on_both($$TRUNCATE t; COPY t FROM PROGRAM 'for n in $(seq 300); do printf "%s\t0\t%09000d\n" $n $n; done'$$);
SELECT state(), count(pg_column_compression(body)) FROM avq.t;
CALL on_both('DROP TABLE t; CREATE TABLE t USING heap AS TABLE source; ALTER TABLE t ADD PRIMARY KEY (id)');
ALTER TABLE avq.t SET ACCESS METHOD avq;
SELECT state(), shrinks_by(5);
CALL on_both('TRUNCATE t; INSERT INTO t TABLE source');
SELECT state();
VACUUM FULL avq.t;
SELECT state(), shrinks_by(5);
CALL on_both('TRUNCATE t; INSERT INTO t TABLE source');
CLUSTER avq.t USING t_pkey;
SELECT state(), shrinks_by(5);
ALTER TABLE avq.t SET ACCESS METHOD heap;
SELECT same('TABLE t'), toasted('avq.t');
ALTER TABLE avq.t SET ACCESS METHOD avq;

-- Thawing loaded rows. Only one that exceeds a page is toasted, and that outlasts a rollback.
BEGIN;
SELECT count(*) FROM (SELECT FROM avq.t WHERE id % 5 = 1 FOR UPDATE) locked;
SELECT toasted('avq.t');
UPDATE avq.t SET mark = 1;
DELETE FROM avq.t WHERE id < 100;
ROLLBACK;
SELECT toast_of('avq.t') AS toast \gset
VACUUM :toast;
SELECT same('TABLE t'), packed_rows, toasted('avq.t') FROM avq_stats('avq.t');
VACUUM avq.t;
SELECT state(), pg_relation_size(:'toast');

-- One VACUUM packs loose rows, and gives their TOAST back, even from pages that are all-visible.
CALL on_both('TRUNCATE t; INSERT INTO t TABLE source');
VACUUM FREEZE :toast;
SELECT array_agg((ctid, xmin)::text ORDER BY id) AS places FROM avq.t \gset
VACUUM avq.t;
SELECT state(), shrinks_by(4), pg_relation_size(:'toast'), count(pg_column_compression(body)),
       array_agg((ctid, xmin)::text ORDER BY id) = :'places' FROM avq.t;

-- Such a page has many long values, and its thaw toasts them again.
BEGIN;
DELETE FROM avq.t WHERE id = 1;
ROLLBACK;
VACUUM :toast;
SELECT same('TABLE t'), loose_pages, toasted('avq.t') > 1 FROM avq_stats('avq.t');
CALL on_both($$UPDATE t SET mark = 2 WHERE id % 7 = 0; UPDATE t SET body = body || '!' WHERE id % 11 = 0;
               DELETE FROM t WHERE id % 13 = 0;
               INSERT INTO t SELECT * FROM source WHERE id % 3 = 0 ON CONFLICT (id) DO UPDATE SET mark = 3$$);
SELECT same('TABLE t');
VACUUM avq.t;
SELECT state(), pg_relation_size(:'toast');

-- The thaw holds whatever has become of the columns and options since.
CALL on_both($$ALTER TABLE t ALTER body SET STORAGE PLAIN, SET (fillfactor = 10, toast_tuple_target = 8160),
                 ADD late text DEFAULT report(1, 1500);
               UPDATE t SET mark = 4 WHERE id % 4 = 0$$);
SELECT same('TABLE t');
CALL on_both('ALTER TABLE t ALTER body SET STORAGE EXTENDED');
VACUUM avq.t;
SELECT state();
CALL on_both('ALTER TABLE t ALTER body SET STORAGE EXTERNAL; UPDATE t SET mark = 5 WHERE id % 6 = 0');
SELECT same('TABLE t');
CALL on_both('ALTER TABLE t ALTER body SET STORAGE MAIN');
VACUUM avq.t;
SELECT state();
CALL on_both('ALTER TABLE t DROP body; UPDATE t SET mark = 6');
SELECT same('TABLE t');
CALL on_both('DROP TABLE t');

-- A value that compresses to less than a pointer stays so, as its page would hold no more.
CALL on_both($$CREATE TABLE tiny (a text, b text COMPRESSION pglz); ALTER TABLE tiny ALTER a SET STORAGE PLAIN, ALTER b SET STORAGE MAIN;
               INSERT INTO tiny VALUES (gibberish(1, 2100), repeat('x', 200));
               CREATE TABLE t (id int PRIMARY KEY, b text);
               INSERT INTO t SELECT n, b FROM tiny, generate_series(1, 400) n$$);
VACUUM avq.t;
SELECT state(), max(pg_column_size(b)) < 18 FROM avq.t;
CALL on_both('UPDATE t SET id = -id');
SELECT same('TABLE t');
CALL on_both('DROP TABLE t, tiny');

-- The limit of a value, which counts four bytes of header, and that of a row.
CALL on_both($$CREATE TABLE t AS SELECT bytes, report(bytes, bytes) FROM generate_series(65529, 65534) bytes$$);
SELECT state();
CALL on_both('CREATE INDEX ON t (bytes); INSERT INTO t TABLE t');
VACUUM avq.t;
SELECT state();
CALL on_both('UPDATE t SET bytes = -bytes');
SELECT same('TABLE t');
CALL on_both($$DROP TABLE t; CREATE TABLE t AS SELECT n, body AS a, body AS b, body AS c, body AS d, body AS e
               FROM generate_series(1, 4) n, report(n, 65531) body$$);
SELECT state();
CALL on_both('CREATE INDEX ON t (n); INSERT INTO t TABLE t');
VACUUM avq.t;
SELECT state();
CALL on_both('DELETE FROM t WHERE n = 1; UPDATE t SET a = e, n = 0 WHERE n = 2');
VACUUM avq.t;
SELECT state();

-- The limit of a page that VACUUM packs, and of a block. Full blocks are not taken for small ones.
CALL on_both($$DROP TABLE t; CREATE TABLE t (id int PRIMARY KEY, body text);
               INSERT INTO t SELECT n, n || body FROM generate_series(1, 700) n, report(0, 60000) body$$);
VACUUM avq.t;
SELECT state(), blocks FROM avq_stats('avq.t');
VACUUM FULL avq.t;
SELECT state(), blocks FROM avq_stats('avq.t');
ALTER TABLE avq.t DROP CONSTRAINT t_pkey;
VACUUM (VERBOSE, PROCESS_TOAST false) avq.t;

-- STORAGE EXTERNAL is respected, beside a column that is coded.
CALL on_both($$DROP TABLE t; CREATE TABLE t (id int, coded text, outside text); ALTER TABLE t ALTER outside SET STORAGE EXTERNAL;
               INSERT INTO t SELECT n, report(n, 3000), report(n, 3000) FROM generate_series(1, 50) n;
               CREATE INDEX ON t (id); INSERT INTO t TABLE t$$);
SELECT state();
VACUUM avq.t;
SELECT state();

-- A small load is loose, and toasted as in a heap.
CALL on_both($$DROP TABLE t; CREATE TABLE t (id int, coded text, outside text); ALTER TABLE t ALTER outside SET STORAGE EXTERNAL;
               INSERT INTO t SELECT n, report(n, 30000), report(n, 3000) FROM generate_series(1, 2) n$$);
SELECT state(), toasted('heap.t');

-- A reader that forces such rows out may be rolled back, or delete them.
CREATE FUNCTION peek(n int) RETURNS int LANGUAGE plpgsql AS $$
BEGIN
  PERFORM FROM t LIMIT 1;
  RAISE 'undo';
EXCEPTION WHEN raise_exception THEN RETURN n;
END $$;
CREATE FUNCTION purge(n int) RETURNS int LANGUAGE sql AS 'DELETE FROM avq.t WHERE id = n - 1; DELETE FROM heap.t WHERE id = n - 1; SELECT n';
CALL on_both($$TRUNCATE t; INSERT INTO t SELECT peek(n), report(n, 30000) FROM generate_series(1, 6) n$$);
SELECT toast_of('avq.t') AS toast \gset
VACUUM :toast;
SELECT same('TABLE t');
INSERT INTO avq.t SELECT purge(n), report(n, 30000) FROM generate_series(11, 14) n;
INSERT INTO heap.t VALUES (14, report(14, 30000));
VACUUM avq.t;
SELECT state();

-- The TOAST of a thaw shares the fate of a load that has yet to commit.
CALL on_both('TRUNCATE t');
BEGIN;
INSERT INTO avq.t SELECT n, report(n, 30000) FROM generate_series(1, 10) n;
SELECT count(*) FROM (SELECT FROM avq.t FOR UPDATE) locked;
SELECT toasted('avq.t');
ROLLBACK;
SELECT toasted('avq.t');
BEGIN;
CALL on_both('INSERT INTO t SELECT n, report(n, 30000) FROM generate_series(1, 10) n; DELETE FROM t WHERE id = 1');
SAVEPOINT thaw;
DELETE FROM avq.t;
ROLLBACK TO thaw;
COMMIT;
VACUUM :toast;
SELECT same('TABLE t'), toasted('avq.t');

-- An UPDATE that leaves a long key alone is HOT, and keeps the TOAST of the thaw.
CALL on_both($$DROP TABLE t; CREATE TABLE t AS SELECT n AS id, 0 AS mark, repeat(report(n, 100), 100) AS key, report(n, 9000) AS body
               FROM generate_series(1, 10) n; CREATE UNIQUE INDEX ON t (key)$$);
SELECT pg_stat_force_next_flush();
BEGIN;
CALL on_both('UPDATE t SET mark = 1');
SELECT n_tup_upd, n_tup_hot_upd FROM pg_stat_xact_all_tables WHERE relid = 'avq.t'::regclass;
SELECT n_tup_ins > 0, n_tup_del FROM pg_stat_xact_all_tables WHERE relid = toast_of('avq.t');
COMMIT;
CALL on_both($$UPDATE t SET key = overlay(key PLACING 'x' FROM 9000), body = overlay(body PLACING 'x' FROM 9000)$$);
SELECT same('TABLE t');

-- A table without TOAST, rows that fit only when compressed, and rows that never do.
CALL on_both($$DROP TABLE t; CREATE TABLE t (id int, keys int2vector);
               INSERT INTO t SELECT n, trim(repeat(n || ' ', 100))::int2vector FROM generate_series(1, 300) n;
               UPDATE t SET id = -id$$);
SELECT same('TABLE t'), toast_of('avq.t');
SELECT format('DROP TABLE t; CREATE TABLE t AS SELECT %s FROM generate_series(1, 5)',
              string_agg(format('repeat(%L, 200) AS c%s', 'x', n), ', ')) AS wide FROM generate_series(1, 480) n \gset
SET default_toast_compression = pglz;
CALL on_both(:'wide');
SELECT state();
CALL on_both('DELETE FROM t');
SELECT same($$INSERT INTO t SELECT (json_populate_record(NULL::t, json_object_agg('c' || n, gibberish(n, 200)))).*
              FROM generate_series(1, 2) copy, generate_series(1, 480) n GROUP BY copy RETURNING 1$$);
INSERT INTO avq.t SELECT (json_populate_record(NULL::avq.t, json_object_agg('c' || n, gibberish(n, 200)))).*
FROM generate_series(1, 2) copy, generate_series(1, 480) n GROUP BY copy;
CALL on_both('DROP TABLE t');

-- Values that compress to just under a pointer's size take more than one with their padding.
CALL on_both('CREATE TABLE t (a text, b text, c text, d text, e text) WITH (toast_tuple_target = 128)');
CREATE PROCEDURE store_all(storage text) LANGUAGE sql AS $$
  CALL on_both(format('ALTER TABLE t ALTER a SET STORAGE %1$s, ALTER b SET STORAGE %1$s, ALTER c SET STORAGE %1$s,
    ALTER d SET STORAGE %1$s, ALTER e SET STORAGE %1$s', storage))
$$;
CALL store_all('EXTERNAL');
SELECT same($$INSERT INTO t SELECT v, v, v, v, v FROM generate_series(1, 200), repeat('abc', 170) v RETURNING 1$$);
CALL store_all('EXTENDED');
VACUUM avq.t;
SELECT stored('avq.t'), same('DELETE FROM t RETURNING *');

-- SET STORAGE does not keep packed values from fitting their index, or their page.
CALL on_both('TRUNCATE t; ALTER TABLE t RESET (toast_tuple_target); CREATE INDEX long_key ON t (a);
  INSERT INTO t SELECT repeat(md5(n::text), 300) FROM generate_series(1, 200) n');
VACUUM avq.t;
SELECT min(pg_column_size(a)) > 9600 FROM avq.t;
CALL store_all('EXTERNAL');
CALL on_both('REINDEX INDEX long_key; DROP INDEX long_key');
CALL store_all('PLAIN');
VACUUM FULL heap.t, avq.t;
SELECT stored('avq.t'), same('TABLE t');
CALL on_both('DROP TABLE t');
DROP PROCEDURE store_all;

-- A utility statement in the middle of a small load can delete the load's rows.
CALL on_both('CREATE TABLE t (id int, body text)');
CREATE FUNCTION interrupt(n int) RETURNS int LANGUAGE plpgsql AS $$
BEGIN
  IF n = 3 THEN EXECUTE 'EXPLAIN ANALYZE DELETE FROM t WHERE id = 1'; END IF;
  RETURN n;
END $$;
CALL on_both('INSERT INTO t SELECT interrupt(n), gibberish(n, 9600) FROM generate_series(1, 4) n');
SELECT same('TABLE t');
CALL on_both('DROP TABLE t');
DROP FUNCTION interrupt;

-- A thaw toasts its values once, though the free space map names pages that a block has taken.
CALL on_both('CREATE TABLE t (id int PRIMARY KEY, body text) WITH (vacuum_truncate = off)');
INSERT INTO avq.t SELECT n, report(0, 1500) FROM generate_series(1, 200) n;
DELETE FROM avq.t;
VACUUM avq.t;
CALL on_both('INSERT INTO t SELECT n, gibberish(n, 3000) FROM generate_series(1, 100) n');
VACUUM avq.t;
CALL on_both('INSERT INTO t VALUES (0)');
SELECT pg_stat_force_next_flush();
BEGIN;
SELECT state(), same('DELETE FROM t WHERE id = 1 RETURNING id');
SELECT n_tup_ins BETWEEN 100 AND 200 FROM pg_stat_xact_all_tables WHERE relid = toast_of('avq.t');
COMMIT;
CALL on_both('DROP TABLE t');

-- Temporary tables.
CREATE TEMP TABLE scratch (LIKE source, PRIMARY KEY (id)) USING avq;
INSERT INTO scratch TABLE source;
VACUUM scratch;
SELECT stored('scratch'), toasted('scratch');
UPDATE scratch SET mark = 0;
SELECT count(*) FROM (TABLE scratch INTERSECT TABLE source) alike;

DROP TABLE scratch, source;
DROP FUNCTION state, shrinks_by, toasted, toast_of, report, gibberish, peek, purge;

-- needs: 17
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
CREATE VIEW methods AS
SELECT string_agg(relname || ' ' || coalesce(amname, 'none'), ', ' ORDER BY relname)
FROM pg_class LEFT JOIN pg_am ON pg_am.oid = relam WHERE relname ~ '^events(_[0-9])?$';

-- A partitioned table's method goes to its new partitions.
CREATE TABLE events (id int, kind int) PARTITION BY RANGE (id) USING avq;
CREATE TABLE events_1 PARTITION OF events FOR VALUES FROM (0) TO (10000);
CREATE TABLE events_2 PARTITION OF events FOR VALUES FROM (10000) TO (20000) USING heap;
ALTER TABLE events SET ACCESS METHOD DEFAULT;
CREATE TABLE events_3 PARTITION OF events FOR VALUES FROM (20000) TO (30000);
ALTER TABLE events SET ACCESS METHOD avq;
CREATE TABLE events_4 PARTITION OF events FOR VALUES FROM (30000) TO (40000);
TABLE methods;
INSERT INTO events SELECT n, n % 4 FROM generate_series(0, 39999) n;
CREATE INDEX ON events USING avq_btree (id);
VACUUM ANALYZE events;
SELECT stored('events'), count(*), sum(id) FROM events;
SELECT count(*) > 0 FROM avq_advise('public');
SELECT estimated_bytes < current_bytes FROM avq_estimate('events');

-- DEFAULT rewrites a table with whichever method is the default.
ALTER TABLE events_1 SET ACCESS METHOD DEFAULT;
SET default_table_access_method = avq;
ALTER TABLE events_2 SET ACCESS METHOD DEFAULT;
RESET default_table_access_method;
TABLE methods;
SELECT stored('events_2'), count(*), sum(id) FROM events;
DROP TABLE events;
DROP VIEW methods;

CALL on_both('CREATE TABLE t AS SELECT n AS id, n % 10 AS amount FROM generate_series(1, 20000) n; ANALYZE t');
SELECT stored('avq.t');
SELECT same($$
  MERGE INTO t USING (SELECT generate_series(10, 20020, 7) AS id) source ON t.id = source.id
  WHEN MATCHED AND amount = 0 THEN DELETE
  WHEN MATCHED THEN UPDATE SET amount = -amount
  WHEN NOT MATCHED THEN INSERT VALUES (source.id, 99)
  WHEN NOT MATCHED BY SOURCE AND t.id < 5 THEN DELETE
  RETURNING merge_action(), t.*$$);
SELECT same('TABLE t');

-- The planner now counts on an ordered index to keep its order under a list on any column.
CREATE INDEX ON heap.t (amount, id);
CREATE INDEX ON avq.t USING avq_btree (amount, id);
SET enable_seqscan = off;
SET enable_bitmapscan = off;
SELECT same(query, ordered => true), plan_has(query, 'Sort')
FROM (VALUES ('SELECT * FROM t WHERE amount > 2 AND id IN (9003, 14, 15, 4, 7777) ORDER BY amount, id')) queries (query);
CALL on_both('DROP TABLE t');

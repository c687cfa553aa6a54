\pset format unaligned
\pset tuples_only on
-- ANALYZE of a parent weighs heap and avq children alike: a tenth of the rows are open.
CREATE TABLE orders (month int, status text) PARTITION BY RANGE (month);
CREATE TABLE orders_old PARTITION OF orders FOR VALUES FROM (0) TO (9) USING avq;
CREATE TABLE orders_new PARTITION OF orders FOR VALUES FROM (9) TO (10) USING heap;
INSERT INTO orders SELECT n / 20000, CASE WHEN n >= 180000 THEN 'open' ELSE 'done' END
FROM generate_series(0, 199999) n;
CREATE TABLE archive USING avq AS TABLE orders_old;
CREATE TABLE recent () INHERITS (archive) USING heap;
INSERT INTO recent TABLE orders_new;
SELECT stored('orders_old'), stored('archive');

CREATE VIEW open_share AS
SELECT tablename, round(most_common_freqs[array_position(most_common_vals::text::text[], 'open')]::numeric, 2),
  (SELECT reltuples FROM pg_class WHERE oid = tablename::regclass)
FROM pg_stats WHERE tablename IN ('orders', 'archive') AND attname = 'status' AND inherited ORDER BY 1;

ANALYZE orders, archive;
TABLE open_share;

-- Also with the children's own locks held, and without progress reports.
BEGIN;
ANALYZE orders_old;
ANALYZE orders;
COMMIT;
TABLE open_share;
SET track_activities = off;
VACUUM orders_old;
ANALYZE orders, archive;
RESET track_activities;
TABLE open_share;
SELECT reltuples, relpages = pg_relation_size(oid) / 8192 FROM pg_class WHERE relname = 'orders_old';

DROP VIEW open_share;
DROP TABLE orders, recent, archive;

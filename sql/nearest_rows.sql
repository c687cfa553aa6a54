-- An index scan that orders by an inexact distance queues rows, which keep their system columns.
\pset format unaligned
\pset tuples_only on
SET enable_seqscan = off;
SET enable_sort = off;

-- The rows come from three transactions, and some are equal. The second index is on plain numbers.
CREATE TABLE avq.t USING avq AS
  SELECT n % 900 AS x, circle(point(n % 30, n % 900 / 30), 1 + n % 5) AS area FROM generate_series(1, 1800) n;
INSERT INTO avq.t SELECT x, area FROM avq.t WHERE x % 2 = 0;
CREATE INDEX ON avq.t USING gist (area);
CREATE INDEX ON avq.t USING gist (circle(point(x, x), 9));
ALTER TABLE avq.t ADD late text DEFAULT 'late';
INSERT INTO avq.t SELECT x, CASE WHEN x % 4 > 0 THEN area END FROM avq.t WHERE x % 7 = 0;
SELECT packed_rows, loose_pages > 0 FROM avq_stats('avq.t');

-- A heap loses the ctid of such rows, so the oracle is a scan in no order.
CREATE TABLE places USING heap AS SELECT ctid AS tid, xmin::text AS made_by, x FROM avq.t;
CREATE FUNCTION agreeing(query text, OUT is_ordered boolean, OUT found_rows int, OUT right_rows int)
LANGUAGE plpgsql SET search_path = avq, public AS $$
BEGIN
  is_ordered := plan_has(query, 'Order By');
  EXECUTE format('SELECT count(*), count(DISTINCT (turn, tid)) FILTER (WHERE places.x IS NOT NULL)
                  FROM (%s) found (turn, tid, made_by, x) LEFT JOIN places USING (tid, made_by, x)',
                 query) INTO found_rows, right_rows;
END $$;

SELECT agreeing(query) FROM unnest(ARRAY[
  'SELECT 1, ctid, xmin::text, x FROM t ORDER BY area <-> point(50, 50) LIMIT 4000',
  'SELECT 1, ctid, xmin::text, x, t FROM t ORDER BY area <-> point(50, 50) LIMIT 500',
  'SELECT 1, ctid, xmin::text, x FROM t ORDER BY circle(point(x, x), 9) <-> point(500, 0) LIMIT 500',
  'SELECT n, q.* FROM generate_series(1, 40) n,
     LATERAL (SELECT ctid, xmin::text, x FROM t ORDER BY area <-> point(n, 45) LIMIT 7) q',
  'SELECT 1, ctid, xmin::text, x FROM t ORDER BY area <-> point(50, 50) LIMIT 30 FOR UPDATE']) query;

-- An INSERT is handed the scan's own slot, and its trigger puts another row there.
CREATE TABLE avq.copied (LIKE avq.t) USING avq;
CREATE FUNCTION negate() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN new.x := -new.x; RETURN new; END';
CREATE TRIGGER negate BEFORE INSERT ON avq.copied FOR EACH ROW EXECUTE FUNCTION negate();
INSERT INTO avq.copied SELECT * FROM avq.t WHERE age(xmin) < 1000 ORDER BY area <-> point(50, 50);
SELECT count(*), sum(x) + (SELECT sum(x) FROM places) FROM avq.copied;

DROP TABLE avq.t, avq.copied, places;
DROP FUNCTION agreeing, negate;

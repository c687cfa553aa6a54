\set key CASE WHEN random(0, 1) = 0 THEN random(1, 4) ELSE random(1, 999) END
\set band random(1, 6)
\set size random(0, 1) * random(0, 400)
\set action random(1, 20)
\set ending random(1, 8)
BEGIN;
SELECT nextval('steps');
\if :action = 1
CALL refill_keys(:band, :size);
\elif :action <= 6
WITH gone AS (DELETE FROM avq.keyed WHERE id = :key RETURNING id)
SELECT count(*) AS deleted FROM gone \gset
DELETE FROM heap.keyed WHERE id = :key AND :deleted > 0;
\else
CALL insert_key(:key);
\endif
\if :ending = 1
ROLLBACK;
\else
COMMIT;
\endif

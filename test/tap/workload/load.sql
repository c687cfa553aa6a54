\set number random(1, 8)
\set size random(0, 1500)
\set action random(1, 4)
\set ending random(1, 6)
BEGIN;
SAVEPOINT attempt;
\if :action <= 2
CALL reload_batch(:number, :size);
\elif :action = 3
CALL refill_band(:number, :size / 10);
\endif
CALL edit_batch(:number, 300 + :size);
\if :ending = 1
ROLLBACK;
\elif :ending = 2
ROLLBACK TO attempt;
CALL reload_batch(:number, 500);
COMMIT;
\else
COMMIT;
\endif

\set number random(1, 4)
\set size random(1, 1200)
\set stride random(1, 700)
\set ending random(1, 5)
BEGIN;
\if :ending >= 4
SAVEPOINT attempt;
\endif
CALL write_journal(:number, :size, :stride);
\if :ending = 1
ROLLBACK;
\elif :ending = 4
ROLLBACK TO attempt;
CALL write_journal(:number, 600, :stride + 1);
COMMIT;
\else
COMMIT;
\endif

-- Half of the writes go to a few pages, where they meet.
\set key CASE WHEN random(0, 1) = 0 THEN random(1, 60) ELSE random(1, 8000) END
\set action random(1, 8)
\set ending random(1, 10)
\set eager CASE WHEN random(1, 10) = 1 THEN 1 ELSE 0 END
BEGIN;
SET LOCAL avq.debug_pack_eagerly = :eager;
SELECT nextval('steps');
SAVEPOINT attempt;
\if :action <= 2
CALL change_account(:key, 'UPDATE %s SET balance = balance + 7');
\elif :action = 3
CALL change_account(:key, 'UPDATE %s SET branch = (branch + 1) %% 100');
\elif :action = 4
CALL change_account(:key, 'UPDATE %s SET note = repeat(md5(note), :key %% 60)');
\elif :action = 5
CALL change_account(:key | 1, 'DELETE FROM %s');
\elif :action = 6
CALL upsert_account(:key);
\else
CALL lock_account((:key + 1) / 2 * 2,
                  ('{KEY SHARE, SHARE, NO KEY UPDATE, UPDATE}'::text[])[1 + :key % 4]);
\endif
\if :ending = 1
ROLLBACK;
\elif :ending = 2
ROLLBACK TO attempt;
CALL upsert_account(:key);
COMMIT;
\else
COMMIT;
\endif

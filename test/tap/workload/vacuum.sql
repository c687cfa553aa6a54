-- Clients queue here without a lock on the tables, so in the end a truncation gets its own.
\set freeze random(0, 1)
\set shrink CASE WHEN random(1, 3) = 1 THEN 1 ELSE 0 END
SELECT pg_advisory_lock(3, 0);
VACUUM (FREEZE :freeze, TRUNCATE :shrink) avq.accounts, avq.events;
VACUUM (TRUNCATE false) heap.accounts, heap.events;
SELECT pg_advisory_unlock(3, 0);

# Rechecking a concurrently updated row fetches the packed rows that it was joined to, and runs its
# bitmap scans again in a copy of the plan. The logical pages lie far past the end of the file.

setup
{
  SET avq.debug_first_page = 200000;
  CREATE TABLE payment USING avq AS SELECT n AS id, n % 20 AS job, n + 1 AS amount FROM generate_series(1, 20000) n;
  CREATE INDEX ON payment (job);
  CREATE TABLE job USING heap AS SELECT n AS id, 0 AS total FROM generate_series(1, 19) n;
  ANALYZE payment, job;
}

teardown { DROP TABLE payment, job; }

session first
step change { BEGIN; UPDATE job SET total = 100 WHERE id = 15; }
step commit { COMMIT; }

session second
setup { RESET ALL; }
step joined
{
  UPDATE job SET total = total + amount FROM payment WHERE payment.id = job.id AND payment.id BETWEEN 14 AND 15
  RETURNING job.*, payment;
}
step locked
{
  SELECT job, payment FROM job JOIN payment USING (id) WHERE payment.id BETWEEN 14 AND 15 FOR UPDATE OF job;
}
step by_bitmap
{
  SET enable_seqscan = off; SET enable_indexscan = off; SET effective_io_concurrency = 8; SET jit = off;
  EXPLAIN (COSTS OFF) SELECT sum(id) FROM payment WHERE job = 15;
}
step unread_with
{
  WITH unread AS (UPDATE job SET total = total + 1 WHERE (SELECT sum(id) FROM payment WHERE payment.job = job.id) > 0)
  SELECT 1;
}
step later_fetch
{
  DO $$ DECLARE found_job record; BEGIN
    FOR found_job IN SELECT * FROM job WHERE (SELECT sum(id) FROM payment WHERE payment.job = job.id) > 0 FOR UPDATE LOOP
      IF found_job.id = 15 THEN RAISE NOTICE 'total is %', found_job.total; END IF;
    END LOOP;
  END $$;
}
step totals { SELECT sum(total), (SELECT packed_rows FROM avq_stats('payment')) FROM job; }

permutation change joined commit totals
permutation change locked commit
permutation by_bitmap change unread_with commit totals
permutation by_bitmap change later_fetch commit

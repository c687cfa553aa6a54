# Two writers of one packed row leave one row, with both changes.

setup
{
  -- Past the first gigabyte, where a bitmap scan's prefetching would look for a missing file.
  SET avq.debug_first_page = 140000;
  SET avq.reorder = off;
  CREATE TABLE account USING avq AS SELECT n AS id, 100 AS balance FROM generate_series(1, 2000) n;
  ALTER TABLE account ADD PRIMARY KEY (id);
}
teardown { DROP TABLE account; }

session a
setup { BEGIN; }
step a_add { UPDATE account SET balance = balance + 1 WHERE id = 500; }
step a_delete { DELETE FROM account WHERE id = 500; }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_snapshot { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT balance FROM account WHERE id = 500; }
step b_add { UPDATE account SET balance = balance + 10 WHERE id = 500 RETURNING balance; }
step b_add_by_bitmap
{
  SET LOCAL enable_seqscan = off; SET LOCAL enable_indexscan = off; SET LOCAL enable_hashjoin = off;
  UPDATE account
  SET balance = balance + (SELECT count(balance) FROM account other WHERE other.id > account.id)
  WHERE id = 500 RETURNING balance;
}
step b_merge
{
  MERGE INTO account USING (VALUES (500)) wanted (id) ON account.id = wanted.id
  WHEN MATCHED THEN UPDATE SET balance = balance + 10 WHEN NOT MATCHED THEN INSERT VALUES (500, 0);
}
step b_rollback { ROLLBACK; }

session other
step vacuum { VACUUM (TRUNCATE false) account; }
step result
{
  SELECT array(SELECT balance FROM account WHERE id + 0 = 500) AS balances, loose_pages
  FROM avq_stats('account');
}

permutation result a_add b_add vacuum a_commit vacuum result
permutation a_add b_add a_rollback result
permutation a_delete b_add a_commit result
permutation a_add b_add_by_bitmap a_commit result
permutation a_delete b_merge a_commit result
permutation b_snapshot a_add a_commit vacuum b_add b_rollback result

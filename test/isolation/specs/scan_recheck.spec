# A row that was updated meanwhile is tested again by AvqScan, with the rows that it was joined to.

setup
{
  CREATE TABLE account USING avq AS SELECT n AS id, n % 10 AS kind, 0 AS balance FROM generate_series(1, 30000) n;
  CREATE TABLE rate USING avq AS SELECT n AS id, 'rate ' || n % 7 AS name FROM generate_series(1, 30000) n;
  ANALYZE account, rate;
}

teardown { DROP TABLE account, rate; }

session first
step change { BEGIN; UPDATE account SET balance = 5, kind = CASE id WHEN 11 THEN 2 ELSE kind END WHERE id IN (1, 11, 21); }
step commit { COMMIT; }

session second
setup { SET enable_mergejoin = off; SET enable_nestloop = off; }
step plan
{
  EXPLAIN (COSTS OFF) UPDATE account SET balance = balance + 1 FROM rate
  WHERE account.id = rate.id AND kind = 1 AND account.id < 30 AND name <> '';
}
step update_joined
{
  UPDATE account SET balance = balance + 1 FROM rate
  WHERE account.id = rate.id AND kind = 1 AND account.id < 30 AND name <> '' AND rate.tableoid = 'rate'::regclass
  RETURNING account.*, account.tableoid::regclass, name, rate.tableoid::regclass, rate.ctid;
}
step update_by_subqueries
{
  UPDATE account SET balance = balance + (SELECT count(*) FROM rate WHERE rate.id <= balance)
  WHERE kind = 1 AND id IN (SELECT id FROM rate ORDER BY id LIMIT 30) RETURNING *;
}
step lock_joined
{
  SELECT account, rate FROM account JOIN rate USING (id) WHERE kind = 1 AND id < 30 ORDER BY id FOR UPDATE OF account;
}

permutation plan change update_joined commit
permutation change update_by_subqueries commit
permutation change lock_joined commit

# In a recheck, the expressions of AvqScan and of its parent get the kind of slot that they were
# compiled for. A server with assertions checks that, and compiled code relies on it.

setup
{
  CREATE TABLE small AS SELECT generate_series(0, 99) AS k;
  CREATE TABLE item USING avq AS SELECT n AS id, n % 10 AS kind, 0 AS total FROM generate_series(1, 20000) n;
  ANALYZE small, item;
}

teardown { DROP TABLE small, item; }

session first
step change { BEGIN; UPDATE item SET kind = kind + 1 WHERE id IN (7, 8); }
step commit { COMMIT; }

session second
setup { SET jit = on; SET jit_above_cost = 0; }
step projected
{
  UPDATE item SET total = (SELECT count(*) FROM small WHERE k < kind) WHERE id = 7 RETURNING *;
}
step filtered
{
  UPDATE item SET total = 1 WHERE id IN (7, 8) AND (SELECT count(*) FROM small WHERE k < kind) < 9 RETURNING *;
}
step locked
{
  SELECT item, tableoid::regclass, (SELECT max(k) FROM small WHERE k < kind) FROM item WHERE id = 7 FOR UPDATE;
}
step joined
{
  UPDATE item SET total = k FROM small WHERE k = id AND id = 7 AND k <= kind RETURNING item.*;
}

permutation change projected commit
permutation change filtered commit
permutation change locked commit
permutation change joined commit

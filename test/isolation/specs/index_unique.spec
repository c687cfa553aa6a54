# A unique avq_btree makes an inserter wait for an undecided rival, as a B-tree does.
setup
{
  CREATE TABLE t AS SELECT generate_series(1, 3000) AS id;
  CREATE UNIQUE INDEX ON t USING avq_btree (id);
}
teardown { DROP TABLE t; }

session first
setup { BEGIN; }
step insert_new { INSERT INTO t VALUES (0); }
step delete_old { DELETE FROM t WHERE id = 1500; }
step commit { COMMIT; }
step rollback { ROLLBACK; }

session second
step insert_same { INSERT INTO t VALUES (0); }
step insert_old { INSERT INTO t VALUES (1500); }
step count { SELECT count(*) FROM t; }

permutation insert_new insert_same commit count
permutation insert_new insert_same rollback count
permutation delete_old insert_old commit count
permutation delete_old insert_old rollback count

# Predicate locks on an avq_btree's leaves catch phantoms, follow splits, and spare other leaves.
setup
{
  CREATE TABLE t AS SELECT 1000 * n AS id, md5(n::text) AS note FROM generate_series(1, 3000) n;
  CREATE INDEX ON t USING avq_btree (id) INCLUDE (note);
}
teardown { DROP TABLE t; }

session first
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; SET enable_seqscan = off; }
step read_low { SELECT count(*) FROM t WHERE id = 100999; }
step insert_high { INSERT INTO t VALUES (2500999); }
step first_commits { COMMIT; }

session second
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; SET enable_seqscan = off; }
step read_high { SELECT count(*) FROM t WHERE id = 2500999; }
step insert_low { INSERT INTO t VALUES (100999); }
step insert_elsewhere { INSERT INTO t VALUES (1500999); }
step second_commits { COMMIT; }

session other
step split_low { INSERT INTO t SELECT 100000 + n, md5(n::text) FROM generate_series(1, 900) n; }

permutation read_low read_high insert_high insert_low first_commits second_commits
permutation read_low read_high split_low insert_high insert_low first_commits second_commits
permutation read_low read_high insert_high insert_elsewhere first_commits second_commits

# Each transaction counts rows that the other loads as a block, so one of them must fail.

setup { CREATE TABLE entry (id int) USING avq; }
teardown { DROP TABLE entry; }

session a
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_count { SELECT count(*) FROM entry WHERE id < 0; }
step a_load { INSERT INTO entry SELECT generate_series(1, 2000); }
step a_commit { COMMIT; }

session b
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_count { SELECT count(*) FROM entry WHERE id > 0; }
step b_load { INSERT INTO entry SELECT generate_series(-2000, -1); }
step b_commit { COMMIT; }

session other
step stored { SELECT packed_rows, loose_pages FROM avq_stats('entry'); }

permutation a_count b_count a_load b_load stored a_commit b_commit
permutation a_load b_load a_count b_count stored a_commit b_commit

# One dependency alone is no cycle.
permutation a_count a_load b_load stored a_commit b_commit

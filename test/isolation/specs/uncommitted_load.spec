# A block that is being loaded is on the table's pages, but only its loader sees it.

setup { SET avq.debug_first_page = 3000; CREATE TABLE entry USING avq AS SELECT 0 AS id; }
teardown { DROP TABLE entry; }

session a
setup { BEGIN; }
step a_load { INSERT INTO entry SELECT generate_series(1, 2000); }
step a_delete { DELETE FROM entry WHERE id = 1000; }
step a_count { SELECT count(*), sum(id) FROM entry; }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_load { INSERT INTO entry SELECT generate_series(-3000, -1); }
step b_delete { DELETE FROM entry WHERE id > 0; }
step b_count { SELECT count(*), sum(id), (SELECT packed_rows FROM avq_stats('entry')) FROM entry; }
step vacuum { VACUUM (FREEZE, TRUNCATE false) entry; }
step analyze { ANALYZE entry; SELECT reltuples FROM pg_class WHERE oid = 'entry'::regclass; }

permutation a_load vacuum analyze b_delete b_count a_count a_commit b_count
permutation a_load a_delete b_load vacuum b_count a_count a_rollback vacuum b_count

# needs: 18
# ON CONFLICT on a unique avq_btree. The index's expression pauses an insert after its first look for
# a rival, so that another can get in between.

setup
{
  CREATE FUNCTION paused(id int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
  BEGIN
    PERFORM set_config('test.calls', (current_setting('test.calls')::int + 1)::text, false);
    IF current_setting('test.calls') = current_setting('test.pause_at') THEN
      PERFORM pg_advisory_xact_lock_shared(1);
    END IF;
    RETURN id;
  END $$;
  SET test.calls = 0; SET test.pause_at = 0;
  CREATE TABLE t USING avq AS SELECT generate_series(1, 3000) AS id, 0 AS hits;
  CREATE UNIQUE INDEX ON t USING avq_btree (paused(id));
}
teardown { DROP TABLE t; DROP FUNCTION paused; }

session first
setup { SET test.calls = 0; SET test.pause_at = 0; }
step hold { SELECT FROM pg_advisory_lock(1); }
step release { SELECT FROM pg_advisory_unlock(1); }
step begin { BEGIN; }
step insert { INSERT INTO t VALUES (0, 10); }
step delete { DELETE FROM t WHERE id = 1500; }
step commit { COMMIT; }
step rollback { ROLLBACK; }

session second
setup { SET test.calls = 0; SET test.pause_at = 0; }
step pause_after_look { SET test.pause_at = 2; }
step upsert { INSERT INTO t VALUES (0, 1) ON CONFLICT (paused(id)) DO UPDATE SET hits = t.hits + 1 RETURNING *; }
step skip { INSERT INTO t VALUES (1500, 1) ON CONFLICT DO NOTHING RETURNING *; }
step count { SELECT count(*), sum(hits) FROM t; }

permutation begin insert upsert commit count
permutation begin insert upsert rollback count
permutation begin delete skip commit count
permutation begin delete skip rollback count
permutation hold pause_after_look upsert insert release count
permutation hold pause_after_look upsert begin insert release rollback count

# A load that has opened an index keeps giving it TIDs, though the index is dropped meanwhile.

setup
{
  CREATE TABLE event (id int, kind int) USING avq;
  CREATE INDEX event_kind ON event (kind);
  CREATE TABLE other (id int);
  -- Taking any new table lock makes the connection read its invalidations.
  CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    IF NEW.id = current_setting('test.pause_at')::int THEN
      PERFORM pg_advisory_xact_lock(1);
      PERFORM FROM other;
    END IF;
    RETURN NEW;
  END $$;
  CREATE TRIGGER pause BEFORE INSERT ON event FOR EACH ROW EXECUTE FUNCTION pause();
}

teardown { DROP TABLE event, other; DROP FUNCTION pause; }

session holder
step hold { SELECT FROM pg_advisory_lock(1); }
step await_dead
{
  DO $$ BEGIN
    WHILE (SELECT indislive FROM pg_index WHERE indrelid = 'event'::regclass) LOOP
      PERFORM pg_sleep(0.01);
    END LOOP;
  END $$;
}
step release { SELECT FROM pg_advisory_unlock(1); }
step count { SELECT count(*), sum(id), (SELECT count(*) FROM avq_check('event')) AS problems FROM event; }

session reader
step read { BEGIN; SELECT FROM event; }
step commit { COMMIT; }

session dropper
step drop { DROP INDEX CONCURRENTLY event_kind; }
step dropped { }

session loader
step at_first { SET test.pause_at = 1; }
step at_tenth { SET test.pause_at = 10; }
step load { INSERT INTO event SELECT n, n % 3 FROM generate_series(1, 5000) n; }

permutation at_tenth hold read drop(load) load(release) commit await_dead release dropped count
permutation at_first hold read drop(load) load(release) commit await_dead release dropped count

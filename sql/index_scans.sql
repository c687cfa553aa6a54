-- needs: icu
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- Seeded scans of every kind. The heap twin has B-trees, and the avq twin has avq_btrees.
SELECT setseed(0.625);
CREATE COLLATION regress_icu (provider = icu, locale = 'de');
CREATE SEQUENCE ids;
CREATE VIEW fresh AS
SELECT nextval('ids')::int AS id,
  any_of(upto(6), upto(6), upto(6), NULL)::int2 AS few,
  CASE WHEN random() < 0.01 THEN any_of(NULL, -9223372036854775807) ELSE upto(3000) * 1000::int8 END AS many,
  CASE WHEN random() < 0.01 THEN any_of(NULL, 'NaN', 1.5) ELSE round(upto(2000) / 100.0, 2) END AS price,
  any_of(upto(50) / 4.0::float8, upto(50), 'NaN', '-0', NULL) AS real8,
  (any_of('Äpfel', 'Apfel', 'apfel', 'Zoo', NULL) || upto(40)) COLLATE regress_icu AS word,
  'https://example.org/' || CASE WHEN random() < 0.003 THEN repeat(md5(random()::text), 100) ELSE md5(upto(5000)::text) END AS link,
  timestamp '2021-03-01' + upto(5000) * interval '1 hour' AS moment,
  random() < 0.9 AS flag;
CREATE TABLE source AS SELECT fresh.* FROM generate_series(1, 12000) n, LATERAL (TABLE fresh OFFSET n * 0) fresh;
CALL on_both('CREATE TABLE t AS SELECT * FROM source WHERE id <= 6000');

CREATE TABLE shapes (keys text[], rest text, predicate text);
INSERT INTO shapes VALUES
  ('{id}', '', 'true'),
  ('{few}', '', 'true'),
  ('{many DESC}', 'INCLUDE (word, price)', 'true'),
  ('{few NULLS FIRST, word DESC NULLS LAST, price}', '', 'true'),
  ('{flag, few DESC, moment}', 'WITH (fillfactor = 100)', 'true'),
  ('{real8, many NULLS FIRST}', '', 'flag'),
  ('{link}', 'WITH (fillfactor = 10)', 'true'),
  ('{(id % 97), price DESC}', '', 'true');
CREATE TABLE constants (name text, choices text[]);
INSERT INTO constants VALUES
  ('id', '{0, 77, 6000, 6001, 11999::int8, 50000, 3000::int2}'), ('few', '{0, 2, 3::int8, 5, 9, NULL::int}'),
  ('many', '{0, 1000, 1500, 2000000, 2999000::int8, -9223372036854775807}'), ('(id % 97)', '{0, 5, 96, 97}'),
  ('price', $${1.5, 1.50, 0, 19.99, 10.005, 'NaN'}$$), ('real8', $${0, '-0'::float8, 'NaN'::float4, 12.25, 7::float4}$$),
  ('word', $${'Apfel3', 'Äpfel12', 'b', 'Zoo39', ''}$$), ('flag', '{true, false}'),
  ('link', $${'https://example.org/8', 'https://example.org/c4ca4238a0b923820dcc509a6f75849b', 'z'}$$),
  ('moment', $${'2021-03-14 02:00', date '2021-05-01', timestamptz '2021-08-01 00:00+00', 'infinity'}$$);

CREATE FUNCTION key_of(item text) RETURNS text LANGUAGE sql RETURN regexp_replace(item, ' (DESC|NULLS).*', '');
CREATE FUNCTION any_constant(key text) RETURNS text LANGUAGE sql
  AS 'SELECT any_of(VARIADIC choices) FROM constants WHERE name = key';
CREATE FUNCTION any_key_condition(key text) RETURNS text LANGUAGE sql RETURN key || CASE upto(8)
  WHEN 0 THEN any_of(' IS NULL', ' IS NOT NULL')
  WHEN 1 THEN format(' IN (%s, %s, %s)', any_constant(key), any_constant(key), any_constant(key))
  WHEN 2 THEN format(' %s ANY (ARRAY(SELECT %s FROM source WHERE id %% 1000 < %s))', any_of('=', '=', '<', '>='), key, upto(3))
  WHEN 3 THEN format(' = (SELECT %s FROM source WHERE id = %s)', key, upto(12000))
  ELSE format(' %s %s', any_of('=', '<', '<=', '>', '>='), any_constant(key)) END;

CREATE FUNCTION reversed(item text) RETURNS text LANGUAGE sql RETURN key_of(item) ||
  CASE WHEN item ~ 'DESC' THEN '' ELSE ' DESC' END ||
  CASE WHEN item ~ 'FIRST' OR (item ~ 'DESC' AND item !~ 'LAST') THEN ' NULLS LAST' ELSE ' NULLS FIRST' END;

-- Ties may come in any order, so an ordered query gives only its keys, made to look alike if equal.
CREATE FUNCTION any_scan(OUT query text, OUT ordered boolean) LANGUAGE plpgsql AS $$
DECLARE
  shape shapes := (SELECT shapes FROM shapes ORDER BY random() LIMIT 1);
  backward boolean := random() < 0.5;
  rows text := concat_ws(' AND ', 't WHERE ' || shape.predicate,
    (SELECT string_agg(any_key_condition(key_of(item)), ' AND ') FROM unnest(shape.keys || shape.keys) item
     WHERE random() < 0.4 AND item IS NOT NULL),
    (SELECT format('(%s) %s (%s)', string_agg(key_of(item), ', '), any_of('<', '<=', '>', '>='), string_agg(any_constant(key_of(item)), ', '))
     FROM unnest(shape.keys || '{id}') item HAVING random() < 0.25));
BEGIN
  ordered := random() < 0.6;
  SELECT CASE WHEN NOT ordered THEN format('SELECT %s FROM %s', any_of('id, link', string_agg(key_of(item), ', ')), rows)
    ELSE format('SELECT ROW(%s) FROM %s ORDER BY %s LIMIT %s',
      string_agg(replace(replace(key_of(item), 'price', 'trim_scale(price)'), 'real8', 'real8 + 0'), ', '), rows,
      string_agg(CASE WHEN backward THEN reversed(item) ELSE item END, ', '), any_of('5', '700', 'ALL')) END
  INTO query FROM unnest(shape.keys) item;
END $$;

-- Stops at a disagreement, and says whether each kind of scan was common.
CREATE FUNCTION run_scans(count int) RETURNS text LANGUAGE plpgsql
SET enable_seqscan = off SET enable_sort = off SET jit = off SET max_parallel_workers_per_gather = 0 AS $$
DECLARE
  kinds text[] := '{Index Scan using, Index Only Scan using, Scan Backward, Bitmap Index Scan}';
  seen text[] := '{}';
  scan record;
  outcome text;
BEGIN
  FOR i IN 1..count LOOP
    scan := any_scan();
    PERFORM set_config('enable_indexonlyscan', (random() < 0.6)::text, true),
            set_config('enable_bitmapscan', (random() < 0.6)::text, true);
    BEGIN
      outcome := same(scan.query, scan.ordered);
    EXCEPTION WHEN raise_exception THEN
      RAISE '%: %', scan.query, SQLERRM;
    END;
    IF outcome !~ '^\d+ rows$' THEN RAISE '%: %', scan.query, outcome; END IF;
    seen := seen || ARRAY(SELECT kind FROM unnest(kinds) kind WHERE plan_has(scan.query, kind));
  END LOOP;
  RETURN (SELECT format('%s common kinds, %s problems', count(*) FILTER (WHERE cardinality(array_positions(seen, kind)) > count / 20),
            (SELECT count(*) FROM pg_index, avq_check(indexrelid) WHERE indrelid = 'avq.t'::regclass))
          FROM unnest(kinds) kind);
END $$;

SELECT format('CREATE INDEX ON %s.t USING %s (%s) %s WHERE %s', side, method, array_to_string(keys, ', '), rest, predicate) AS statement
INTO statements FROM shapes, (VALUES ('heap', 'btree'), ('avq', 'avq_btree')) sides (side, method);
DO $$DECLARE next text; BEGIN FOR next IN TABLE statements LOOP EXECUTE next; END LOOP; END$$;
VACUUM ANALYZE heap.t, avq.t;
SELECT run_scans(200);

-- With tails, split pages and dead entries.
CALL on_both('INSERT INTO t SELECT * FROM source WHERE id > 6000 ORDER BY md5(id::text);
  UPDATE t SET few = 5 - few, many = many + 500 WHERE id % 7 = 0; DELETE FROM t WHERE id BETWEEN 2000 AND 4000');
SELECT bool_and(loose_pages > 0) FROM pg_index, avq_stats(indexrelid) WHERE indrelid = 'avq.t'::regclass;
SELECT run_scans(300);

-- Merge joins mark and restore, within a run and across pages.
SET enable_hashjoin = off;
SET enable_nestloop = off;
SET enable_material = off;
SET enable_sort = off;
SELECT same(query), plan_has(query, 'Merge Join'), plan_has(query, 'Materialize|Sort') FROM (VALUES
  ('SELECT count(*), sum(b.many) FROM t a JOIN t b USING (many)'),
  ('SELECT count(*), sum(a.id::int8 * b.id) FROM t a JOIN t b USING (few) WHERE a.id % 500 = 0 AND b.id + a.id > 0'),
  ('SELECT count(*) FROM t a JOIN t b USING (link)')) queries (query);
RESET ALL;

-- A cursor turns round at any place.
CREATE FUNCTION wander(side text, steps int[]) RETURNS int[] LANGUAGE plpgsql SET enable_sort = off AS $$
DECLARE
  rows refcursor;
  step int;
  id int;
  visited int[];
BEGIN
  OPEN rows SCROLL FOR EXECUTE format('SELECT id FROM %I.t WHERE id > 500 AND id <= 9000 ORDER BY id', side);
  FOREACH step IN ARRAY steps LOOP
    FETCH RELATIVE step FROM rows INTO id;
    visited := visited || id;
  END LOOP;
  CLOSE rows;
  RETURN visited;
END $$;
SELECT wander('avq', steps) = wander('heap', steps), cardinality(array_remove(wander('avq', steps), NULL)) > 250
FROM (SELECT array_agg(any_of(1, -1, 2, 150, -140, 17, -16, any_of(3000, -3000))) FROM generate_series(1, 400)) walk (steps);

-- With merged pages.
CALL on_both('DELETE FROM t WHERE id % 3 > 0 OR few = 2');
VACUUM ANALYZE heap.t, avq.t;
SELECT run_scans(200);

CALL on_both('DROP TABLE t');
SET client_min_messages = warning;
DROP TABLE source, shapes, constants, statements;
DROP SEQUENCE ids CASCADE;
DROP COLLATION regress_icu;

-- jsonb is stored as parts, and expressions on its paths read only those.
SELECT setseed(0.5);
CREATE FUNCTION odd_json(depth int) RETURNS jsonb LANGUAGE plpgsql AS $$
BEGIN
  RETURN CASE upto(CASE WHEN depth > 0 THEN 8 ELSE 5 END)
    WHEN 0 THEN to_jsonb(any_of('', 'a', 'b', '0', '5', 'it''s'))
    WHEN 1 THEN to_jsonb(any_of(0, 5, 5.0, -2.50, 1e30, 3000000000))
    WHEN 2 THEN to_jsonb(upto(2) = 0)
    WHEN 3 THEN 'null'
    WHEN 4 THEN any_of('{}'::jsonb, '[]')
    WHEN 5 THEN jsonb_build_array(odd_json(depth - 1), odd_json(depth - 1))
    ELSE jsonb_build_object(any_of('a', 'b', '0', '-1', ''), odd_json(depth - 1), any_of('a', 'b'), odd_json(depth - 1)) END;
END $$;

CREATE TABLE source USING heap AS
SELECT n AS id,
  CASE WHEN n % 50 <> 0 THEN jsonb_build_object(
    'seq', n, 'day', 'day ' || to_char(n / 500, 'FM00'), 'version', 3, 'micros', n * 1000000007::bigint + upto(1000),
    'price', round(n / 100.0, upto(3)), 'maybe', CASE WHEN n % 7 <> 0 THEN n / 10 END, 'token', md5(n::text),
    'http', jsonb_build_object('method', any_of('GET', 'PUT', 'get'), 'status', any_of(200, 404, 504)),
    'mixed', CASE WHEN n % 3 = 0 THEN to_jsonb(upto(9)) WHEN n % 3 = 1 THEN to_jsonb(upto(9)::text) ELSE odd_json(0) END,
    'rare ' || upto(3000), n)
    || CASE WHEN n > 7000 THEN jsonb_build_object('late', n % 5, 'tags', jsonb_build_array('x', 't' || n % 3)) ELSE '{}' END
  END AS doc,
  CASE WHEN n % 9 <> 0 THEN odd_json(2) END AS odd
FROM generate_series(1, 8000) n;
CALL on_both('CREATE TABLE t AS TABLE source; ANALYZE t');
SELECT stored('avq.t');
SELECT attname, 'paths' = ANY (codecs) AS as_parts FROM avq_column_stats('avq.t');
SELECT same('SELECT *, pg_column_size(doc), pg_column_size(odd) FROM t');

CREATE FUNCTION scan_of(query text) RETURNS jsonb LANGUAGE plpgsql SET search_path = avq, public AS $$
DECLARE
  plan jsonb;
BEGIN
  EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) ' || query INTO plan;
  RETURN jsonb_path_query_first(plan, 'strict $.** ? (@."Custom Plan Provider" == "AvqScan")');
END $$;
CREATE TABLE conditions (place serial, condition text) USING heap;
CREATE VIEW outcomes AS
SELECT condition, same('SELECT id FROM t WHERE ' || condition) AS same,
       scan_of('SELECT id FROM t WHERE ' || condition) -> 'Vectors Skipped' AS skipped
FROM conditions ORDER BY place;

-- Conditions skip the vectors, of 8, whose bounds rule them out.
INSERT INTO conditions (condition) VALUES
  ($$doc ->> 'seq' = '4242'$$), ($$doc ->> 'seq' = '04242'$$), ($$doc ->> 'seq' IN ('1', '7999', 'x', NULL)$$),
  ($$doc ->> 'seq' <> '4242'$$), ($$doc ->> 'seq' < '2'$$), ($$doc -> 'seq' = '4242.0'$$),
  ($$doc ->> 'day' = 'day 03'$$), ($$'day 02' > doc ->> 'day' COLLATE "C"$$), ($$doc ->> 'day' >= 'day 15'$$),
  ($$doc ->> 'day' LIKE '% 1_'$$), ($$doc #>> '{day}' = (SELECT 'day 07')$$), ($$doc['day'] = '"day 00"'$$),
  ($$doc ->> 'version' = '4'$$), ($$doc ->> 'price' = '42.0'$$), ($$doc ->> 'price' = '42'$$),
  ($$doc ->> 'token' = md5('77')$$), ($$doc ->> 'nowhere' = 'x'$$), ($$doc ->> 'rare 7' IS NOT NULL$$),
  ($$doc ? 'late'$$), ($$doc ?| '{late,tags}'$$), ($$doc ?& '{late,seq}'$$), ($$NOT doc ? 'late'$$),
  ($$doc -> 'tags' ? 't1'$$), ($$doc -> 'late' IS NOT NULL$$), ($$doc -> 'maybe' IS NULL$$), ($$doc ->> 'maybe' IS NULL$$),
  ($$doc @> '{"seq": 4242.00}'$$), ($$doc @> '{"day": "day 05", "http": {"method": "GET", "status": 404}}'$$),
  ($$'{"price": 42}' <@ doc$$), ($$doc @> '{"tags": ["t1"]}'$$), ($$doc @> '{"maybe": null, "late": 1}'$$),
  ($$doc ->> 'seq' = '5' OR doc ->> 'day' = 'day 15'$$),
  ($$(doc ->> 'seq')::int = 4242$$), ($$(doc -> 'seq')::smallint < 100$$), ($$(doc ->> 'maybe')::int IN (5, 790)$$),
  ($$(doc ->> 'price')::numeric BETWEEN 41.95 AND 42.05$$), ($$(doc ->> 'price')::float8 > 79.5$$),
  ($$(doc ->> 'micros')::bigint < 1e11::bigint$$), ($$(doc ->> 'version')::int > 3$$), ($$(doc ->> 'late')::int = 2$$);
TABLE outcomes;

-- A cast that could fail in a block skips nothing there, and fails as on a heap.
SELECT same('SELECT id FROM t WHERE ' || condition) ~ '^(22P02|22003|22023) ' AS fails
FROM unnest(ARRAY[$$(doc ->> 'micros')::int = -1$$, $$(doc ->> 'price')::int = -1$$, $$(doc ->> 'mixed')::int = -1$$,
                  $$(doc ->> 'day')::numeric = -1$$, $$(doc -> 'day')::int = -1$$]) condition;
SELECT same($$SELECT id FROM t WHERE (doc -> 'maybe')::int = -1$$) IS NOT NULL AS agree;
SELECT same($$SELECT id FROM t WHERE CASE WHEN id % 3 = 0 THEN (doc ->> 'mixed')::int = 5 END$$);
SELECT same($$SELECT id FROM t WHERE (doc ->> 'price')::numeric > 0 LIMIT 1$$);

-- Every operator on every shape: as a condition, a group key and a value.
CREATE TABLE subjects USING heap AS
SELECT unnest(ARRAY['odd', $$odd -> 'a'$$, $$odd -> 'a' -> 'b'$$, $$odd #> '{a,0}'$$, $$odd['b'][-1]$$, $$odd['0']$$,
                    $$odd -> ''$$, 'odd -> 0', $$doc -> 'mixed'$$, $$doc -> 'http'$$, $$doc #> '{tags,1}'$$]) AS subject;
CREATE TABLE tests USING heap AS
SELECT unnest(ARRAY[$$(%s) ->> 'a' = '5'$$, $$(%s) #>> '{}' = '5'$$, $$(%s) #>> '{" +1"}' > 'a'$$, $$(%s) ->> 'b' IS NULL$$,
                    $$(%s) -> 'b' IS NULL$$, $$(%s) ? 'a'$$, $$(%s) ?| '{0,status}'$$, $$(%s) ?& '{}'$$, $$(%s) = '5'$$,
                    $$(%s) @> '5'$$, $$(%s) @> '{}'$$, $$(%s) @> '["a"]'$$, $$(%s) @> '{"a": {}}'$$,
                    $$(%s) @> '{"a": {"b": 5}}'$$, $$(%s) @> '{"a": [], "b": "a"}'$$, $$jsonb_typeof(%s) = 'object'$$]) AS test;
SELECT count(*) AS queries, count(*) FILTER (WHERE outcome !~ '^\d+ rows$') AS errors,
       count(*) FILTER (WHERE outcome <> '0 rows') AS with_rows
FROM subjects, tests, format(test, subject) expression,
     unnest(ARRAY['SELECT sum(id) FROM t WHERE %s HAVING count(*) > 0', 'SELECT %s, sum(id) FROM t GROUP BY 1']) query,
     same(format(query, expression)) outcome;
SELECT subject, same(format('SELECT id, %1$s, (%1$s) #>> ''{}'' FROM t WHERE NOT (%1$s) @> ''{"b": 5}''', subject)) FROM subjects;

-- Scans, aggregates and joins read just the paths that they use, unless something needs the whole.
CALL on_both($$CREATE TABLE names AS SELECT * FROM (VALUES ('GET', 'read'), ('PUT', 'write')) v(method, name); ANALYZE names$$);
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SET enable_nestloop = off;
SELECT same(query), scan_of(query) -> 'Paths Read' AS paths
FROM unnest(ARRAY[
  $$SELECT doc ->> 'day', doc -> 'http' FROM t WHERE doc ? 'late'$$,
  $$SELECT doc #>> '{http,method}', avg((doc ->> 'seq')::int), count(*) FILTER (WHERE doc ? 'tags') FROM t GROUP BY 1$$,
  $$SELECT DISTINCT doc ->> 'late' FROM t$$,
  $$SELECT name, max(doc ->> 'token') FROM t JOIN names ON method = doc -> 'http' ->> 'method' GROUP BY 1$$,
  $$SELECT id, doc ->> 'day' FROM t WHERE (doc ->> 'seq')::int + id < 90 ORDER BY id DESC LIMIT 3$$,
  $$SELECT doc, odd -> 'a' FROM t WHERE doc ->> 'seq' = '7'$$,
  $$SELECT t FROM t WHERE doc ->> 'seq' = '7'$$,
  $$SELECT doc ->> ('rare ' || id % 9), doc ->> 'day' FROM t$$,
  $$SELECT count(doc), max(doc ->> 'day') FROM t$$]) query;
RESET ALL;
SELECT plan_has($$SELECT doc ->> 'day', count(*) FROM t GROUP BY 1$$, 'AvqAggregate');

CALL on_both($$CREATE TABLE wide AS SELECT jsonb_build_object('n', n % 10, 'noise', md5(n::text) || md5((-n)::text)) AS doc
               FROM generate_series(1, 30000) n$$);
\c
CREATE VIEW buffers AS
SELECT (scan ->> 'Shared Hit Blocks')::int + (scan ->> 'Shared Read Blocks')::int AS buffers
FROM scan_of(current_setting('test.query')) scan;
SET test.query = $$SELECT count(*) FROM wide WHERE doc @> '{"n": 5}' AND doc ? 'noise'$$;
SELECT buffers < 25 AS few FROM buffers;
SET test.query = $$SELECT count(*) FROM wide WHERE doc ->> 'noise' > 'a'$$;
SELECT buffers > 100 AS many FROM buffers;

-- A count of skipped vectors would tell of the rows that a policy hides.
CREATE ROLE regress_jsonb_reader;
GRANT USAGE ON SCHEMA avq TO regress_jsonb_reader;
GRANT SELECT ON avq.t TO regress_jsonb_reader;
ALTER TABLE avq.t ENABLE ROW LEVEL SECURITY;
CREATE POLICY even ON avq.t USING (id % 2 = 0);
SET ROLE regress_jsonb_reader;
SELECT scan_of('SELECT id FROM t WHERE ' || condition) -> 'Vectors Skipped' AS skipped
FROM unnest(ARRAY[$$(doc ->> 'seq')::int = 4243$$, $$doc ->> 'seq' = '4243'$$, $$doc ? 'late'$$]) condition;
RESET ROLE;
DROP OWNED BY regress_jsonb_reader;
DROP ROLE regress_jsonb_reader;

-- Fetches, changed rows on loose pages, and packing them again.
CALL on_both('CREATE INDEX ON t (id)');
SET enable_seqscan = off;
SELECT same('SELECT * FROM generate_series(1, 8000, 37) n, LATERAL (SELECT * FROM t WHERE id = n OFFSET 0) found');
SELECT same('SELECT * FROM t WHERE id BETWEEN 900 AND 1200');
RESET enable_seqscan;
CALL on_both($$UPDATE t SET doc = doc || '{"day": 7}' WHERE doc ->> 'seq' LIKE '%11'; DELETE FROM t WHERE doc @> '{"late": 3}'$$);
CREATE VIEW totals AS SELECT same($$SELECT doc -> 'day', count(*), min(doc::text) FROM t WHERE doc ? 'http' GROUP BY 1$$);
TABLE totals;
VACUUM FREEZE avq.t;
TABLE totals;
SELECT same('TABLE t'), (SELECT count(*) FROM avq_check('avq.t')) AS problems;

-- Among others: documents that are too deep for parts, and ones that are stored elsewhere.
CALL on_both($$CREATE TABLE hard AS
  SELECT n AS id, CASE n % 400
    WHEN 0 THEN (repeat('{"a": ', 200) || n || repeat('}', 200))::jsonb
    WHEN 1 THEN (SELECT jsonb_object_agg(md5((n + k)::text), k) || '{"n": 5}' FROM generate_series(1, 3000) k)
    ELSE ('{"n": ' || n || ', ' || repeat('"a": {', 30) || '"a": ' || n % 3 || repeat('}', 31))::jsonb END AS doc
  FROM generate_series(1, 2000) n$$);
SELECT stored('avq.hard'), 'paths' = ANY (codecs) AS as_parts FROM avq_column_stats('avq.hard') WHERE attname = 'doc';
SELECT same(query) FROM unnest(ARRAY['TABLE hard', $$SELECT id FROM hard WHERE doc @> '{"n": 5}'$$,
  $$SELECT id FROM hard WHERE (doc ->> 'n')::int < 9$$,
  format('SELECT doc #>> %L, count(*) FROM hard GROUP BY 1', array_fill('a'::text, '{31}'))]) query;

-- Objects that are nearly alike take a few bytes each.
CREATE TABLE alike USING avq AS
SELECT (SELECT jsonb_object_agg('probe_' || k, jsonb_build_object('name', md5(k::text), 'v', CASE WHEN k = n % 60 THEN n ELSE k END))
        FROM generate_series(1, 60) k) AS doc
FROM generate_series(1, 1500) n;
SELECT pg_relation_size('alike') < 100000 AS small;

CALL on_both('DROP TABLE t, names, wide, hard');
DROP VIEW outcomes, buffers, totals;
DROP TABLE source, conditions, subjects, tests, alike;
DROP FUNCTION odd_json, scan_of;

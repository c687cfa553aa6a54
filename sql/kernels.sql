-- Each kernel of the engine gives the server's results and errors, on edge values and on every
-- instruction set. A kernel that has no case here fails the test.
SET timezone = 'America/New_York';
SET max_parallel_workers_per_gather = 0;
SET enable_hashagg = off;
SET enable_sort = off;
SET jit = off;
SET plan_cache_mode = force_generic_plan;

-- Fourteen values of each type. The first six are tame: kernels must not leave them to the server.
CREATE TABLE samples (type regtype, name name, items text[]);
INSERT INTO samples (type, items) VALUES
  ('bool', '{t,f,NULL,t,f,t,t,f,f,t,f,t,t,f}'),
  ('int2', '{1,2,NULL,7,3,100,0,-1,-7,32767,-32768,181,182,-2}'),
  ('int4', '{1,2,NULL,7,3,100,0,-1,-7,2147483647,-2147483648,46341,32768,-2}'),
  ('int8', '{1,2,NULL,7,3,100,0,-1,-7,9223372036854775807,-9223372036854775808,3037000500,2147483648,9007199791611905}'),
  ('money', '{1,2,NULL,7,3,100,0,-1,-7,92233720368547758.07,-92233720368547758.08,0.01,5,6}'),
  ('float4', '{1,2.5,NULL,3.5,0.1,100,0,-0,-2.5,NaN,Infinity,-3.4e38,1e-45,2147483648}'),
  ('float8', '{1,2.5,NULL,3.5,0.1,100,0,-0,-32768.5,NaN,-Infinity,1.7e308,5e-324,9223372036854775808}'),
  ('numeric', '{1,2.50,NULL,2.5,0.125,99.995,0,-0.5,-32768.49,NaN,Infinity,9223372036854775807,0.000000000000000001,1e30}'),
  ('date', '{2024-02-29,2021-01-03,NULL,1999-12-31,2024-03-10,2018-12-31,0001-01-01,0001-12-31 BC,9999-12-31,infinity,-infinity,294277-01-01,5874897-12-31,1900-03-01}'),
  ('time', '{01:00,02:30,NULL,12:00:00.5,13:00,23:59,00:00,24:00,03:00,04:00,05:00,06:00,07:00,08:00}'),
  ('timestamp', '{2024-02-29 00:00,2021-01-03 23:59:59.999999,NULL,1999-12-31 12:34:56.789012,2024-01-31 05:00,2018-12-31 00:00:01,2024-03-10 02:30,2024-11-03 01:30,0001-01-01 00:00,infinity,-infinity,294276-12-31 23:59:59,4714-11-24 00:00 BC,1883-11-18 12:01}'),
  ('timestamptz', '{2024-02-29 00:00,2021-01-03 23:59:59.999999,NULL,1999-12-31 12:34:56.789012,2024-01-31 05:00,2018-12-31 00:00:01,2024-03-09 02:30,2024-11-03 01:30-04,0001-01-01 00:00+00,infinity,-infinity,294276-12-31 23:59:59+00,2024-11-03 01:30-05,1883-11-18 17:00+00}'),
  ('interval', '{1 day,24:00,NULL,-3 days 01:00:00.25,30 days,00:00,1 mon,-13 mons 2 days,100000 years,178956970 years,-2147483647 days,2562047788:00,1 mon -30 days,-00:00:00.000001}'),
  ('uuid', array(SELECT nullif(md5((n % 11)::text), md5('2')) FROM generate_series(0, 13) n)),
  ('bytea', '{a,ab,NULL,b,"a ",B,"",\\x00,\\xff,\\x0000,\\x80,abc,\\x7f,aa}'),
  ('text', ARRAY['a', 'ab', NULL, 'abcab aBab', 'a ', ' b,a,,b ', '', 'é', 'añb€😀añbÉ€a😀b', '%', 'a_\b', 'aaa', 'aa', repeat('abé', 1500)]),
  ('jsonb', ARRAY['{"a": 1, "ab": "x"}', '{"a": -0.050, "b": {"a": [1, 2]}}', NULL, '[1, "two", true, null]', '{"a": null, "ab": false}', '{}', '"a"',
     '{"a": {"b": [10, {"c": 1e40}, [3]], "1": 5}, "é": ""}', '[[1, 2], {"a": 1}]', '7', 'null', '[]', '{"": 1e40, "a": 9223372036854775808}',
     (SELECT jsonb_object_agg(repeat('a', n), CASE n % 3 WHEN 0 THEN to_jsonb(n) ELSE to_jsonb(n::text) END) FROM generate_series(1, 70) n)::text]);
INSERT INTO samples (type, items) SELECT other, items FROM samples, unnest('{bpchar,varchar}'::regtype[]) other WHERE type = 'text'::regtype;
UPDATE samples SET name = typname FROM pg_type WHERE oid = type;
INSERT INTO samples VALUES ('text', 'digits', '{1,-0,NULL,007,-12,32767,32768,2.50,-0.0," 1",1e3,"",99999999999999999999,1.}');

-- Columns such as int4_1, int4_2 and int4_3. The first two have every pair of values.
SELECT format('CREATE TABLE edges AS SELECT id, id %% 14 < 6 AND id / 14 < 6 AS is_tame, %s FROM generate_series(0, 195) id',
         string_agg(format('(%L::text[])[1 + %s]::%s AS %s_%s', items, place, format_type(type, -1), name, n), ', ')) AS statement
FROM samples, unnest(ARRAY['id % 14', 'id / 14', 'CASE WHEN id % 14 < 6 AND id / 14 < 6 THEN (id + id / 14) % 6 ELSE (id + id / 14 * 4) % 14 END']) WITH ORDINALITY places (place, n) \gset
CALL on_both(:'statement');
VACUUM ANALYZE heap.edges, avq.edges;
SELECT stored('avq.edges');

-- A function is called on columns, unless it is listed here. Each choice takes the place of a `?`.
CREATE TABLE forms (kernels text, form text, tame text[] DEFAULT '{""}', wild text[] DEFAULT '{}');
INSERT INTO forms VALUES
  ('timestamp(tz)?_trunc', 'date_trunc(''?'', $2)', '{microseconds,millisecond,second,MINUTE,hours,day,week,month,quarter,year,decade,century,millennium}', '{dow,h,quarters,nonsense}'),
  ('timestamp(tz)?_part|extract_timestamp(tz)?', '@(''?'', $2)', '{microseconds,milliseconds,second,minute,hour,days,week,month,quarter,year,decade,century,millennium,dow,isodow,doy,isoyear,epoch}', '{julian,timezone,centurys}'),
  ('extract_date', '@(''?'', $2)', '{day,week,month,year,century,dow,doy,isoyear,epoch}', '{hour,julian}'),
  ('extract_interval|interval_part', '@(''?'', $2)', '{epoch}', '{day}'),
  ('timestamp(tz)?_bin', 'date_bin(''?'', $2, ''2001-02-03 04:05:06'')', '{15 minutes,7 days 00:00:00.000003}', '{1 second,0,-1 day,1 month,2000000000 days}'),
  ('numeric_(round|trunc)', '@($1, ?)', '{0,1,2,5,-1,-3}', '{18,19,-18,-19,-2147483647,NULL::int}'),
  ('numeric', '$1::numeric(?)', '{"5,2","3,0","30,4","2,-1"}', '{"4,2","2,3","18,18","1,-20"}'),
  ('varchar|bpchar', '@($1, ?)', '{"5, true","7, true","24, false"}', '{"5, false","6, false","4, true","-1, true"}'),
  ('text(ic)?n?like', '@($1, ''?'')', ARRAY['a', 'A%', '%b', '%a%b%', '_', '%a_', '_%_a%', '%__b_%', '', '%', '\%', 'a\_\\%', '%b,a%'], ARRAY['%é%', '%É_a%', '%b_😀%', 'a\', '%\']),
  ('jsonb_extract_path(_text)?', '@(jsonb_1, VARIADIC ''?'')', ARRAY['{a}', '{b,a,-1}'], ARRAY['{a,b,1,c}', '{a,1}', '{0}', '{1,a}', '{+0,1}', '{}', '{a,NULL}', '{{a},{b}}']),
  ('textregex(eq|ne|substr)', '@($1, ''?'')', ARRAY['a', '', '(a+)', 'b(.)', '^(?:ab)?([a-c]*)(.*)$', '([^ ,]+),', '^(.*)b(.?)$', '[B-]'],
     ARRAY['a*ab', '(a?)(?:ab)?', 'a|b', '\w', '(a)+', 'a*?', '(?i)A', 'é', '(', '[b-a]', '[a-c-e]', '***=a']),
  ('textregexreplace_noopt', '@($1, ?)', ARRAY['''a'', ''''', '''^(.*)b(.?)$'', ''\2-\&-\1''', '''a+(b*)$'', ''\1\1'''], ARRAY['''a'', ''\1''', '''a'', ''\\''', '''a'', ''\''']),
  ('NOT', 'NOT bool_1', DEFAULT, DEFAULT),
  ('IS_NULL', '? IS NULL', '{int4_1,text_1,numeric_1}', DEFAULT),
  ('IS_NOT_NULL', '?', '{text_1 IS NOT NULL,bool_1 IS NOT UNKNOWN}', DEFAULT),
  ('IS_TRUE', 'bool_1 IS TRUE', DEFAULT, DEFAULT),
  ('IS_NOT_TRUE', 'bool_1 IS NOT TRUE', DEFAULT, DEFAULT),
  ('IS_FALSE', 'bool_1 IS FALSE', DEFAULT, DEFAULT),
  ('IS_NOT_FALSE', 'bool_1 IS NOT FALSE', DEFAULT, DEFAULT),
  ('IS_DISTINCT', '?_1 IS DISTINCT FROM ?_2', '{int4,float8,numeric,text}', DEFAULT),
  ('RELABEL', 'text_1::bpchar = bpchar_2', DEFAULT, DEFAULT),
  ('PARSE_NUMBER', 'digits_1::?', '{int2,int4,int8,numeric,float4,float8}', DEFAULT),
  ('PRINT_NUMBER', '?_1::text', '{int2,int8,numeric}', DEFAULT),
  ('GREATEST|LEAST', '#(?_1, ?_2, ?_3)', '{int4,float4,float8,numeric,text,bpchar,date,uuid}', DEFAULT),
  ('(ANY|ALL)_..', '?', ARRAY['int4_1 ~~ (''{7,-1,2}''::int8[])', 'int2_1 ~~ (''{{1,NULL},{3,3}}''::int2[])', 'int8_1 ~~ (''{}''::int8[])',
     'int4_1 ~~ (''{NULL}''::int[])', 'int4_1 ~~ ((SELECT NULL::int[])::int[])', 'int4_1 ~~ (ARRAY(SELECT generate_series(-8, 60, 3)))',
     'float4_1 ~~ (''{NaN,-0,2.5,0.1}''::float8[])', 'numeric_1 ~~ (''{2.500,1e30,NULL,NaN}''::numeric[])',
     'text_1 ~~ (''{é,a,abcde,""}''::text[])', 'bpchar_1 ~~ (''{"a  "}''::bpchar[])', 'uuid_1 ~~ (ARRAY[md5(''1'')::uuid, md5(''4'')::uuid])'], DEFAULT);

CREATE TABLE cases AS
WITH functions AS (
  SELECT kernel, proname, pronargs,
         array(SELECT name || '_' || n FROM unnest(proargtypes::regtype[]) WITH ORDINALITY arguments (type, n)
               JOIN samples USING (type) WHERE name <> 'digits' ORDER BY n) AS columns
  FROM avq_kernels() kernel LEFT JOIN pg_proc ON prosrc = kernel AND prolang = 12 AND oid < 10000),
called AS (
  SELECT DISTINCT ON (kernel, columns) kernel, proname, columns, form, tame, wild
  FROM functions LEFT JOIN forms ON kernel ~ ('^(' || kernels || ')$')
  WHERE cardinality(columns) = pronargs OR form IS NOT NULL ORDER BY kernel, columns, proname)
SELECT DISTINCT kernel, choice = ANY (coalesce(tame, '{""}')) AS is_tame,
       replace(replace(replace(replace(replace(replace(
         coalesce(form, '@(' || array_to_string(columns, ', ') || ')'), '#', kernel),
         '@', 'pg_catalog.' || quote_ident(coalesce(proname, ''))), '$1', coalesce(columns[1], '')),
         '$2', coalesce(CASE WHEN form ~ '\$1' THEN columns[2] ELSE left(columns[2], -1) || 1 END, '')), '?', choice),
         '~~', coalesce('{"eq": "=", "ne": "<>", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}'::jsonb ->> right(kernel, 2), '') || ' ' || left(kernel, 3)) AS expression
FROM called, unnest(coalesce(tame || wild, '{""}')) choice;

-- A branch must not meet the rows that it would fail on, and results keep their display scales.
INSERT INTO cases SELECT 'syntax', true, unnest(ARRAY[
  'CASE WHEN int4_2 <> 0 THEN 1000 / int4_2 END',
  'CASE WHEN bool_1 THEN numeric_1 WHEN int4_2 > 2 THEN 0 WHEN int4_1 < 3 THEN numeric_2 * 1.5 END',
  'CASE int2_1 % 3 WHEN 0 THEN text_1 WHEN int4_2 THEN text_2 || ''x'' WHEN 1.0 THEN NULL ELSE ''other'' END',
  'CASE varchar_1 WHEN ''a'' THEN float4_1 WHEN ''ab'' THEN float4_2 + 1::real END',
  'CASE WHEN int4_1 = 0 THEN 0 WHEN 7 / int4_1 > 1 THEN int8_2 + 1 ELSE int4_2 % int4_1 END',
  'int4_2 <> 0 AND int4_1 / int4_2 > 1 AND bool_3', 'bool_1 AND 1 / int4_2 > 0', 'bool_1 OR 1 / int4_2 > 0 OR bool_3',
  'NOT (bool_1 OR bool_2) IS NULL', 'coalesce(int4_1, 1 / int4_2, int4_3)', 'coalesce(numeric_1, numeric_2, 0.00)',
  'coalesce(text_1, upper(text_2))', 'int4_1 / nullif(int4_2, 0)', 'nullif(numeric_1, numeric_2)', 'nullif(varchar_1, ''a'')',
  '(numeric_1 + numeric_2) * numeric_3 - 1', 'numeric_1 / numeric_2 > numeric_3', 'abs(-(int2_1 * int2_2)) % 7 + int4_3']);

SELECT kernel AS without_case FROM avq_kernels() kernel WHERE kernel NOT IN (SELECT kernel FROM cases WHERE is_tame);

CREATE FUNCTION query_of(expression text, rows text, source text DEFAULT 'edges') RETURNS text LANGUAGE sql
  RETURN format('SELECT id, %s FROM %s WHERE %s GROUP BY 1, 2', expression, source, rows);

CREATE FUNCTION needs_server(query text) RETURNS boolean LANGUAGE plpgsql SET search_path = avq, public AS $$
DECLARE
  plan text;
BEGIN
  EXECUTE 'EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) ' || query INTO plan;
  ASSERT plan ~ 'AvqAggregate' AND plan !~ '"Pages Read by Row": [1-9]', plan;
  RETURN plan ~ 'Evaluated by Server';
EXCEPTION WHEN data_exception OR feature_not_supported THEN
  RETURN true;
END $$;

-- Each row's result or error. Alone, a row cannot hide behind another that its kernel declines.
CREATE FUNCTION outcomes(side text, expression text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
  found text[];
  outcome text;
BEGIN
  EXECUTE format('PREPARE one AS SELECT ROW(x)::text FROM (%s OFFSET 0) q (id, x)', query_of(expression, 'id = $1', side || '.edges'));
  FOR id IN 0 .. CASE WHEN expression ~ '_[23]' THEN 195 ELSE 13 END LOOP
    BEGIN
      EXECUTE 'EXECUTE one(' || id || ')' INTO outcome;
    EXCEPTION WHEN OTHERS THEN
      outcome := SQLSTATE || ' ' || SQLERRM;
    END;
    found := found || outcome;
  END LOOP;
  DEALLOCATE one;
  RETURN found;
END $$;

CREATE FUNCTION fault_of(expression text, is_tame boolean) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  rows text := 'true';
  expected text[];
  actual text[];
BEGIN
  IF is_tame AND needs_server(query_of(expression, 'is_tame')) THEN RETURN 'the server evaluates tame rows'; END IF;
  IF needs_server(query_of(expression, rows)) THEN
    expected := outcomes('heap', expression);
    actual := outcomes('avq', expression);
    IF actual <> expected THEN
      RETURN (SELECT format('row %s gives %s, not %s', n - 1, left(a, 80), left(e, 80))
              FROM unnest(actual, expected) WITH ORDINALITY pairs (a, e, n) WHERE a <> e LIMIT 1);
    END IF;
    rows := format('id = ANY (%L)', array(SELECT n - 1 FROM unnest(expected) WITH ORDINALITY o (e, n) WHERE e LIKE '(%'));
  END IF;
  FOR scalar IN 0 .. 1 LOOP
    PERFORM set_config('avq.debug_force_scalar', scalar::text, true);
    PERFORM same(query_of(expression, rows));
    IF rows <> 'true' THEN PERFORM same(query_of(expression, 'is_tame')); END IF;
  END LOOP;
  SET LOCAL avq.debug_force_scalar = off;
  RETURN NULL;
EXCEPTION WHEN OTHERS THEN
  RETURN SQLERRM;
END $$;

SELECT count(*) > 700 AS has_cases FROM cases;
SELECT kernel, expression, fault FROM cases, fault_of(expression, is_tame) fault WHERE fault IS NOT NULL ORDER BY 1, 2;

-- The test notices an expression without a kernel.
SELECT fault_of('md5(text_1)', true);

-- Times in and out of order, around the changes of zones that have odd ones.
CALL on_both($$CREATE TABLE times AS
  SELECT id, at, at AT TIME ZONE 'UTC' AS local FROM generate_series(1, 2400) id,
    LATERAL (SELECT CASE id / 800 WHEN 0 THEN timestamptz '2011-12-25 00:00+00' + id * interval '19 minutes 0.25 seconds'
                                  WHEN 1 THEN timestamptz '2018-02-01 00:00+00' + (id - 800) * interval '8 hours 30 minutes'
                                  ELSE timestamptz '1850-01-01 00:00+00' + id * 7919 % 800 * interval '7001 hours' END) t (at)$$);
VACUUM ANALYZE heap.times, avq.times;
CREATE FUNCTION in_zone(zone text, expression text) RETURNS text LANGUAGE sql AS $$
  SELECT set_config('timezone', zone, true);
  SELECT same(query_of(expression, 'true', 'times'));
$$;
SELECT DISTINCT in_zone(zone, expression)
FROM unnest('{UTC,America/Sao_Paulo,Australia/Lord_Howe,Pacific/Apia,Asia/Kathmandu,Europe/Dublin,<+03>-3}'::text[]) zone,
     unnest(ARRAY['date_trunc(''hour'', at)', 'date_trunc(''day'', at)', 'date_trunc(''week'', at)', 'extract(hour FROM at)', 'date_part(''week'', at)',
                  'at::date', 'local::timestamptz', 'local::date < at', 'at + interval ''1 month 1 day''']) expression;

-- A scan decides conditions with the same kernels, for a parent that takes chunks or rows.
SELECT condition, same('SELECT count(*) FROM edges WHERE ' || condition) AS counted, same('SELECT id FROM edges WHERE ' || condition) AS listed,
       same('SELECT id FROM edges WHERE ' || condition || ' LIMIT 2') AS limited, needs_server('SELECT count(*) FROM edges WHERE ' || condition)
FROM unnest(ARRAY['int4_1 < int8_2', 'float4_1 >= float8_2', 'numeric_1 = numeric_2', 'text_1 ILIKE ''%A_B%''', 'text_1 || text_2 = ''aab''',
                  'int2_1 = 1 OR int2_1::int + int2_2 > 9', 'int4_1 / int4_2 > 1', 'md5(text_1) < md5(text_2)']) condition;

CALL on_both('DROP TABLE edges, times');
DROP TABLE samples, forms, cases;
DROP FUNCTION fault_of, outcomes, needs_server, in_zone, query_of;

\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- Seeded random queries over awkward values, on both twins.
SELECT setseed(0.375);
CREATE COLLATION regress_icu (provider = icu, locale = 'de');
CREATE COLLATION regress_blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
CREATE DOMAIN amount AS numeric(10,2);

-- Each part becomes a block. Odd parts have NULLs, and every third has outliers, so codings differ.
CREATE TABLE source AS
SELECT n AS id, part,
  CASE WHEN gap THEN NULL ELSE upto(20) - 5 END::int2 AS small,
  CASE WHEN odd THEN any_of(2147483647, -2147483648) ELSE n / 7 * 3 END AS sorted,
  CASE WHEN odd THEN 9223372036854775807 ELSE upto(1000000) * 100003::int8 - upto(9) END AS big,
  CASE WHEN gap THEN NULL WHEN odd THEN 'NaN' ELSE upto(5000) / 100.0 END::amount AS money,
  CASE WHEN odd THEN any_of('Infinity', '-Infinity', 1e40, 1e-25) ELSE round(upto(40) / 4.0, upto(4)) END AS mixed,
  CASE WHEN gap THEN NULL WHEN odd THEN any_of('NaN'::float8, '-0', 'Infinity', '-Infinity')
       ELSE (upto(200) - 100) / 4.0 END AS real8,
  CASE WHEN odd THEN '-0' ELSE upto(16) / 2.0 END::float4 AS real4,
  CASE WHEN gap THEN NULL ELSE any_of('a', 'A', 'ä', 'b', 'ab', '', 'a ', 'Z', 'z%') END AS word,
  any_of('a', 'A', 'ä', 'b', 'B', 'ß', 'ss') COLLATE regress_blind AS blind,
  (any_of('Äpfel', 'Apfel', 'Zoo', 'apfel') || upto(30)) COLLATE regress_icu AS german,
  any_of('x', 'xy', 'y', NULL)::char(4) AS padded,
  CASE WHEN gap THEN NULL WHEN odd AND part = 3 THEN repeat('ab', 3000)
       ELSE md5(n::text) || any_of('', ' a b', '_é') END::varchar AS note,
  CASE WHEN odd THEN 'infinity' ELSE date '2021-03-01' + upto(60) END AS day,
  date '2021-03-01' + upto(70) AS due,
  CASE WHEN gap THEN NULL WHEN odd THEN '-infinity' ELSE timestamp '2021-03-01' + n * interval '7 min' END AS moment,
  timestamptz '2021-03-13 00:00+00' + random() * interval '3 days' AS instant,
  any_of(interval '1 day', '24 hours', '1 hour', NULL) AS span,
  any_of(true, false, NULL) AS flag
FROM (SELECT n, n / 2500 AS part, n / 2500 % 2 = 1 AND random() < 0.1 AS gap,
             n / 2500 % 3 = 0 AND random() < 0.005 AS odd
      FROM generate_series(0, 14999) n) rows;
CALL on_both('CREATE TABLE t (LIKE source)');
CALL on_both($$CREATE TABLE p (LIKE source) PARTITION BY RANGE (id);
  CREATE TABLE p1 PARTITION OF p FOR VALUES FROM (0) TO (5000);
  CREATE TABLE p2 PARTITION OF p FOR VALUES FROM (5000) TO (6000) USING heap;
  CREATE TABLE p3 PARTITION OF p DEFAULT; INSERT INTO p TABLE source$$);
DO $$BEGIN
  FOR part IN 0..5 LOOP CALL on_both('INSERT INTO t SELECT * FROM source WHERE part = ' || part); END LOOP;
END$$;
CALL on_both('DELETE FROM t WHERE id % 1700 = 0; UPDATE t SET small = 99 WHERE id % 2300 = 1; ANALYZE t, p');
SELECT packed_rows > 13000, loose_pages > 5 FROM avq_stats('avq.t');

-- `canonical` makes equal values look alike, where the choice among them is the plan's.
CREATE TABLE columns (name text, family text, canonical text, constants text[]);
INSERT INTO columns VALUES
  ('small', 'integer', '%s', '{0, 3, -5, 14, 100000, 2.5, NULL::int}'),
  ('sorted', 'integer', '%s', '{0, 1500, 1501, 4000, 2147483647, 5000000000, -1}'),
  ('big', 'big', '%s', '{0, 50000000000, 9223372036854775807, 1e30}'),
  ('money', 'numeric', '%s', $${0, 12.5, 12.505, 25, 'NaN'::numeric, 49.99, 10::float8}$$),
  ('mixed', 'numeric', 'trim_scale(%s)', $${1, 2.50, 1e40, 'Infinity'::numeric, 0}$$),
  ('real8', 'float', '%s + 0', $${0, '-0'::float8, 'NaN'::float8, 'Infinity'::float8, 2.25, -24::float4}$$),
  ('real4', 'float', '%s + 0', $${0, 2.5, 0.1, 'NaN'::float4}$$),
  ('word', 'text', '%s', $${'a', 'ä', '', 'ab', 'nothing', 'Z', 'b' COLLATE regress_icu}$$),
  ('blind', 'blind', $$ascii(translate(lower(%s), 'äß', 'as'))$$, $${'a', 'B', 'ss'}$$),
  ('german', 'text', '%s', $${'Apfel3', 'b', 'Äpfel12'}$$),
  ('padded', 'text', '%s', $${'x', 'x  ', 'xz'}$$),
  ('note', 'text', '%s', $${'8', 'c4ca4238a0b923820dcc509a6f75849b'}$$),
  ('day', 'date', '%s', $${'2021-03-20', 'infinity', timestamp '2021-04-01 12:00', timestamptz '2021-03-14 08:00+00'}$$),
  ('due', 'date', '%s', $${'2021-03-01', '2021-04-15'}$$),
  ('moment', 'date', '%s', $${'2021-03-14 02:30', '2021-04-10', date '2021-05-01', '-infinity', timestamptz '2021-03-14 07:10+00'}$$),
  ('instant', 'date', '%s', $${'2021-03-14 07:00+00', date '2021-03-15', now()}$$),
  ('span', 'span', 'justify_hours(%s)', $${'1 day', '2 hours'}$$),
  ('flag', 'boolean', '%s', '{true, false}');
CREATE FUNCTION any_column(VARIADIC families text[] DEFAULT '{NULL}') RETURNS columns LANGUAGE sql
  AS 'SELECT * FROM columns WHERE family = ANY (families) IS NOT false ORDER BY random() LIMIT 1';

CREATE FUNCTION any_condition(depth int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  c columns := any_column();
  k text := any_of(VARIADIC c.constants);
  comparison text := any_of('=', '<>', '<', '<=', '>', '>=');
  family text[] := string_to_array(any_of('integer big numeric', 'date', 'float'), ' ');
BEGIN
  RETURN CASE upto(CASE WHEN depth > 0 THEN 15 ELSE 12 END)
    WHEN 0 THEN format('%s %s %I', k, comparison, c.name)
    WHEN 1 THEN format('%I IS %s NULL', c.name, any_of('', 'NOT'))
    WHEN 2 THEN format('%I %s IN (%s, %s)', c.name, any_of('', 'NOT'), k, any_of(VARIADIC c.constants))
    WHEN 3 THEN format('%I %s (SELECT %s FROM t WHERE id = %s)', c.name, comparison, c.name, upto(15000))
    WHEN 4 THEN format('%I %s %s (ARRAY(SELECT %1$I FROM t WHERE id %% 3000 < %4$s))', c.name, comparison,
                       any_of('ANY', 'ALL'), upto(3))
    WHEN 5 THEN format('%I %s %I', (any_column(VARIADIC family)).name, comparison, (any_column(VARIADIC family)).name)
    WHEN 6 THEN format('%I %s LIKE %L', (any_column('text')).name, any_of('', 'NOT'),
                       any_of('a%', '%a%b', '%é', '_', '%', 'z\%', '%1%2%', '%\_%', ''))
    WHEN 7 THEN any_of('flag', 'NOT flag', 'flag IS NOT TRUE', 'length(word) = 1', 'small % 3 = 0', 'small + id < 900',
                       'extract(hour FROM instant) = 3', 'coalesce(money, 7) = 7', 'pg_column_size(mixed) > 4',
                       'real8::text = ''-0''', 'scale(mixed) = 2', 'instant::date = ''2021-03-14''')
    WHEN 12 THEN format('NOT (%s)', any_condition(depth - 1))
    WHEN 13 THEN format('(%s OR %s)', any_condition(depth - 1), any_condition(depth - 1))
    WHEN 14 THEN format('(%s AND %s)', any_condition(depth - 1), any_condition(depth - 1))
    ELSE format('%I %s %s', c.name, comparison, k)
  END;
END $$;

CREATE FUNCTION any_aggregate() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  c columns := any_column('integer', 'big', 'numeric', 'float', 'text', 'blind', 'date', 'span');
  filter text := CASE WHEN random() < 0.25 THEN format('FILTER (WHERE %s)', any_condition(1)) END;
BEGIN
  RETURN CASE upto(6)
    WHEN 0 THEN format('count(%s) %s', any_of('*', c.name, 'nullif(small, 3)'), filter)
    WHEN 1 THEN format(c.canonical, format('min(%I) %s', c.name, filter))
    WHEN 2 THEN format(c.canonical, format('max(%I) %s', c.name, filter))
    WHEN 3 THEN format('%s(%I) %s + 0', any_of('sum', 'avg'), (any_column('integer', 'big', 'numeric', 'float')).name, filter)
    WHEN 4 THEN format('%s(%s) %s + 0', any_of('sum', 'avg'),
      any_of('money * (1 - small)', 'money * money * 0.5', '-money + mixed', 'small * 3 - id', 'sorted::int8 * small',
             'big * 2.0', 'real8 * 2 - real4', 'real4 / 4', 'id / 7', 'length(word)', 'due - date ''2021-01-01''',
             'CASE WHEN flag THEN money ELSE 1 END', 'small::float8'), filter)
    ELSE format(any_of('justify_hours(sum(span) %s)', 'bool_and(flag) %s', 'bit_or(id) %s', 'max(small + id) %s'), filter)
  END;
END $$;

CREATE FUNCTION any_query() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  rows text := format('%s WHERE %s AND %s', any_of('t', 't', 'p'), any_condition(2), any_of('true', any_condition(1)));
  a columns := any_column();
  b columns := any_column();
  key text := any_of('date_trunc(''day'', moment)', 'moment::date', 'date_trunc(''hour'', instant)', 'small % 4',
                     'upper(word)', 'small + part');
  aggregates text := concat_ws(', ', any_aggregate(), any_aggregate(), any_aggregate());
BEGIN
  RETURN CASE upto(6)
    WHEN 0 THEN format('SELECT id, %I, %I AS b FROM %s', a.name, b.name, rows)
    WHEN 1 THEN format('SELECT %s FROM %s', aggregates, rows)
    WHEN 2 THEN format('SELECT %s, %s FROM %s GROUP BY %I', format(a.canonical, a.name), aggregates, rows, a.name)
    WHEN 3 THEN format('SELECT %s FROM %s GROUP BY %I, %I HAVING count(*) > 1', aggregates, rows, a.name, b.name)
    WHEN 4 THEN format('SELECT %s, %s FROM %s GROUP BY 1', key, aggregates, rows)
    ELSE format('SELECT %s, %s, %s FROM %s GROUP BY 1, %I', key, format(a.canonical, a.name), aggregates, rows, a.name)
  END;
END $$;

-- Stops at a disagreement, reports any error, and says whether each kind of plan was common.
CREATE FUNCTION run_queries(count int, VARIADIC nodes text[]) RETURNS TABLE (kind text, often boolean)
LANGUAGE plpgsql AS $$
DECLARE
  query text;
  outcome text;
  seen text[] := '{}';
BEGIN
  FOR i IN 1..count LOOP
    query := any_query();
    BEGIN
      outcome := same(query);
    EXCEPTION WHEN raise_exception THEN
      RAISE '%: %', query, SQLERRM;
    END;
    IF outcome !~ '^\d+ rows$' THEN
      RAISE NOTICE '%: %', query, outcome;
    ELSE
      seen := seen || ARRAY(SELECT node FROM unnest(nodes) node WHERE plan_has(query, node));
    END IF;
  END LOOP;
  RETURN QUERY SELECT node, cardinality(array_positions(seen, node)) > count / 4 FROM unnest(nodes) node;
END $$;

SET jit = off;
SET timezone = 'America/New_York';
SET max_parallel_workers_per_gather = 0;
SELECT * FROM run_queries(400, 'AvqScan', 'Code Filter', 'AvqAggregate');
SET avq.debug_force_scalar = on;
SET work_mem = '64kB';
SET timezone = 'Asia/Kathmandu';
SELECT * FROM run_queries(150, 'AvqScan', 'AvqAggregate');
RESET avq.debug_force_scalar;
RESET work_mem;

-- After VACUUM, blocks are stale, merged, and have holes.
VACUUM avq.t;
SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SELECT * FROM run_queries(100, 'Parallel Custom Scan', 'AvqAggregate');

CALL on_both('DROP TABLE t, p');
SET client_min_messages = warning;
DROP TABLE source, columns CASCADE;
DROP COLLATION regress_icu, regress_blind;

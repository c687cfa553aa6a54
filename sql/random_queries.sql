-- needs: icu
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
-- Seeded random queries over awkward values, on both twins.
SELECT setseed(0.375);
\set ECHO none
\i sql/random/tables.sql
\set ECHO all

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

-- Dimensions have NULL and repeated keys. The planner takes `grown` for small, so it needs passes.
CREATE TABLE dimension AS SELECT id AS d_id, small::int8 AS d_small, sorted AS d_sorted, money::numeric AS d_money, mixed AS d_mixed,
  real8::float4 AS d_real8, word::varchar AS d_word, blind AS d_blind, padded::char(6) AS d_padded, day AS d_day, note AS d_note, part AS d_part
FROM source WHERE id % 500 = 0 OR id % 2600 < 2;
CALL on_both($$CREATE TABLE d USING heap AS TABLE dimension; CREATE TABLE nothing AS TABLE d WITH NO DATA;
  CREATE TABLE u AS SELECT DISTINCT ON (small) small AS u_small, german AS u_german, flag AS u_flag, money AS u_money
    FROM source WHERE small < 12 ORDER BY small, id;
  CREATE TABLE packed AS SELECT id * 2 AS k_id, word AS k_word, due AS k_due FROM source WHERE id < 3000;
  ANALYZE d, u, nothing, packed;
  CREATE VIEW grown AS SELECT * FROM packed WHERE k_id + 0 = k_id$$);

CREATE FUNCTION any_match() RETURNS text LANGUAGE sql RETURN concat_ws(' AND ',
  any_of('small = d_small', 'd_sorted = sorted', 'money = d_money', 'mixed = d_mixed', 'real8 = d_real8', 'word = d_word',
         'blind = d_blind', 'padded = d_padded', 'day = d_day', 'id = d_id', 'note = d_note', 'small + 1 = d_small * 2',
         'small = d_small AND d_word = word', 'lower(word) = d_word', 'small + part = d_part'),
  any_of(NULL, NULL, 'id > d_id', 'd_part < 3', 'flag', 'due <> d_day', '(flag OR d_small > 3)'));

CREATE FUNCTION any_join() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  dimension text := any_of('d', 'd', 'd', 'd', 'd', 'nothing');
  kind int := upto(4);
  rows text := 't' || CASE WHEN kind < 2 THEN format(' %s JOIN %s ON %s', any_of('', 'LEFT'), dimension, any_match()) ELSE '' END;
  outputs text[] := CASE WHEN kind < 2 THEN '{d_word, d_small, d_note, d_id % 3, d_day}'::text[] ELSE '{word, small}' END;
  conditions text := any_of('true', any_condition(1));
  numbers text[] := CASE WHEN kind < 2 THEN '{d_money, d_mixed, d_small * small, d_real8::numeric}'::text[] ELSE '{money}' END;
BEGIN
  IF kind >= 2 THEN
    conditions := format('%s AND %s EXISTS (SELECT FROM %s WHERE %s)', conditions, any_of('', 'NOT'), dimension, any_match());
  ELSIF random() < 0.3 THEN
    conditions := conditions || any_of(' AND d_id IS NULL', ' AND coalesce(d_small, 0) < small', ' AND d_word IS DISTINCT FROM word');
  END IF;
  IF random() < 0.4 THEN
    rows := format('%s %s JOIN u ON u_small = %s', rows, any_of('', 'LEFT'), CASE WHEN kind = 0 THEN 'd_small' ELSE 'small' END);
    outputs := outputs || '{u_german, u_flag}';
    numbers := numbers || '{u_money}';
  END IF;
  IF random() < 0.3 THEN
    rows := format('%s %s JOIN %s', rows, any_of('', 'LEFT'),
                   any_of('packed ON k_id = id', 'grown ON k_id = small * 100', 'grown ON k_id = part'));
    outputs := outputs || '{k_word, k_due}';
  END IF;
  rows := format('%s WHERE %s', rows, conditions);
  RETURN CASE upto(4)
    WHEN 0 THEN format('SELECT id, %s AS a, %s AS b FROM %s AND id %% 16 = 0', any_of(VARIADIC outputs), any_of(VARIADIC outputs), rows)
    WHEN 1 THEN format('SELECT count(%s), sum(%s) + 0, %s FROM %s', any_of(VARIADIC outputs), any_of(VARIADIC numbers), any_aggregate(), rows)
    WHEN 2 THEN format('SELECT %s, count(*), trim_scale(max(%s)) FROM %s GROUP BY 1', any_of(VARIADIC outputs), any_of(VARIADIC numbers), rows)
    ELSE format('SELECT n, (SELECT count(%s) FROM %s AND part = n) FROM generate_series(1, 3) n', any_of(VARIADIC outputs), rows)
  END;
END $$;

CREATE FUNCTION any_distinct() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  a columns := any_column();
  b columns := any_column();
  rows text := format('%s WHERE %s', any_of('t', 't', 'p'), any_of('true', any_condition(1)));
  side text := format('SELECT %I, part FROM %s', a.name, rows);
  other text := format('SELECT %I, part FROM %s WHERE %s', a.name, any_of('t', 'p', 'source'), any_of('false', any_condition(1)));
BEGIN
  RETURN CASE upto(6)
    WHEN 0 THEN format('SELECT %s FROM (SELECT DISTINCT %I FROM %s) rows', format(a.canonical, a.name), a.name, rows)
    WHEN 1 THEN format('SELECT count(DISTINCT %I), %s FROM %s GROUP BY %I', a.name, any_of('max(part)', 'count(*)', 'sum(DISTINCT small)'), rows, b.name)
    WHEN 2 THEN format('SELECT id FROM source WHERE id < 300 AND %I IN (SELECT %1$I FROM %s)', a.name, rows)
    WHEN 3 THEN format('SELECT count(*) FROM ((%s %s %s) %s %s) rows', side, any_of('UNION ALL', 'EXCEPT ALL', 'INTERSECT ALL'), other,
                       any_of('UNION', 'UNION ALL', 'EXCEPT'), other)
    ELSE format('SELECT %s, part FROM (%s %s %s) rows', format(a.canonical, a.name), side, any_of('UNION', 'INTERSECT', 'EXCEPT'), other)
  END;
END $$;

CREATE FUNCTION any_top() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  a columns := any_column();
  rows text := format('%s WHERE %s', any_of('t', 't', 'p'), any_of('true', any_condition(1)));
  key text := concat_ws(' ', a.name, any_of('ASC', 'DESC'), any_of('', 'NULLS FIRST', 'NULLS LAST'));
BEGIN
  RETURN CASE upto(5)
    WHEN 0 THEN format('SELECT id FROM %s ORDER BY %s FETCH FIRST %s ROWS WITH TIES', rows, key, any_of(1, 30))
    WHEN 1 THEN format('SELECT n, ARRAY(SELECT id FROM %s AND part <> n ORDER BY %s, id LIMIT n + 1) FROM generate_series(1, 3) n', rows, key)
    WHEN 2 THEN format('SELECT %s FROM %s', format(a.canonical, format('%s(%s)', any_of('min', 'max'), replace(a.name, 'flag', 'flag::int'))), rows)
    ELSE format('SELECT id, note FROM %s ORDER BY %s, id LIMIT %s OFFSET %s', rows, key, any_of(1, 10, 200), any_of(0, 0, 50))
  END;
END $$;

-- Stops at a disagreement, reports any error, and says whether each kind of plan was common.
CREATE FUNCTION run_queries(generator text, count int, VARIADIC nodes text[]) RETURNS TABLE (kind text, often boolean)
LANGUAGE plpgsql AS $$
DECLARE
  query text;
  outcome text;
  seen text[] := '{}';
BEGIN
  FOR i IN 1..count LOOP
    EXECUTE format('SELECT %I()', generator) INTO query;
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
  RETURN QUERY SELECT node, cardinality(array_positions(seen, node)) > count / 8 FROM unnest(nodes) node;
END $$;

SET jit = off;
SET timezone = 'America/New_York';
SET max_parallel_workers_per_gather = 0;
SELECT * FROM run_queries('any_query', 300, 'AvqScan', 'Code Filter', 'AvqAggregate');
SELECT * FROM run_queries('any_join', 120, 'AvqJoin', 'AvqAggregate', 'Left Join:|Anti Join:', 'Inner Join:|Semi Join:');
SELECT * FROM run_queries('any_distinct', 80, 'AvqDistinct');
SELECT * FROM run_queries('any_top', 100, 'Top Key');
SET avq.debug_force_scalar = on;
SET work_mem = '64kB';
SET timezone = 'Asia/Kathmandu';
SELECT * FROM run_queries('any_query', 120, 'AvqScan', 'AvqAggregate');
SELECT * FROM run_queries('any_join', 50, 'AvqJoin');
SELECT * FROM run_queries('any_distinct', 20, 'AvqDistinct');
RESET avq.debug_force_scalar;
RESET work_mem;

-- After VACUUM, blocks are stale, merged, and have holes.
VACUUM avq.t;
SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SELECT * FROM run_queries('any_query', 80, 'Parallel Custom Scan', 'AvqAggregate');
SELECT * FROM run_queries('any_distinct', 20, 'Parallel Custom Scan', 'AvqDistinct');
SELECT * FROM run_queries('any_top', 30, 'Parallel Custom Scan', 'Top Key');
SET work_mem = '128kB';
-- Were workers free, the server would start them for every row of a nested loop.
SET enable_nestloop = off;
SELECT * FROM run_queries('any_join', 50, 'Parallel Custom Scan', 'AvqJoin');

CALL on_both('DROP VIEW grown; DROP TABLE t, p, d, u, nothing, packed');
SET client_min_messages = warning;
DROP TABLE source, columns, dimension CASCADE;
DROP COLLATION regress_icu, regress_blind;
DROP DOMAIN amount;

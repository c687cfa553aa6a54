-- Runs generated queries in several manners, and compares each answer with the heap's.
CREATE FUNCTION with_argument(query text, argument text) RETURNS text LANGUAGE sql
  RETURN replace(query, '$1', argument);
CREATE FUNCTION as_array(query text, ordered boolean) RETURNS text LANGUAGE sql
  RETURN format('ARRAY(SELECT line::text COLLATE "C" FROM (%s) line %s)', query, CASE WHEN NOT ordered THEN 'ORDER BY 1' END);

CREATE FUNCTION heap_lines(query text, argument int, ordered boolean, OUT lines text[]) LANGUAGE plpgsql
SET search_path = heap, random, public SET work_mem = '64MB' SET max_parallel_workers_per_gather = 0 AS $$
BEGIN
  EXECUTE 'SELECT ' || as_array(with_argument(query, argument::text), ordered) INTO lines;
END $$;

-- It starts again after a few rows, and in the end goes back over the last ones.
CREATE FUNCTION cursor_lines(query text, ordered boolean, OUT lines text[]) LANGUAGE plpgsql AS $$
DECLARE
  rows refcursor;
  line record;
BEGIN
  lines := '{}';
  OPEN rows SCROLL FOR EXECUTE query;
  MOVE FORWARD 3 IN rows;
  MOVE ABSOLUTE 0 IN rows;
  LOOP
    FETCH rows INTO line;
    EXIT WHEN NOT FOUND;
    lines := lines || line::text;
  END LOOP;
  FOR place IN REVERSE cardinality(lines)..greatest(cardinality(lines) - 1100, 1) LOOP
    FETCH PRIOR FROM rows INTO line;
    lines[place] := line::text;
  END LOOP;
  CLOSE rows;
  IF NOT ordered THEN lines := ARRAY(SELECT unnest(lines) COLLATE "C" ORDER BY 1); END IF;
END $$;

CREATE PROCEDURE compare(expected text[], actual text[]) LANGUAGE plpgsql AS $$
BEGIN
  IF expected IS DISTINCT FROM actual THEN
    RAISE 'heap gave % rows, avq gave %; %', cardinality(expected), cardinality(actual),
      (SELECT format('%s against %s', left(one, 300), left(other, 300)) FROM unnest(expected, actual) lines (one, other)
       WHERE one IS DISTINCT FROM other LIMIT 1);
  END IF;
END $$;

-- Raises an error unless the twins agree. Returns the plan that the avq twin ran.
CREATE FUNCTION try_query(query text, ordered boolean, manner text, arguments int[], OUT plan jsonb) LANGUAGE plpgsql
SET search_path = avq, random, public SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  statement text := with_argument(query, arguments[1]::text);
  argument int;
  lines text[];
BEGIN
  CASE manner
  WHEN 'once' THEN
    EXECUTE 'SELECT ' || as_array(statement, ordered) INTO lines;
    CALL compare(heap_lines(query, arguments[1], ordered), lines);
  WHEN 'cursor' THEN
    CALL compare(heap_lines(query, arguments[1], ordered), cursor_lines(statement, ordered));
  WHEN 'rescan' THEN
    statement := format('SELECT argument, %s FROM unnest(%L::int[]) argument', as_array(with_argument(query, 'argument'), ordered), arguments);
    FOR argument, lines IN EXECUTE statement LOOP
      CALL compare(heap_lines(query, argument, ordered), lines);
    END LOOP;
  WHEN 'generic' THEN
    EXECUTE 'DEALLOCATE ALL; PREPARE generic (int) AS SELECT ' || as_array(query, ordered);
    FOREACH argument IN ARRAY arguments LOOP
      statement := format('EXECUTE generic (%s)', argument);
      EXECUTE statement INTO lines;
      CALL compare(heap_lines(query, argument, ordered), lines);
    END LOOP;
  END CASE;
  EXECUTE 'EXPLAIN (ANALYZE, VERBOSE, TIMING OFF, FORMAT JSON) ' || statement INTO plan;
END $$;

-- What a node of a plan may show, as a condition in jsonpath.
CREATE TABLE features (feature text, condition text);
INSERT INTO features
SELECT lower(node) || suffix, format('@."Custom Plan Provider" == "Avq%s"', node) || condition
FROM unnest('{Aggregate, Distinct, Sort, Window}'::text[]) node,
     (VALUES ('', ''), (' spilled', ' && @.Spills > 0'), (' exchanged', ' && @."Parallel Aware" == true && exists(@.Workers)'),
             (' in workers', ' && exists(@.Workers)'), (' rescanned', ' && @."Actual Loops" > 1')) states (suffix, condition);
INSERT INTO features VALUES
  ('sets', '@."Custom Plan Provider" == "AvqAggregate" && exists(@."Grouping Sets")'),
  ('server aggregate', 'exists(@."Aggregated by Server")'), ('server expression', 'exists(@."Evaluated by Server")'),
  ('top rows', 'exists(@."Top Rows Only")'), ('distinct on', 'exists(@."Distinct On")'),
  ('pruned at start', '@."Subplans Removed" > 0'), ('heap partition', '@."Relation Name" == "p2"');

-- Takes the symbol's forms in turn. Reports each disagreement or error, and any wanted feature that no plan had.
CREATE PROCEDURE run_random(symbol text, manner text, count int, VARIADIC wanted text[]) LANGUAGE plpgsql AS $$
DECLARE
  forms text[] := branches FROM grammar WHERE grammar.symbol = run_random.symbol;
  start int := upto(cardinality(forms));
  query text;
  arguments int[];
  plan jsonb;
BEGIN
  FOR i IN 1..count * current_setting('random.rounds')::int LOOP
    query := expand(forms[1 + (start + i) % cardinality(forms)]);
    arguments := ARRAY[upto(6), upto(6)];
    RAISE LOG '% with %: %', manner, arguments, query;
    BEGIN
      plan := try_query(query, symbol = 'sorting', manner, arguments);
      wanted := ARRAY(SELECT feature FROM unnest(wanted) feature LEFT JOIN features USING (feature)
                      WHERE plan @? ('strict $.** ? (' || condition || ')')::jsonpath IS NOT TRUE);
    EXCEPTION WHEN OTHERS THEN
      RAISE WARNING '% with %: %: %', manner, arguments, query, SQLERRM;
    END;
  END LOOP;
  IF wanted <> '{}' THEN RAISE WARNING 'no plan had %', wanted; END IF;
END $$;

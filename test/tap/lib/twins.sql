-- Twins are a heap table in schema "heap", and an avq table of the same name in "avq".
CREATE EXTENSION avq_am;
CREATE EXTENSION amcheck;
CREATE SCHEMA heap;
CREATE SCHEMA avq;

-- Being stable, it reads with its caller's snapshot.
CREATE FUNCTION fingerprint(side text, query text) RETURNS text LANGUAGE plpgsql STABLE
SET search_path = public AS $$
DECLARE
  result text;
BEGIN
  PERFORM set_config('search_path', side || ', public', true);
  EXECUTE format('SELECT count(*) || '' rows, hash '' || coalesce(sum(hashtext(found::text)), 0)
                  FROM (%s) found', query) INTO result;
  RETURN result;
END $$;

-- Raises an error unless the twins answer alike, in one snapshot.
CREATE FUNCTION compare(query text) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
  expected text := fingerprint('heap', query);
  actual text := fingerprint('avq', query);
BEGIN
  IF actual <> expected THEN
    RAISE 'twins differ on "%": heap has %, avq has %', query, expected, actual;
  END IF;
  RETURN actual;
END $$;

-- The same, by way of an 'Index Scan', an 'Index Only Scan' or a 'Bitmap Heap Scan'.
CREATE FUNCTION compare_by(scan text, query text) RETURNS text LANGUAGE plpgsql
SET search_path = avq, public SET enable_seqscan = off SET enable_indexscan = on
SET enable_indexonlyscan = on SET enable_bitmapscan = on AS $$
DECLARE
  plan text;
BEGIN
  PERFORM set_config('enable_bitmapscan', (scan = 'Bitmap Heap Scan')::text, true),
          set_config('enable_indexscan', (scan <> 'Bitmap Heap Scan')::text, true),
          set_config('enable_indexonlyscan', (scan = 'Index Only Scan')::text, true);
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
  IF strpos(plan, scan) = 0 THEN RAISE 'the plan has no %: %', scan, plan; END IF;
  RETURN compare(query);
END $$;

CREATE VIEW methods AS
SELECT class.oid, coalesce(indrelid, class.oid) AS owner, amname
FROM pg_class class JOIN pg_am ON pg_am.oid = relam LEFT JOIN pg_index ON indexrelid = class.oid;

-- Counts avq_check's findings, and raises an error if a B-tree does not match the table.
CREATE FUNCTION problems(rel regclass) RETURNS bigint LANGUAGE sql AS $$
  SELECT bt_index_check(oid, heapallindexed => true) FROM methods WHERE owner = rel AND amname = 'btree';
  SELECT count(*) FROM (SELECT oid FROM methods WHERE owner = rel AND amname LIKE 'avq%' OFFSET 0) ours,
    avq_check(oid);
$$;

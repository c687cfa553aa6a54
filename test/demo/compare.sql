-- Checks that the schemas "heap" and "avq" give the same answers, and prints their times.

-- Runs a query in a schema: its rows in sorted order, and the best time of three after a warm-up.
CREATE FUNCTION "run_in"("schema" text, "query" text, OUT "answer" text[], OUT "ms" numeric)
LANGUAGE plpgsql SET "search_path" = '' AS $$
DECLARE
    "start" timestamptz;
BEGIN
    PERFORM set_config('search_path', quote_ident("schema"), true);
    EXECUTE format('SELECT array_agg("row"::text ORDER BY "row"::text) FROM (%s) AS "row"', "query")
        INTO "answer";
    FOR "attempt" IN 1..3 LOOP
        "start" := clock_timestamp();
        EXECUTE "query";
        "ms" := least("ms", 1000 * extract(epoch FROM clock_timestamp() - "start"));
    END LOOP;
END $$;

CREATE FUNCTION "race"("query" text, OUT "heap ms" numeric, OUT "avq ms" numeric,
    OUT "speed-up" numeric)
LANGUAGE plpgsql AS $$
DECLARE
    "heap" record := "run_in"('heap', "query");
    "avq" record := "run_in"('avq', "query");
BEGIN
    IF "heap"."answer" IS DISTINCT FROM "avq"."answer" THEN
        RAISE 'heap and avq disagree on: %', "query";
    END IF;
    "heap ms" := round("heap"."ms", 1);
    "avq ms" := round("avq"."ms", 1);
    "speed-up" := round("heap"."ms" / "avq"."ms", 1);
END $$;

\echo 'Reading every row back...'
DO $$
DECLARE
    "table" text;
    "digest" text := 'SELECT sum(hashtextextended("row"::text, 0)) FROM %I.%I AS "row"';
    "same" boolean;
BEGIN
    FOREACH "table" IN ARRAY ARRAY['mac_blocks', 'orders'] LOOP
        EXECUTE format('SELECT (%s) = (%s)',
            format("digest", 'heap', "table"), format("digest", 'avq', "table")) INTO "same";
        IF "same" IS NOT TRUE THEN
            RAISE 'heap and avq hold different rows in %', "table";
        END IF;
    END LOOP;
END $$;

\echo
\pset title 'How the orders are coded'
SELECT "attname" AS "column", "bytes", "codecs", "partners", "phi_position"
FROM "avq_column_stats"('"avq"."orders"');

\pset title 'Query times (warm, best of three, one backend)'
SELECT "query", "race".*
FROM (VALUES
    ('owners of the most MAC blocks',
     'SELECT "owner", count(*) FROM "mac_blocks" GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10'),
    ('MAC blocks owned in Tokyo',
     $$SELECT count(*) FROM "mac_blocks" WHERE "address" LIKE '%Tokyo%'$$),
    ('returned orders',
     $$SELECT count(*) FROM "orders" WHERE "status" = 'returned'$$),
    ('one week''s revenue',
     $$SELECT sum("quantity" * "price") FROM "orders"
       WHERE "day" BETWEEN '2024-06-03' AND '2024-06-09'$$),
    ('revenue by region',
     'SELECT "region", sum("quantity" * "price") FROM "orders" GROUP BY 1'),
    ('one product in one store',
     $$SELECT * FROM "orders" WHERE "store" = 42 AND "product" = 'product 7'$$)
) AS "queries"("query", "text"), "race"("text");

SELECT "avq_simd"() AS "simd" \gset
\echo 'Every row and every answer is the same in heap and avq.'
\echo 'SIMD path:' :simd

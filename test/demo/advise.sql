-- Asks the advisor about the schema "avq", and does as it says.
CREATE TABLE "advice" AS SELECT *, "relation"::text AS "name" FROM "avq_advise"('avq', "seed" => 1);
CREATE TABLE "estimates" AS SELECT "name", "estimate".*
FROM "advice", "avq_estimate"("relation", 1) AS "estimate" WHERE "statement" IS NOT NULL;

\echo
\pset title 'Advice'
SELECT "relation", "current_size", "estimated_size", "reason", "statement" FROM "advice";

\echo 'Running those statements...'
SELECT "statement" FROM "advice" \gexec
VACUUM ANALYZE "avq"."mac_blocks", "avq"."orders";

\echo
\pset title 'Sizes (MB)'
SELECT "name" AS "relation", round("current_bytes" / 1e6, 2) AS "before",
    round("estimated_bytes" / 1e6, 2) AS "estimate",
    round("low_bytes" / 1e6, 2) || ' to ' || round("high_bytes" / 1e6, 2) AS "range",
    round("bytes" / 1e6, 2) AS "actual", round("current_bytes"::numeric / "bytes", 1) AS "times smaller",
    "packed_rows" AS "packed rows"
FROM "estimates", "avq_stats"("name"::regclass);

-- Makes the same two tables in the schemas "heap" and "avq", all of them heaps so far.
CREATE EXTENSION "avq_am";
CREATE SCHEMA "heap";
CREATE SCHEMA "avq";

\echo 'Loading the IEEE''s registry of MAC address blocks (Debian''s ieee-data)...'
CREATE TABLE "heap"."mac_blocks" ("registry" text, "prefix" text, "owner" text, "address" text);
\copy "heap"."mac_blocks" FROM '/usr/share/ieee-data/oui.csv' (FORMAT csv, HEADER)
\copy "heap"."mac_blocks" FROM '/usr/share/ieee-data/mam.csv' (FORMAT csv, HEADER)
\copy "heap"."mac_blocks" FROM '/usr/share/ieee-data/oui36.csv' (FORMAT csv, HEADER)
\copy "heap"."mac_blocks" FROM '/usr/share/ieee-data/iab.csv' (FORMAT csv, HEADER)

\echo 'Generating' :rows 'orders...'
SELECT setseed(0.5) \g /dev/null
CREATE TABLE "heap"."orders" AS
SELECT "id",
    date '2024-01-01' + ("id" * 730::bigint / :rows)::int AS "day",
    "store",
    (ARRAY['north', 'east', 'south', 'west'])[1 + "store" % 4] AS "region",
    'product ' || "product" AS "product",
    "quantity",
    (0.99 + "product" % 80)::numeric(8, 2) AS "price",
    CASE WHEN random() < 0.03 THEN 'returned' ELSE 'delivered' END AS "status"
FROM (
    SELECT "id",
        1 + floor(random() * 200)::int AS "store",
        1 + floor(random() ^ 2 * 1000)::int AS "product",
        1 + floor(random() ^ 3 * 10)::int AS "quantity"
    FROM generate_series(1, :rows) AS "id"
) AS "draws";

CREATE TABLE "avq"."mac_blocks" AS TABLE "heap"."mac_blocks";
CREATE TABLE "avq"."orders" AS TABLE "heap"."orders";
CREATE INDEX "orders_by_id" ON "heap"."orders" ("id");
CREATE INDEX "orders_by_id" ON "avq"."orders" ("id");
VACUUM ANALYZE "heap"."mac_blocks", "heap"."orders";

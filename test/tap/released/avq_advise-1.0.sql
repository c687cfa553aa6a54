-- avq_advise() as version 1.0 defined it, which a database keeps until it is updated.
CREATE OR REPLACE FUNCTION avq_advise(
    schema regnamespace DEFAULT NULL,
    budget bigint DEFAULT NULL,
    seed bigint DEFAULT NULL
) RETURNS TABLE (
    relation regclass,
    current_size text,
    estimated_size text,
    saving text,
    saving_bytes bigint,
    reason text,
    statement text
) LANGUAGE sql ROWS 50
BEGIN ATOMIC
WITH relations AS MATERIALIZED (
    SELECT class.oid, class.relname, class.relkind, class.reloptions, class.reltablespace,
        class.reltoastrelid, method.amname, namespace.nspname, base.oid AS base, base.relname AS base_name,
        index.indisunique, index.indisvalid, index.indisclustered, index.indclass,
        format('%I.%I', namespace.nspname, class.relname) AS name,
        (SELECT coalesce(sum(pg_table_size(part)), 0)::bigint
         FROM (SELECT class.oid UNION SELECT relid FROM pg_partition_tree(class.oid)) parts (part)) AS bytes
    FROM pg_class class
    JOIN pg_namespace namespace ON namespace.oid = class.relnamespace
    JOIN pg_am method ON method.oid = class.relam
    LEFT JOIN pg_index index ON index.indexrelid = class.oid
    JOIN pg_class base ON base.oid = coalesce(index.indrelid, class.oid)
    WHERE (class.relkind IN ('r', 'm') OR (class.relkind IN ('i', 'I') AND NOT class.relispartition))
        AND class.relpersistence <> 't' AND namespace.nspname !~ '^pg_|^information_schema$'
        AND (avq_advise.schema IS NULL OR namespace.oid = avq_advise.schema)
), candidates AS MATERIALIZED (
    SELECT relations.*, CASE
        WHEN NOT has_table_privilege(base, 'SELECT') THEN 'not examined: you may not read it'
        WHEN row_security_active(base) THEN 'not examined: row security hides rows from you'
        WHEN bytes < 1024 * 1024 THEN 'too small to matter'
        WHEN (SELECT relpersistence = 'u' FROM pg_class WHERE oid = base) AND pg_is_in_recovery()
            THEN 'not examined: a standby has no unlogged rows'
        WHEN NOT indisvalid THEN 'not examined: the index is invalid'
        END AS excuse
    FROM relations WHERE amname IN ('heap', 'btree')
), sized AS MATERIALIZED (
    SELECT candidates.*, estimated_bytes AS estimated, repacked_bytes AS repacked
    FROM candidates
    LEFT JOIN LATERAL (SELECT * FROM avq_estimate(oid, seed) WHERE excuse IS NULL OFFSET 0) result ON true
), judged AS (
    SELECT sized.*, bytes - estimated AS saved, CASE
        WHEN excuse IS NOT NULL THEN excuse
        WHEN EXISTS (SELECT FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid
                     JOIN pg_am ON pg_am.oid = relam WHERE indrelid = sized.oid AND pg_am.amname = 'brin')
            THEN 'has a BRIN index, which avq tables do not support'
        WHEN EXISTS (SELECT FROM pg_options_to_table(reloptions)
                     WHERE CASE option_name WHEN 'user_catalog_table' THEN option_value::boolean END)
            THEN 'is a user_catalog_table, which an avq table cannot be'
        WHEN indisunique OR EXISTS (SELECT FROM pg_constraint WHERE conindid = sized.oid)
            THEN 'unique or part of a constraint, where the server may insist on a B-tree'
        WHEN EXISTS (SELECT FROM pg_opclass model WHERE model.oid = ANY (indclass) AND NOT (opcdefault AND EXISTS (
                     SELECT FROM pg_opclass copy JOIN pg_am ON pg_am.oid = copy.opcmethod
                     WHERE pg_am.amname = 'avq_btree' AND copy.opcintype = model.opcintype AND copy.opcdefault)))
            THEN 'avq_btree lacks one of its operator classes'
        WHEN amname = 'btree' AND EXISTS (SELECT FROM pg_options_to_table(reloptions) WHERE option_name <> 'fillfactor')
            THEN 'has an option that only a B-tree takes'
        WHEN estimated > 0.75 * repacked AND pg_total_relation_size(nullif(reltoastrelid, 0)) > bytes / 2
            THEN 'mostly TOAST, which stays as it is'
        WHEN estimated > 0.75 * repacked THEN 'hardly compressible'
        WHEN amname = 'heap' AND pg_stat_get_tuples_updated(oid) + pg_stat_get_tuples_deleted(oid)
                > 2 * greatest(pg_stat_get_live_tuples(oid), pg_stat_get_tuples_inserted(oid))
            THEN 'heavily updated, so its pages would seldom stay packed'
        END AS objection
    FROM sized
), ranked AS (
    -- Taking the largest savings first makes the fewest conversions.
    SELECT judged.*, (SELECT sum(bytes) FROM relations) - budget AS excess,
        sum(saved) FILTER (WHERE objection IS NULL) OVER () AS all_saved,
        sum(saved) FILTER (WHERE objection IS NULL) OVER (ORDER BY saved DESC, oid) - saved AS saved_before
    FROM judged
), advice AS (
    SELECT ranked.*, objection IS NULL AND (budget IS NULL OR saved_before < excess) AS is_advised
    FROM ranked
)
SELECT oid::regclass, pg_size_pretty(bytes), pg_size_pretty(estimated), pg_size_pretty(saved), saved,
    CASE WHEN is_advised THEN concat_ws('; ',
            format('compresses to %s%%', round(100.0 * estimated / repacked)),
            CASE WHEN bytes > 1.2 * repacked THEN format('%s of the saving is bloat', pg_size_pretty(bytes - repacked)) END,
            CASE WHEN all_saved < excess THEN 'the budget cannot be met' END)
        ELSE coalesce(objection, 'the budget is met without it') END,
    CASE WHEN NOT is_advised THEN NULL
        WHEN amname = 'heap' THEN format('ALTER %s %s SET ACCESS METHOD avq',
            CASE relkind WHEN 'm' THEN 'MATERIALIZED VIEW' ELSE 'TABLE' END, name)
        -- Any name can look like SQL, so the definition is cut by length, not searched.
        ELSE concat_ws('; ',
            (SELECT format('SET LOCAL default_tablespace = %I', spcname) FROM pg_tablespace WHERE pg_tablespace.oid = reltablespace),
            'DROP INDEX ' || name,
            format('CREATE INDEX %I ON %I.%I USING avq_btree', relname, nspname, base_name)
                || substr(pg_get_indexdef(oid), 1 + length(format('CREATE INDEX %I ON %s%I.%I USING btree',
                    relname, CASE relkind WHEN 'I' THEN 'ONLY ' END, nspname, base_name))),
            CASE WHEN indisclustered THEN format('ALTER TABLE %I.%I CLUSTER ON %I', nspname, base_name, relname) END,
            'COMMENT ON INDEX ' || name || ' IS ' || quote_literal(obj_description(oid, 'pg_class')),
            CASE WHEN reltablespace <> 0 THEN 'SET LOCAL default_tablespace TO DEFAULT' END)
        END
FROM advice
ORDER BY is_advised DESC, saved DESC NULLS LAST, name;
END;

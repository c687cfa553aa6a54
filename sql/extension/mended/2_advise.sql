-- Replacing keeps the views and grants that depend on it. The server lets an extension replace only
-- its own functions.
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
) AS 'MODULE_PATHNAME' LANGUAGE c ROWS 50;
COMMENT ON FUNCTION avq_advise(regnamespace, bigint, bigint)
IS 'which tables and indexes are worth converting, and how';


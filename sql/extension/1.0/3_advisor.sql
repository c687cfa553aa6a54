CREATE FUNCTION avq_sample_cf(
    rel regclass,
    fraction double precision DEFAULT NULL,
    columns text[] DEFAULT NULL,
    method text DEFAULT 'avq',
    seed bigint DEFAULT NULL
) RETURNS double precision AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION avq_sample_cf(regclass, double precision, text[], text, bigint)
IS 'the compression fraction of a uniform sample of rows (SampleCF)';

CREATE FUNCTION avq_estimate(
    rel regclass,
    seed bigint DEFAULT NULL,
    OUT current_bytes bigint,
    OUT repacked_bytes bigint,
    OUT estimated_bytes bigint,
    OUT low_bytes bigint,
    OUT high_bytes bigint,
    OUT compression_fraction double precision,
    OUT sampled_rows bigint
) AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION avq_estimate(regclass, bigint)
IS 'what a table would take as avq, or a B-tree as avq_btree';

CREATE FUNCTION avq_estimate_columns(rel regclass, seed bigint DEFAULT NULL)
RETURNS TABLE (attname name, estimated_bytes bigint, toast_bytes bigint, share double precision)
AS 'MODULE_PATHNAME' LANGUAGE c ROWS 20;
COMMENT ON FUNCTION avq_estimate_columns(regclass, bigint)
IS 'what each column of a table would take as avq';

CREATE FUNCTION avq_estimate_index(
    rel regclass,
    columns text[],
    seed bigint DEFAULT NULL,
    OUT btree_bytes bigint,
    OUT estimated_bytes bigint,
    OUT low_bytes bigint,
    OUT high_bytes bigint,
    OUT compression_fraction double precision,
    OUT sampled_rows bigint
) AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION avq_estimate_index(regclass, text[], bigint)
IS 'what a new index would take, as a B-tree and as avq_btree';

CREATE FUNCTION avq_what_if(query text, seed bigint DEFAULT NULL)
RETURNS TABLE (
    relation regclass,
    current_pages bigint,
    avq_pages bigint,
    current_cost double precision,
    avq_cost double precision
) AS 'MODULE_PATHNAME' LANGUAGE c ROWS 3;
COMMENT ON FUNCTION avq_what_if(text, bigint)
IS 'plans a query as it is, and as if its heap tables were avq';


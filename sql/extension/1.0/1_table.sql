CREATE FUNCTION avq_handler(internal) RETURNS table_am_handler
AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION avq_handler(internal) IS 'handler of the avq table access method';

CREATE ACCESS METHOD avq TYPE TABLE HANDLER avq_handler;
COMMENT ON ACCESS METHOD avq IS 'compressed tables that do everything a heap does';

CREATE FUNCTION avq_stats(
    rel regclass,
    OUT packed_rows bigint,
    OUT loose_pages bigint,
    OUT blocks bigint,
    OUT bytes bigint,
    OUT heap_bytes bigint,
    OUT compression_fraction double precision
) AS 'MODULE_PATHNAME' LANGUAGE c STRICT;
COMMENT ON FUNCTION avq_stats(regclass) IS 'how much of an avq table or index is packed, and what that saves';

CREATE FUNCTION avq_column_stats(rel regclass)
RETURNS TABLE (attname name, bytes bigint, codecs text[], partners text[], phi_position integer)
AS 'MODULE_PATHNAME' LANGUAGE c STRICT ROWS 20;
COMMENT ON FUNCTION avq_column_stats(regclass) IS 'how each column of an avq table is coded';

CREATE FUNCTION avq_check(rel regclass)
RETURNS TABLE (relation regclass, page bigint, problem text)
AS 'MODULE_PATHNAME' LANGUAGE c STRICT ROWS 1;
COMMENT ON FUNCTION avq_check(regclass) IS 'verifies an avq table or index, and returns a row per problem';

CREATE FUNCTION avq_simd() RETURNS text
AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION avq_simd() IS 'the instruction set that decoding uses';


CREATE FUNCTION avq_kernels() RETURNS SETOF text
AS 'MODULE_PATHNAME', 'avq_kernel_names' LANGUAGE c STABLE PARALLEL SAFE ROWS 400;
COMMENT ON FUNCTION avq_kernels() IS 'the built-in functions that the engine evaluates itself, by their names in C';


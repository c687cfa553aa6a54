CREATE FUNCTION avq_btree_handler(internal) RETURNS index_am_handler
AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION avq_btree_handler(internal) IS 'handler of the avq_btree index access method';

CREATE ACCESS METHOD avq_btree TYPE INDEX HANDLER avq_btree_handler;
COMMENT ON ACCESS METHOD avq_btree IS 'ordered index with compressed leaves';

CREATE FUNCTION avq_add_operator_class(type regtype) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c STRICT;
COMMENT ON FUNCTION avq_add_operator_class(regtype)
IS 'lets avq_btree index a type, by copying its default B-tree operator class';


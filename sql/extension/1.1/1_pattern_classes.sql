-- Like the B-tree's classes of these names, they order by bytes, and so serve LIKE 'prefix%' under
-- any collation.
CREATE OPERATOR CLASS text_pattern_ops FOR TYPE pg_catalog.text USING avq_btree AS
    OPERATOR 1 pg_catalog.~<~,
    OPERATOR 2 pg_catalog.~<=~,
    OPERATOR 3 pg_catalog.=,
    OPERATOR 4 pg_catalog.~>=~,
    OPERATOR 5 pg_catalog.~>~,
    FUNCTION 1 pg_catalog.bttext_pattern_cmp(pg_catalog.text, pg_catalog.text),
    FUNCTION 2 pg_catalog.bttext_pattern_sortsupport(pg_catalog.internal);

-- This is only another name. A class must have some item, and STORAGE here says nothing new.
CREATE OPERATOR CLASS varchar_pattern_ops FOR TYPE pg_catalog.text USING avq_btree
    FAMILY text_pattern_ops AS STORAGE pg_catalog.text;

CREATE OPERATOR CLASS bpchar_pattern_ops FOR TYPE pg_catalog.bpchar USING avq_btree AS
    OPERATOR 1 pg_catalog.~<~,
    OPERATOR 2 pg_catalog.~<=~,
    OPERATOR 3 pg_catalog.=,
    OPERATOR 4 pg_catalog.~>=~,
    OPERATOR 5 pg_catalog.~>~,
    FUNCTION 1 pg_catalog.btbpchar_pattern_cmp(pg_catalog.bpchar, pg_catalog.bpchar),
    FUNCTION 2 pg_catalog.btbpchar_pattern_sortsupport(pg_catalog.internal);

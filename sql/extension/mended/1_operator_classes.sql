-- Built-in objects have OIDs below 16384. A class that has its copy already is passed over.
SELECT avq_add_operator_class(class.opcintype::pg_catalog.regtype)
FROM pg_catalog.pg_opclass class
JOIN pg_catalog.pg_am method ON method.oid OPERATOR(pg_catalog.=) class.opcmethod
WHERE method.amname OPERATOR(pg_catalog.=) 'btree' AND class.opcdefault
    AND class.oid OPERATOR(pg_catalog.<) 16384::pg_catalog.oid;


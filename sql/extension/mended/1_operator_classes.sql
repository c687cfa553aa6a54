-- An overload with a default argument would make any call by name ambiguous. A cast finds its
-- function by the exact signature, and only a superuser can make one between these types.
CREATE CAST (regtype AS boolean) WITH FUNCTION avq_add_operator_class(regtype);

-- Built-in objects have OIDs below 16384. A class that has its copy already is only tied to it.
SELECT class.opcintype::pg_catalog.regtype::boolean
FROM pg_catalog.pg_opclass class
JOIN pg_catalog.pg_am method ON method.oid OPERATOR(pg_catalog.=) class.opcmethod
WHERE method.amname OPERATOR(pg_catalog.=) 'btree' AND class.opcdefault
    AND (class.oid OPERATOR(pg_catalog.<) 16384::pg_catalog.oid OR EXISTS (
        SELECT FROM pg_catalog.pg_opclass copy
        JOIN pg_catalog.pg_am ours ON ours.oid OPERATOR(pg_catalog.=) copy.opcmethod
        WHERE ours.amname OPERATOR(pg_catalog.=) 'avq_btree' AND copy.opcdefault
            AND copy.opcintype OPERATOR(pg_catalog.=) class.opcintype));

DROP CAST (regtype AS boolean);


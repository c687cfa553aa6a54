\echo Use "CREATE EXTENSION avq_am" or "ALTER EXTENSION avq_am UPDATE" to load this file. \quit

-- This runs as a superuser, and others may have put objects into the extension's schema. Type names
-- are safe, since pg_catalog is searched first. A function or an operator is chosen by its arguments
-- too, so qualify it, and call none of ours by name.


-- needs: icu
-- Seeded random queries for the engine's operators and expressions, on both twins. Any warning is a
-- failure. AVQ_QUERY_SEED, from -1 to 1, chooses other rows and queries, and AVQ_QUERY_ROUNDS more.
\set ECHO none
\set VERBOSITY terse
\set seed 0.625
\set rounds 1
\getenv seed AVQ_QUERY_SEED
\getenv rounds AVQ_QUERY_ROUNDS
SELECT setseed(:seed), set_config('random.rounds', :'rounds', false) \gset
\i sql/random/tables.sql
CREATE SCHEMA random;
SET search_path = random, public;
\i sql/random/grammar.sql
\i sql/random/expressions.sql
\i sql/random/statements.sql
\i sql/random/runner.sql
\set ECHO all
SET jit = off;
SET timezone = 'America/New_York';
SET max_parallel_workers_per_gather = 0;
CALL run_random('grouping', 'once', 48, 'aggregate', 'distinct', 'server aggregate', 'server expression', 'heap partition');
CALL run_random('sets', 'once', 10, 'sets');
CALL run_random('sorting', 'once', 25, 'sort', 'top rows', 'distinct on');
CALL run_random('windows', 'once', 20, 'window');
CALL run_random('grouping', 'generic', 12, 'aggregate', 'pruned at start');
CALL run_random('sorting', 'generic', 6, 'sort');
CALL run_random('windows', 'generic', 4, 'window');

SET work_mem = '64kB';
SET enable_partitionwise_aggregate = on;
SET avq.debug_force_scalar = on;
SET timezone = 'Asia/Kathmandu';
CALL run_random('grouping', 'once', 30, 'aggregate spilled');
CALL run_random('sets', 'once', 6, 'sets', 'aggregate spilled');
CALL run_random('sorting', 'once', 12, 'sort spilled');
CALL run_random('windows', 'once', 10, 'window spilled');
RESET avq.debug_force_scalar;
CALL run_random('grouping', 'rescan', 10, 'aggregate rescanned', 'aggregate spilled');
CALL run_random('sorting', 'rescan', 6, 'sort rescanned');
CALL run_random('windows', 'rescan', 4, 'window rescanned');
CALL run_random('grouping', 'cursor', 6, 'aggregate');
CALL run_random('sorting', 'cursor', 8, 'sort');
CALL run_random('windows', 'cursor', 4, 'window');

SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
CALL run_random('grouping', 'once', 15, 'aggregate exchanged', 'aggregate spilled');
CALL run_random('sorting', 'once', 8, 'sort in workers');
RESET work_mem;
CALL run_random('grouping', 'generic', 8, 'aggregate exchanged');
CALL run_random('sets', 'once', 6, 'sets', 'aggregate exchanged');
CALL run_random('windows', 'once', 4, 'window');

RESET search_path;
SET client_min_messages = warning;
DROP SCHEMA random CASCADE;
CALL on_both('DROP TABLE t, p');
DROP TABLE source;
DROP COLLATION regress_icu, regress_blind;
DROP DOMAIN amount;

# After a dump and a restore, a B-tree still gives the order of a type whose class avq_btree copied.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use Twins qw(start_server sql);

my $node      = start_server('main');
my %operators = (lt => '<', le => '<=', eq => '=', ge => '>=', gt => '>');
my $internal  = 'LANGUAGE internal IMMUTABLE STRICT AS';

sql($node, join '', <<~"TYPE", (map { <<~"OPERATOR" } sort keys %operators), <<~"CLASS");
    CREATE FUNCTION code_in(cstring) RETURNS code $internal 'int4in';
    CREATE FUNCTION code_out(code) RETURNS cstring $internal 'int4out';
    CREATE TYPE code (INPUT = code_in, OUTPUT = code_out, LIKE = int4);
    CREATE FUNCTION code_cmp(code, code) RETURNS int $internal 'btint4cmp';
    TYPE
    CREATE FUNCTION code_$_(code, code) RETURNS bool $internal 'int4$_';
    CREATE OPERATOR $operators{$_} (LEFTARG = code, RIGHTARG = code, FUNCTION = code_$_);
    OPERATOR
    CREATE OPERATOR CLASS code_ops DEFAULT FOR TYPE code USING btree AS OPERATOR 1 <, OPERATOR 2 <=,
        OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >, FUNCTION 1 code_cmp(code, code);
    SELECT avq_add_operator_class('code');
    CREATE TABLE codes (code code PRIMARY KEY)
    CLASS

sub order_survives {
    my ($source, $target) = @_;
    my $dump = $node->basedir . "/$target.dump";

    sql($node, "CREATE DATABASE $target");
    system_or_bail('pg_dump', '--format=custom', "--file=$dump", $node->connstr($source));
    system_or_bail('pg_restore', '--dbname=' . $node->connstr($target), $dump);
    is($node->safe_psql($target, <<~'SQL'), 'btree,avq_btree', "$target: the families' ages");
        SELECT string_agg(amname, ',' ORDER BY family.oid)
        FROM pg_opfamily family JOIN pg_am ON pg_am.oid = opfmethod WHERE opfname = 'code_ops'
        SQL
    unlike($node->safe_psql($target, 'EXPLAIN SELECT * FROM codes ORDER BY code LIMIT 1'),
        qr/Sort/, "$target: the plan");
    return;
}

order_survives('postgres', 'restored');
order_survives('restored', 'restored_again');

# As version 1.0 left it.
sql($node, <<~'SQL');
    DROP EXTENSION avq_am CASCADE;
    CREATE EXTENSION avq_am VERSION '1.0';
    SELECT avq_add_operator_class('code');
    DELETE FROM pg_depend WHERE classid = 'pg_opfamily'::regclass AND refclassid = 'pg_opclass'::regclass;
    ALTER EXTENSION avq_am UPDATE
    SQL
order_survives('postgres', 'updated');

done_testing();

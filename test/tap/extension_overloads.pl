# Another role's overload with a default argument stops neither an installation nor an update.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server);

my $node = start_server('main');
my $classes =
  "SELECT count(*) FROM pg_opclass JOIN pg_am ON pg_am.oid = opcmethod WHERE amname = 'avq_btree'";

$node->safe_psql('postgres', 'CREATE ROLE ordinary; CREATE DATABASE overloaded TEMPLATE template0');
$node->safe_psql('overloaded', <<'SQL');
GRANT CREATE ON SCHEMA public TO ordinary;
SET ROLE ordinary;
CREATE FUNCTION avq_add_operator_class(type regtype, more int DEFAULT 0) RETURNS boolean RETURN true;
RESET ROLE;
CREATE EXTENSION avq_am VERSION '1.0';
ALTER EXTENSION avq_am UPDATE;
SQL
is(
    $node->safe_psql('overloaded', $classes),
    $node->safe_psql('postgres',   $classes),
    'every class is there'
);
is($node->safe_psql('overloaded', 'SELECT count(*) FROM pg_cast WHERE oid >= 16384'),
    0, 'and no cast is left');

done_testing();

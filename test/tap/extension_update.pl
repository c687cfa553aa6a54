# Version 1.0 installs, works and updates, and no script calls another role's look-alikes.
use strict;
use warnings;

use File::Basename qw(dirname);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Twins qw(start_server);

my $node = start_server('main');

$node->safe_psql('postgres', 'CREATE ROLE ordinary');
my $look_alikes = <<'SQL';
CREATE SCHEMA tools AUTHORIZATION ordinary;
SET ROLE ordinary;
SET search_path = tools;
CREATE FUNCTION trap() RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RAISE ''a look-alike ran''; END';
CREATE FUNCTION avq_add_operator_class(oid) RETURNS boolean RETURN trap();
CREATE FUNCTION avq_estimate(oid, bigint) RETURNS boolean RETURN trap();
CREATE FUNCTION avq_advise(int) RETURNS boolean RETURN trap();
CREATE FUNCTION pg_table_size(oid) RETURNS bigint RETURN trap()::int;
CREATE FUNCTION less(oid, int) RETURNS boolean RETURN trap();
CREATE OPERATOR < (LEFTARG = oid, RIGHTARG = int, FUNCTION = less);
CREATE DOMAIN regtype AS pg_catalog.regtype CHECK (trap());
RESET ROLE;
SQL

my $members = <<'SQL';
SELECT pg_describe_object(classid, objid, 0), (SELECT description FROM pg_description WHERE (classoid, objoid) = (classid, objid)),
  CASE classid WHEN 'pg_proc'::regclass THEN pg_get_functiondef(objid) END
FROM pg_depend JOIN pg_extension ON refobjid = oid WHERE extname = 'avq_am' AND deptype = 'e' ORDER BY 1;
SELECT extversion FROM pg_extension WHERE extname = 'avq_am';
SELECT count(*) FROM pg_amop JOIN pg_am ON pg_am.oid = amopmethod WHERE amname = 'avq_btree';
SQL

sub create_database {
    my ($name, $statements) = @_;

    $node->safe_psql('postgres', "CREATE DATABASE $name");
    $node->safe_psql($name,      $statements);
    return;
}

my $install = 'CREATE EXTENSION avq_am SCHEMA tools';
create_database('fresh', "CREATE SCHEMA tools; $install");
my $fresh = $node->safe_psql('fresh', $members);
like($fresh, qr/^1\.1$/m, 'the default version is 1.1');

create_database('trapped', "$look_alikes $install VERSION '1.0'; CREATE TABLE public.t ()");
is($node->safe_psql('trapped', 'SELECT relation FROM tools.avq_advise()'),
    't', '1.0 advises among look-alikes');
$node->safe_psql('trapped', 'ALTER EXTENSION avq_am UPDATE');
is($node->safe_psql('trapped', $members), $fresh, 'and installs and updates among them');

# A look-alike could also leave the released 1.0 without its operator classes.
create_database('old',
        "CREATE SCHEMA tools; $install VERSION '1.0'; SET search_path = tools;"
      . slurp_file(dirname(__FILE__) . '/released/avq_advise-1.0.sql')
      . <<'SQL');
ALTER EXTENSION avq_am DROP OPERATOR CLASS uuid_ops USING avq_btree;
ALTER EXTENSION avq_am DROP OPERATOR FAMILY uuid_ops USING avq_btree;
DROP OPERATOR FAMILY uuid_ops USING avq_btree;
RESET search_path;
CREATE TABLE plain AS SELECT generate_series(1, 50000) AS a;
CREATE TABLE packed USING avq AS TABLE plain;
CREATE INDEX ON packed USING avq_btree (a);
CREATE VIEW advice AS SELECT relation, statement FROM tools.avq_advise(schema => 'public', seed => 1);
REVOKE ALL ON FUNCTION tools.avq_advise FROM PUBLIC;
GRANT EXECUTE ON FUNCTION tools.avq_advise TO ordinary;

CREATE EXTENSION citext;
CREATE SCHEMA mail;
CREATE TABLE mail.users (email citext, exact citext);
CREATE UNIQUE INDEX ON mail.users USING avq_btree (exact tools.text_ops);
SQL

my $uses = <<'SQL';
TABLE advice;
SELECT proacl FROM pg_proc WHERE proname = 'avq_advise';
SELECT sum(a), (tools.avq_stats('packed_a_idx')).packed_rows FROM packed WHERE a < 100;
SQL
my $used = $node->safe_psql('old', $uses);
like($used, qr/SET ACCESS METHOD avq.*ordinary=X.*4950\|50000/s, 'the library serves version 1.0');
$node->safe_psql('old', 'ALTER EXTENSION avq_am UPDATE');
is($node->safe_psql('old', $members), $fresh, 'an updated 1.0 has the objects of a fresh 1.1');
is($node->safe_psql('old', $uses),    $used,  'and keeps its views, grants and data');

sub restore_as {
    my ($name) = @_;
    my $dump = $node->basedir . "/$name.sql";

    command_ok(['pg_dump', "--file=$dump", $node->connstr('old')], "$name: is dumped");
    create_database($name, slurp_file($dump));
    is(
        $node->safe_psql($name, $members . $uses),
        $node->safe_psql('old', $members . $uses),
        "$name: is restored"
    );
    return;
}

sub outcome_of_equal_rows {
    my ($server, $database, $column) = @_;
    my (undef, undef, $errors) =
      $server->psql($database, "BEGIN; INSERT INTO mail.users ($column) VALUES ('Ann'), ('ann')");

    return $errors =~ /duplicate key/ ? 'refused' : $errors || 'admitted';
}

restore_as('named');
is(outcome_of_equal_rows($node, 'named', 'exact'), 'admitted', 'a named class keeps its order');

$node->safe_psql('old',
    "SELECT tools.avq_add_operator_class('citext'); CREATE UNIQUE INDEX ON mail.users USING avq_btree (email)"
);
restore_as('added');
is(outcome_of_equal_rows($node, 'added', 'email'), 'refused',  'so does an added class');
is(outcome_of_equal_rows($node, 'added', 'exact'), 'admitted', 'and a named one beside it');

# Without its record, the index is one that 1.0 built in the order of text.
$node->safe_psql('named', 'ALTER INDEX mail.users_exact_idx RESET (named_classes)');
my ($dump) = run_command(['pg_dump', $node->connstr('named')]);
$node->safe_psql('postgres', 'CREATE DATABASE borrowed');
like(($node->psql('borrowed', $dump))[2],
    qr/avq_add_operator_class/, 'restoring a borrowed order names the remedy');

my $upgraded = PostgreSQL::Test::Cluster->new('upgraded');
my $programs = $node->config_data('--bindir');
$upgraded->init;
$node->safe_psql('postgres', "DROP DATABASE $_") for qw(fresh trapped borrowed added);
$node->stop;
chdir $upgraded->basedir or die "cannot enter the new server's folder: $!\n";
command_ok(
    [
        qw(pg_upgrade --no-sync),
        "--old-bindir=$programs",
        "--new-bindir=$programs",
        '--old-datadir=' . $node->data_dir,
        '--new-datadir=' . $upgraded->data_dir,
        '--old-port=' . $node->port,
        '--new-port=' . $upgraded->port,
        '--socketdir=' . $node->host
    ],
    'pg_upgrade'
);
chdir $ENV{TESTDIR} or die "cannot return to the test folder: $!\n";
$upgraded->start;
my $check = "SELECT problem FROM tools.avq_check('mail.users_exact_idx')";
is(outcome_of_equal_rows($upgraded, 'old', 'email'), 'refused', 'upgrade: keeps an added class');
is($upgraded->safe_psql('old', $check),              '',        'upgrade: keeps a named class');
like($upgraded->safe_psql('named', $check),
    qr/avq_add_operator_class/, 'upgrade: a borrowed order is still reported');

done_testing();

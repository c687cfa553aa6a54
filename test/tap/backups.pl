# pg_basebackup, pg_dump and pg_upgrade carry over packed, thawed and loose rows.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Twins qw(new_server start_server sql on_both statistic twins_agree upgrade_succeeds);

my $source = start_server('source', allows_streaming => 1, checksums => 1);

sql($source, 'SET avq.debug_first_page = 2700;' . on_both(<<'SQL'));
CREATE TABLE t AS SELECT n AS id, md5(n::text) AS label FROM generate_series(1, 5000) n;
ALTER TABLE t ADD PRIMARY KEY (id), ADD added int DEFAULT 7, ADD number int, ADD address macaddr8;
UPDATE t SET label = (SELECT string_agg(md5(n::text), '') FROM generate_series(1, 500) n) WHERE id = 9;
UPDATE t SET number = id, address = '08:00:2b:01:02:03:04:05' WHERE id % 2 = 0;
VACUUM t;
ALTER TABLE t DROP number, DROP address;
UPDATE t SET added = NULL WHERE id % 2000 = 0;
CREATE TABLE unfrozen AS TABLE t
SQL

my $rows         = sql($source, "SELECT compare('TABLE t')");
my $shape        = 'packed_rows, loose_pages, blocks';
my $source_shape = statistic($source, 't', $shape);
is(statistic($source, 't', 'packed_rows > 4000 AND loose_pages > 0'),
    't', 'the source has both kinds of page');

sub holds_the_tables {
    my ($node, $name) = @_;

    is(sql($node, "SELECT compare('TABLE t')"), $rows, "$name: has the source's rows");
    twins_agree($node, 'unfrozen', "$name: has a load that was not frozen yet");
    sql($node, on_both('UPDATE t SET added = 1 WHERE id % 700 = 0; VACUUM t'));
    is(statistic($node, 't', 'packed_rows'), 5000, "$name: thaws and packs");
    twins_agree($node, 't', "$name: and stays sound");
    return;
}

# The backup itself verifies each page's checksum.
sql($source, 'CHECKPOINT');
$source->backup('base');
my $copy = PostgreSQL::Test::Cluster->new('copy');
$copy->init_from_backup($source, 'base');
$copy->start;
is(statistic($copy, 't', $shape), $source_shape, 'base backup: the pages are as they were');
holds_the_tables($copy, 'base backup');
$copy->stop;
command_ok(['pg_checksums', '--check', $copy->data_dir], 'every page of the copy has its checksum');

my $dump     = $source->basedir . '/dump';
my $restored = new_server('restored', checksums => 1);
$restored->start;
command_ok(
    ['pg_dump', '--format=directory', '--jobs=2', "--file=$dump", $source->connstr('postgres')],
    'pg_dump');
command_ok(['pg_restore', '--jobs=2', '--dbname=' . $restored->connstr('postgres'), $dump],
    'pg_restore');
is(statistic($restored, 't', 'packed_rows'), 5000, 'restore: the rows are loaded as blocks');
holds_the_tables($restored, 'restore');
$restored->stop;

my $upgraded = new_server('upgraded', checksums => 1);
$source->stop;
upgrade_succeeds($source, $upgraded, 'pg_upgrade');
$upgraded->start;
is(statistic($upgraded, 't', $shape), $source_shape, 'upgrade: the pages are as they were');
holds_the_tables($upgraded, 'upgrade');

done_testing();

# needs: 18
# A cold scan reads many pages with each request. Only this server counts requests apart from pages.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both statistic twins_agree);

my $node = start_server('main',
    settings =>
      ['shared_buffers = 16MB', 'max_connections = 10', 'max_parallel_workers_per_gather = 0']);
my $rows = 'SELECT n AS id, sha512(int4send(n)) AS body FROM generate_series(1, 100000) n';

sql(
    $node,
    on_both(
        "CREATE TABLE packed AS $rows; ANALYZE packed;
    CREATE TABLE loose (LIKE packed); CREATE INDEX ON loose (id) WHERE id < 0; INSERT INTO loose $rows"
    )
);
is(statistic($node, 'packed', 'loose_pages') . statistic($node, 'loose', 'packed_rows'),
    '00', 'one table is packed, and the other loose');

# Only a large scan has this context, so the catalogs' pages do not count.
sub pages_per_request {
    my ($statement) = @_;

    $node->restart;
    return (split /\n/, sql($node, <<~"SQL"))[-1];
        SELECT pg_stat_reset_shared('io'); $statement; SELECT pg_stat_force_next_flush();
        SELECT sum(read_bytes) / 8192 / sum(reads) FROM pg_stat_io WHERE context IN ('bulkread', 'vacuum')
        SQL
}

for my $table (qw(packed loose)) {
    for my $on_codes (qw(on off)) {
        cmp_ok(
            pages_per_request(
                "SET avq.enable_scan = $on_codes; SELECT sum(length(body)) FROM avq.$table"),
            '>', 5,
            "$table, with avq.enable_scan $on_codes"
        );
    }
    twins_agree($node, $table, "$table: the rows");
}

done_testing();

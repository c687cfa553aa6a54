# avq.block_cache_size bounds what a connection keeps, however wide the rows and many the partitions.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both statistic);

plan skip_all => 'memory is read from /proc' if !-r '/proc/self/status';

my $CACHE_MB = 8;
my $node     = start_server('main',
    settings => ['shared_buffers = 4MB', "avq.block_cache_size = ${CACHE_MB}MB", 'work_mem = 1MB']);

# 40 blocks of about 2 MB each, in as many partitions.
sql($node, on_both(join '', <<~'SQL', map { <<~"PARTITION" } 0 .. 39));
    CREATE TABLE t (id int, body bytea) PARTITION BY LIST ((id % 40));
    SQL
    CREATE UNLOGGED TABLE t_$_ PARTITION OF t FOR VALUES IN ($_);
    SET avq.reorder = off;
    INSERT INTO t_$_ SELECT n, (SELECT string_agg(sha512(int4send(n * 16 + k)), '') FROM generate_series(1, 16) k)
    FROM generate_series($_, 79999, 40) n;
    PARTITION
sql($node, on_both('CREATE INDEX ON t (id); ANALYZE t'));
is(statistic($node, 't', 'packed_rows, bytes > 80e6'), '80000|t', 'the table is packed, and large');

# The answer, and by how many megabytes the statement raised the connection's peak.
sub run {
    my ($side, $settings, $statement) = @_;
    my $peak = q{SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)');};
    my ($before, $answer, $after) = split /\n/,
      sql($node, "SET search_path = $side; $settings; BEGIN; $peak $statement; $peak ROLLBACK");

    return ($answer, ($after - $before) / 1024);
}

my $by_index = 'SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off';
my $by_scan  = 'SET enable_indexscan = off; SET enable_bitmapscan = off';
my $lookups =
  'SELECT sum(hashtext((SELECT body FROM t WHERE id = key AND id % 40 = key % 40 LIMIT 1)::text))
  FROM (SELECT n * 7919 % 80000 AS key FROM generate_series(1, 400) n) keys';
my %cases = (
    'scattered lookups'     => [$by_index,                                              $lookups],
    'bitmap lookups'        => ['SET enable_seqscan = off; SET enable_indexscan = off', $lookups],
    'scans that stop early' => [$by_scan,                                               $lookups],
    'plain scans that stop early'      => ["$by_scan; SET avq.enable_scan = off", $lookups],
    'merging all partitions, in order' => [
        $by_index,
        "SELECT md5(string_agg(md5(body) || id, '')) FROM (SELECT * FROM t ORDER BY id LIMIT 8000) first"
    ],
    'a scan of each partition that stays open' => [
        $by_scan,
        'SELECT sum(length(body)) FROM ('
          . join(' UNION ALL ', map { "(SELECT body FROM t_$_ WHERE id % 3 = 0 LIMIT 1)" } 0 .. 39)
          . ') firsts'
    ],
    'many readers of one block' => [
        $by_index,
        'SELECT sum(hashtext(body::text)) FROM ('
          . join(' UNION ALL ',
            map { "(SELECT * FROM t_0 WHERE id > $_ ORDER BY id LIMIT 300)" } 1 .. 60)
          . ') firsts'
    ],
    'updating a row of each partition' => [
        $by_index,
        'WITH changed AS (UPDATE t SET id = id + 80000 WHERE id < 40 RETURNING *)
         SELECT sum(hashtext(changed::text)) FROM changed'
    ],
);

for my $name (sort keys %cases) {
    my ($expected, $heap_growth) = run('heap', @{ $cases{$name} });
    my ($actual,   $growth)      = run('avq',  @{ $cases{$name} });

    is($actual, $expected, "$name: the answer");

    # Beyond the budget come the latest block, with its reader, and the library's own pages.
    cmp_ok($growth - $heap_growth, '<', $CACHE_MB + 10, "$name: the memory");
}

my $kept = "SELECT sum(total_bytes) FROM pg_backend_memory_contexts WHERE name = 'avq blocks'";
cmp_ok(
    (
        split /\n/,
        sql($node, "SET avq.block_cache_size = '1MB'; SET search_path = avq; $lookups; $kept")
    )[-1],
    '<',
    1024 * 1024,
    'between transactions, not even one block exceeds the budget'
);

done_testing();

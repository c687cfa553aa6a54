# Aggregation keeps near work_mem, with wide values and with many groups.
use strict;
use warnings;

use Test::More;
use Twins qw(start_server sql on_both statistic);

plan skip_all => 'peak memory is read from /proc' if !-r '/proc/self/status';

# Shared buffers count toward a process's peak once it has touched them.
my $node = start_server(
    'main',
    settings => [
        'shared_buffers = 4MB',
        'work_mem = 2MB',
        'hash_mem_multiplier = 1',
        'max_parallel_workers_per_gather = 0',
        'fsync = off'
    ]
);

# The warm-up reads the same columns, so the growth of the peak, in megabytes, is the aggregate's.
sub stays_within {
    my ($megabytes, $warm_up, $query) = @_;
    my $peak = q{SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)')};
    my $digest =
      "SELECT count(*), sum(hashtext(answer::text)) FROM (SELECT answer FROM ($query) answer OFFSET 0) lines";
    my (undef, $before, $answer, $after) = split /\n/,
      sql($node, "SET search_path = avq; $warm_up; $peak; $digest; $peak");

    cmp_ok(($after - $before) / 1024, '<', $megabytes, $query);
    is(
        $answer,
        sql($node, "SET search_path = heap; SET work_mem = '200MB'; $digest"),
        'gives the answer'
    );
    return;
}

# A vector of these takes 130 MB.
sql($node, on_both(<<~'SQL'));
    CREATE TABLE wide AS SELECT n AS id, repeat(md5(n::text), 4000) AS doc, repeat('x', 100) AS pad
    FROM generate_series(1, 1100) n;
    ANALYZE wide
    SQL
is(statistic($node, 'wide', 'packed_rows'), 1100, 'the wide rows are packed');
for my $query (
    q{SELECT length(max(doc || '!')) FROM wide},
    q{SELECT id % 3, length(min(doc)), sum(length(reverse(doc))) FROM wide GROUP BY 1},
    q{SELECT length(max(repeat(pad, 1000 + id))) FROM wide},
    q{SELECT count(*) FROM wide GROUP BY doc || '!'},
    q{SELECT count(DISTINCT doc) FROM wide},
  )
{
    stays_within(25, 'SELECT count(*) FROM wide WHERE id % 2 = 0', $query);
    like(sql($node, "SET search_path = avq; EXPLAIN $query"), qr/AvqAggregate/, 'in the engine');
}

# Kept whole, each of these would take 30 MB or more.
sql($node, on_both(<<~'SQL'));
    CREATE TABLE many AS SELECT n AS id, n % 1000 || repeat('x', 100) AS label FROM generate_series(1, 300000) n;
    ANALYZE many
    SQL
is(statistic($node, 'many', 'packed_rows'), 300_000, 'the many rows are packed');
for my $query (
    q{SELECT id, count(*), avg(id), max(label) FROM many GROUP BY 1},
    q{SELECT count(*) FROM many GROUP BY label || id},
    q{SELECT id % 3, count(DISTINCT label || id) FROM many GROUP BY 1},
    q{SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY label || id) FROM many},
    q{SELECT id % 5000, length(string_agg(label, '')) FROM many GROUP BY 1},
    q{SELECT count(*), max(label) FROM many GROUP BY ROLLUP (id % 7, id)},
  )
{
    stays_within(12, 'SELECT max(label), sum(id) FROM many', $query);
    like(
        sql($node, "SET search_path = avq; EXPLAIN ANALYZE $query"),
        qr/AvqAggregate.*Spills: [1-9]/s,
        'by spilling'
    );
}

done_testing();

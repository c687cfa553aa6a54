#include "postgres.h"

#include "access/table.h"
#include "parser/parsetree.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/memutils.h"

#include "core/avq_query.h"
#include "pg/executor/batch_source.h"
#include "pg/planner/hypothesis.h"
#include "pg/settings.h"
#include "pg/storage/block_cache.h"
#include "pg/table/table_method.h"

enum { SAMPLED_PAGES = 64, SAMPLED_BLOCKS = 3 };
/* A profile is taken again once the file has grown or shrunk by this share. */
enum { TOLERATED_CHANGE = 16 };

typedef struct CachedProfile {
  Oid table;
  bool valid;
  uint64 next_block_id;
  BlockNumber physical_pages;
  TableProfile* profile;
} CachedProfile;

static HTAB* profiles = NULL;

static void on_table_changed(Datum argument, Oid table) {
  CachedProfile* cached;
  HASH_SEQ_STATUS walk;

  if (OidIsValid(table)) {
    cached = hash_search(profiles, &table, HASH_FIND, NULL);
    if (cached != NULL) cached->valid = false;
    return;
  }
  hash_seq_init(&walk, profiles);
  while ((cached = hash_seq_search(&walk)) != NULL) cached->valid = false;
}

static CachedProfile* cache_entry(Oid table) {
  bool found;

  if (profiles == NULL) {
    HASHCTL control = {.keysize = sizeof(Oid), .entrysize = sizeof(CachedProfile)};

    profiles = hash_create("avq profiles", 16, &control, HASH_ELEM | HASH_BLOBS);
    CacheRegisterRelcacheCallback(on_table_changed, 0);
  }

  CachedProfile* cached = hash_search(profiles, &table, HASH_ENTER, &found);
  if (!found) *cached = (CachedProfile){.table = table};
  return cached;
}

static CachedBlock* try_open_block(Relation rel, BlockNumber logical) {
  LogicalPage page = logical_page_lock(rel, logical, NULL);
  CachedBlock* block = page.state == PAGE_PACKED ? block_cache_get(rel, page.buffer) : NULL;

  logical_page_unlock(&page);
  return block != NULL && block_load_directory(rel, block) ? block : NULL;
}

static double spread_of(Relation rel, CachedBlock* block, uint32 column) {
  const AvqSpan* spans;
  uint32 count;
  double spread;

  if (avq_block_column_spans(block->coded, &column, 1, 0, 0, &spans, &count) != AVQ_OK ||
      !block_load_spans(rel, block, spans, count, NULL) ||
      avq_block_column_spread(block->coded, column, &spread) != AVQ_OK)
    return 1;
  return spread;
}

void column_costs_add(AvqColumnCosts* average, AvqColumnCosts block, double share) {
  average->fetch_nanoseconds += share * block.fetch_nanoseconds;
  average->fetch_pages += share * block.fetch_pages;
  average->neighbour_nanoseconds += share * block.neighbour_nanoseconds;
  average->scan_nanoseconds += share * block.scan_nanoseconds;
  average->distinct_share += share * block.distinct_share;
  average->path_distinct_share += share * block.path_distinct_share;
  average->value_bytes += share * block.value_bytes;
  average->has_codes += share * block.has_codes;
  average->has_paths += share * block.has_paths;
  average->has_key_filter += share * block.has_key_filter;
}

static void add_block(TableProfile* profile, Relation rel, CachedBlock* block, double weight) {
  double rows = block->head->row_count;
  uint32 count = Min(avq_block_column_count(block->coded), (uint32)profile->column_count);

  profile->rows_per_block += weight * rows;
  profile->bytes_per_row += weight * block->head->coded_size / rows;
  for (uint32 i = 0; i < count; i++) {
    AvqColumnReport report;

    if (avq_block_describe(block->coded, i, &report) == AVQ_OK)
      profile->columns[i].bytes_per_row += weight * (double)report.bytes / rows;
    column_costs_add(&profile->columns[i].costs, avq_block_column_costs(block->coded, i), weight);
    profile->columns[i].spread += weight * spread_of(rel, block, i);
  }
}

static void sample_table(TableProfile* profile, Relation rel) {
  TableCounts counts = meta_counts(rel);
  BlockNumber packed[SAMPLED_PAGES];
  int packed_count = 0;
  int used_count = 0;
  MapReader map;

  if (counts.used_pages < MIN_CODED_PAGES) return;
  map_reader_start(&map, rel, MAP_FORWARD);
  for (int i = 0; i < SAMPLED_PAGES; i++) {
    BlockNumber page = (uint64)counts.logical_end * (2 * i + 1) / (2 * SAMPLED_PAGES);
    BlockNumber end = (uint64)counts.logical_end * (i + 1) / SAMPLED_PAGES;

    while (page + 1 < end && map_reader_get(&map, page) == MAP_UNUSED) page++;
    used_count += map_reader_get(&map, page) != MAP_UNUSED;
    if (entry_is_packed(map_reader_get(&map, page))) packed[packed_count++] = page;
  }
  if (packed_count == 0) return;

  profile->packed_share = (double)packed_count / used_count;
  for (int i = 0; i < SAMPLED_BLOCKS; i++) {
    CachedBlock* block =
        try_open_block(rel, packed[packed_count * (2 * i + 1) / (2 * SAMPLED_BLOCKS)]);

    if (block != NULL) add_block(profile, rel, block, 1.0 / SAMPLED_BLOCKS);
  }
  profile->rows_per_block = Max(profile->rows_per_block, 1);
}

static void take_profile(CachedProfile* cached, Relation rel) {
  int columns = RelationGetNumberOfAttributes(rel);
  bool skipping = settings.skip_damaged_blocks;
  TableProfile* fresh = MemoryContextAllocZero(
      CacheMemoryContext, sizeof(TableProfile) + columns * sizeof(ColumnProfile));

  if (cached->profile != NULL) pfree(cached->profile);
  cached->profile = fresh;
  cached->valid = false;
  fresh->column_count = columns;

  /* A damaged block must not stop queries that would never have read it. */
  settings.skip_damaged_blocks = true;
  PG_TRY();
  { sample_table(fresh, rel); }
  PG_FINALLY();
  { settings.skip_damaged_blocks = skipping; }
  PG_END_TRY();
  cached->valid = true;
}

static const TableProfile* current_profile(Relation rel) {
  CachedProfile* cached = cache_entry(RelationGetRelid(rel));
  BlockNumber pages = RelationGetNumberOfBlocks(rel);
  uint64 next_block_id = meta_exists(rel) ? meta_next_block_id(rel) : 0;
  BlockNumber change = Max(pages, cached->physical_pages) - Min(pages, cached->physical_pages);

  if (!cached->valid || cached->next_block_id != next_block_id ||
      change > pages / TOLERATED_CHANGE) {
    take_profile(cached, rel);
    cached->next_block_id = next_block_id;
    cached->physical_pages = pages;
  }
  return cached->profile;
}

const TableProfile* profile_of(PlannerInfo* root, RelOptInfo* rel) {
  if (!IS_SIMPLE_REL(rel) || rel->rtekind != RTE_RELATION) return NULL;

  const RangeTblEntry* entry = planner_rt_fetch(rel->relid, root);
  if (entry->inh || (entry->relkind != RELKIND_RELATION && entry->relkind != RELKIND_MATVIEW))
    return NULL;

  Relation table = table_open(entry->relid, NoLock);
  const TableProfile* profile = is_avq_table(table) && !RELATION_IS_OTHER_TEMP(table)
                                    ? current_profile(table)
                                    : hypothetical_profile(root, entry->relid);
  table_close(table, NoLock);
  return profile;
}

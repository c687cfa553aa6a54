/* Sorts a table's entries, and writes the tree from its leaves up. */
#include "postgres.h"

#include "access/tableam.h"
#include "access/xloginsert.h"
#include "catalog/pg_am_d.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "nodes/execnodes.h"
#include "pgstat.h"
#include "utils/memutils.h"
#include "utils/tuplesort.h"

#include "pg/compat/index_routine.h"
#include "pg/index/build.h"
#include "pg/index/index_options.h"
#include "pg/index/leaf_packer.h"
#include "pg/index/own_order.h"
#include "pg/index/tree_image.h"
#include "pg/index/tree_write.h"

enum { PHASE_SCAN = PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE + 1, PHASE_SORT, PHASE_WRITE };

/* The last page of an inner level, which has not been written yet. */
typedef struct Level {
  PGAlignedBlock image;
  EntryTuple start;
  struct Level* above;
} Level;

typedef struct Build {
  Tree tree;
  Relation table;
  Tuplesortstate* live;
  Tuplesortstate* dead; /* for a unique index, whose dead rows may repeat a key */
  double entry_count;
  Level* lowest;
} Build;

static Level* level_create(int number) {
  Level* level = palloc0(sizeof(Level));

  image_init(level->image.data, number);
  return level;
}

static BlockNumber write_page(const Tree* tree, Page image) {
  TreePage page = tree_take_page(tree);

  tree_write(&(PageChange){&page, image}, 1);
  tree_page_release(&page);
  return page.block;
}

static void add_child(const Tree* tree, Level* level, BlockNumber child, const EntryTuple* start);

static void close_page(const Tree* tree, Level* level) {
  int number = trailer_of(level->image.data)->level;

  if (level->above == NULL) level->above = level_create(number + 1);
  add_child(tree, level->above, write_page(tree, level->image.data), &level->start);
  image_init(level->image.data, number);
}

static void add_child(const Tree* tree, Level* level, BlockNumber child, const EntryTuple* start) {
  if (item_count(level->image.data) > 0) {
    if (image_add_tuple(level->image.data, child, &start->header)) return;
    close_page(tree, level);
  }
  level->start = *start;
  image_add_tuple(level->image.data, child, NULL);
}

static void write_leaf(Page image, const IndexTupleData* before, void* context) {
  Build* build = context;
  EntryTuple start = {0};

  CHECK_FOR_INTERRUPTS();
  if (before != NULL) {
    const TreeItem* first = (const TreeItem*)PageGetItem(image, PageGetItemId(image, 1));

    entry_form_separator(&build->tree, before, &first->tuple, &start);
  }
  add_child(&build->tree, build->lowest, write_page(&build->tree, image), &start);
}

static void write_root(Build* build) {
  Level* level = build->lowest;

  for (; level->above != NULL; level = level->above) close_page(&build->tree, level);

  TreePage root = tree_page_lock_any(&build->tree, ROOT_PAGE, BUFFER_LOCK_EXCLUSIVE);
  tree_write(&(PageChange){&root, level->image.data}, 1);
  tree_page_release(&root);
}

static void collect_entry(Relation index, ItemPointer tid, Datum* values, bool* nulls, bool alive,
                          void* context) {
  Build* build = context;

  tuplesort_putindextuplevalues(alive || build->dead == NULL ? build->live : build->dead, index,
                                tid, values, nulls);
  build->entry_count++;
}

static IndexTuple next_of(Tuplesortstate* sort) {
  return sort != NULL ? tuplesort_getindextuple(sort, true) : NULL;
}

static bool comes_before(const Tree* tree, const IndexTupleData* left,
                         const IndexTupleData* right) {
  Probe probe;

  probe_at_tuple(&probe, tree, right);
  return order_of_tuple(tree, left, &probe) < 0;
}

static void write_leaves(Build* build) {
  LeafPacker* packer =
      leaf_packer_create(&build->tree, index_fillfactor(build->tree.rel), write_leaf, build);
  IndexTuple live = next_of(build->live);
  IndexTuple dead = next_of(build->dead);

  for (int64 done = 1; live != NULL || dead != NULL; done++) {
    bool takes_dead = live == NULL || (dead != NULL && comes_before(&build->tree, dead, live));
    IndexTuple* taken = takes_dead ? &dead : &live;

    entry_check_size(build->tree.rel, build->table, IndexTupleSize(*taken));
    leaf_packer_add(packer, *taken);
    *taken = next_of(takes_dead ? build->dead : build->live);
    if (done % AVQ_MAX_RUN_ENTRIES == 0 || *taken == NULL)
      pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, done);
  }
  leaf_packer_finish(packer);
}

static void enter_phase(int phase) {
  pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, phase);
}

static IndexBuildResult* build_index(Relation table, Relation index, IndexInfo* info) {
  IndexBuildResult* result = palloc(sizeof(IndexBuildResult));
  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq index build", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(scratch);
  Build build = {.table = table, .lowest = level_create(1)};
  int dead_memory = info->ii_Unique ? maintenance_work_mem / 16 : 0;

  if (RelationGetNumberOfBlocks(index) != 0)
    elog(ERROR, "index \"%s\" has pages before it is built", RelationGetRelationName(index));
  own_order_check_rebuild(index);
  tree_open_for_writing(&build.tree, index);
  build.live = index_sort_begin(table, index, info->ii_Unique, maintenance_work_mem - dead_memory);
  if (info->ii_Unique) build.dead = index_sort_begin(table, index, false, dead_memory);

  enter_phase(PHASE_SCAN);
  result->heap_tuples =
      table_index_build_scan(table, index, info, true, true, collect_entry, &build, NULL);
  result->index_tuples = build.entry_count;
  pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_TOTAL, (int64)build.entry_count);

  enter_phase(PHASE_SORT);
  tuplesort_performsort(build.live);
  if (build.dead != NULL) tuplesort_performsort(build.dead);

  enter_phase(PHASE_WRITE);
  write_page(&build.tree, build.lowest->image.data); /* keeps the root's place */
  Assert(RelationGetNumberOfBlocks(index) == ROOT_PAGE + 1);
  write_leaves(&build);
  write_root(&build);

  tuplesort_end(build.live);
  if (build.dead != NULL) tuplesort_end(build.dead);
  MemoryContextSwitchTo(caller);
  MemoryContextDelete(scratch);
  return result;
}

/* An unlogged index is reset to these pages after a crash: a root, and its one leaf. */
static void build_empty(Relation index) {
  for (int level = 1; level >= 0; level--) {
    Buffer buffer = ReadBufferExtended(index, INIT_FORKNUM, P_NEW, RBM_ZERO_AND_LOCK, NULL);
    Page page = BufferGetPage(buffer);

    Assert(BufferGetBlockNumber(buffer) == (level > 0 ? ROOT_PAGE : ROOT_PAGE + 1));
    START_CRIT_SECTION();
    image_init(page, level);
    if (level > 0) image_add_tuple(page, ROOT_PAGE + 1, NULL);
    image_seal(page);
    MarkBufferDirty(buffer);
    log_newpage_buffer(buffer, true);
    END_CRIT_SECTION();
    UnlockReleaseBuffer(buffer);
  }
}

static char* phase_name(int64 phase) {
  static char* const names[] = {[PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE] = "initializing",
                                [PHASE_SCAN] = "scanning table",
                                [PHASE_SORT] = "sorting entries",
                                [PHASE_WRITE] = "coding leaves"};

  return phase >= 0 && phase < (int64)lengthof(names) ? names[phase] : NULL;
}

void build_fill_in(IndexAmRoutine* routine) {
  routine->ambuild = build_index;
  routine->ambuildempty = build_empty;
  routine->ambuildphasename = phase_name;
}

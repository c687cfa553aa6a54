#include "postgres.h"

#include <math.h>

#include "access/nbtree.h"
#include "access/table.h"
#include "access/visibilitymap.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "pg/advisor/btree_estimate.h"
#include "pg/advisor/index_sizer.h"
#include "pg/advisor/page_sample.h"

enum {
  COUNTED_PAGES = 384,
  /* An index of up to so many pages is read whole. */
  MAX_WHOLE_PAGES = 128,
  MAX_WINDOW_PAGES = 32,
  /* If so many of a leaf's entries, at irregular places, are alive, the others are taken to be. */
  CHECKED_ENTRIES = 24,
};

#define MODEL_DEVIATION 0.04

typedef struct LeafSample {
  Relation index;
  Relation table;
  IndexFetchTableData* fetch;
  TupleTableSlot* slot;
  Buffer visibility_bits;

  PGAlignedBlock leaf;
  IndexSizer sizer;
  BtreeSize as_btree;
  double entries_met; /* dead ones too */
} LeafSample;

static Page leaf_of(LeafSample* sample) { return sample->leaf.data; }

static IndexTuple tuple_at(LeafSample* sample, int offset) {
  return (IndexTuple)PageGetItem(leaf_of(sample), PageGetItemId(leaf_of(sample), offset));
}

static int tid_count(IndexTuple tuple) {
  return BTreeTupleIsPosting(tuple) ? BTreeTupleGetNPosting(tuple) : 1;
}

static ItemPointer tids_of(IndexTuple tuple) {
  return BTreeTupleIsPosting(tuple) ? BTreeTupleGetPosting(tuple) : &tuple->t_tid;
}

static int first_offset(LeafSample* sample) {
  return P_FIRSTDATAKEY(BTPageGetOpaque(leaf_of(sample)));
}
static int last_offset(LeafSample* sample) { return (int)PageGetMaxOffsetNumber(leaf_of(sample)); }

/* Reading the page with the invalid number would add one to the table. */
static bool has_valid_tids(IndexTuple tuple) {
  for (int i = 0; i < tid_count(tuple); i++) {
    ItemPointer tid = &tids_of(tuple)[i];

    if (!ItemPointerIsValid(tid) || !BlockNumberIsValid(ItemPointerGetBlockNumber(tid)))
      return false;
  }
  return true;
}

static bool item_is_sound(LeafSample* sample, int offset) {
  ItemId place = PageGetItemId(leaf_of(sample), offset);
  Size start = ItemIdGetOffset(place);
  Size size = ItemIdGetLength(place);

  if (start != MAXALIGN(start) || size < sizeof(IndexTupleData) || start + size > BLCKSZ)
    return false;

  IndexTuple tuple = tuple_at(sample, offset);
  if (IndexTupleSize(tuple) != size || BTreeTupleIsPivot(tuple)) return false;
  if (BTreeTupleIsPosting(tuple)) {
    Size key_size = BTreeTupleGetPostingOffset(tuple);

    if (key_size < sizeof(IndexTupleData) || key_size != MAXALIGN(key_size) ||
        key_size + tid_count(tuple) * sizeof(ItemPointerData) > size)
      return false;
  }
  return has_valid_tids(tuple);
}

static void require_sound(const LeafSample* sample, BlockNumber block, bool is_sound) {
  if (is_sound) return;
  ereport(
      ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
      errmsg("page %u of index \"%s\" is damaged", block, RelationGetRelationName(sample->index)),
      errhint("REINDEX rebuilds the index from its table."));
}

/* Returns false if the page is no leaf in use. */
static bool copy_leaf(LeafSample* sample, BlockNumber block) {
  Assert(block != BTREE_METAPAGE && BlockNumberIsValid(block));

  Buffer buffer = ReadBuffer(sample->index, block);

  CHECK_FOR_INTERRUPTS();
  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  memcpy(leaf_of(sample), BufferGetPage(buffer), BLCKSZ);
  UnlockReleaseBuffer(buffer);
  if (PageIsNew(leaf_of(sample))) return false;

  require_sound(sample, block,
                PageGetSpecialSize(leaf_of(sample)) == MAXALIGN(sizeof(BTPageOpaqueData)));

  BTPageOpaque opaque = BTPageGetOpaque(leaf_of(sample));
  require_sound(sample, block, BlockNumberIsValid(opaque->btpo_next));
  if (!P_ISLEAF(opaque) || P_IGNORE(opaque)) return false;
  for (int offset = first_offset(sample); offset <= last_offset(sample); offset++)
    require_sound(sample, block, item_is_sound(sample, offset));
  return true;
}

static int count_entries(LeafSample* sample) {
  int count = 0;

  for (int offset = first_offset(sample); offset <= last_offset(sample); offset++)
    count += tid_count(tuple_at(sample, offset));
  return count;
}

static bool is_alive(LeafSample* sample, ItemPointerData tid) {
  bool chain_goes_on = false;

  return VM_ALL_VISIBLE(sample->table, ItemPointerGetBlockNumber(&tid), &sample->visibility_bits) ||
         table_index_fetch_tuple(sample->fetch, &tid, GetActiveSnapshot(), sample->slot,
                                 &chain_goes_on, NULL);
}

static bool seems_all_alive(LeafSample* sample) {
  uint32 spacing = Max(count_entries(sample) / CHECKED_ENTRIES, 1);
  uint32 entry = 0;

  for (int offset = first_offset(sample); offset <= last_offset(sample); offset++) {
    IndexTuple tuple = tuple_at(sample, offset);

    for (int i = 0; i < tid_count(tuple); i++)
      if (murmurhash32(entry++) % spacing == 0 && !is_alive(sample, tids_of(tuple)[i]))
        return false;
  }
  return true;
}

static void add_leaf(LeafSample* sample) {
  bool all_alive = seems_all_alive(sample);
  EntryTuple entry;

  for (int offset = first_offset(sample); offset <= last_offset(sample); offset++) {
    IndexTuple tuple = tuple_at(sample, offset);
    Size size =
        BTreeTupleIsPosting(tuple) ? BTreeTupleGetPostingOffset(tuple) : IndexTupleSize(tuple);

    entry_check_size(sample->index, sample->table, size);
    memcpy(&entry, tuple, size);
    entry.header.t_info = (tuple->t_info & ~(INDEX_SIZE_MASK | INDEX_ALT_TID_MASK)) | size;
    for (int i = 0; i < tid_count(tuple); i++) {
      entry.header.t_tid = tids_of(tuple)[i];
      if (!all_alive && !is_alive(sample, entry.header.t_tid)) continue;
      index_sizer_add(&sample->sizer, &entry.header);
      btree_size_add(&sample->as_btree, &entry.header, 1);
    }
    sample->entries_met += tid_count(tuple);
  }
}

static void add_leaves_from(LeafSample* sample, BlockNumber block, double entries, int most_pages) {
  double goal = sample->entries_met + entries;

  for (int read = 0; block != P_NONE && read < most_pages && sample->entries_met < goal; read++) {
    if (copy_leaf(sample, block)) add_leaf(sample);
    block = PageIsNew(leaf_of(sample)) ? P_NONE : BTPageGetOpaque(leaf_of(sample))->btpo_next;
  }
}

static void read_everything(LeafSample* sample, BlockNumber pages) {
  for (BlockNumber block = BTREE_METAPAGE + 1; block <= pages; block++) {
    if (!copy_leaf(sample, block) || !P_LEFTMOST(BTPageGetOpaque(leaf_of(sample)))) continue;
    add_leaves_from(sample, block, INFINITY, (int)pages);
    return;
  }
}

/* Returns the number of entries in the index, and sets the variance of that. */
static double read_windows(LeafSample* sample, BlockNumber pages, pg_prng_state* random,
                           double* variance) {
  int counted = (int)Min(pages, COUNTED_PAGES);
  double weight = (double)pages / counted;
  BlockNumber blocks[COUNTED_PAGES];
  double totals[COUNTED_PAGES] = {0};
  double total = 0;

  for (int i = 0, before = 0; i < counted; i++) {
    blocks[i] = BTREE_METAPAGE + 1 + random_start(random, pages, i, counted, 1);

    int count = copy_leaf(sample, blocks[i]) ? count_entries(sample) : 0;
    *variance += i > 0 ? weight * (weight - 1) * pow(count - before, 2) / 2 : 0;
    totals[i] = total += before = count;
  }
  for (int window = 0; total > 0 && window < INDEX_WINDOWS; window++) {
    int picked = pick_by_weight(totals, counted, (window + pg_prng_double(random)) / INDEX_WINDOWS);

    add_leaves_from(sample, blocks[picked], WINDOW_ENTRIES, MAX_WINDOW_PAGES);
  }
  return weight * total;
}

static SizeEstimate scale_up(LeafSample* sample, double entries, double variance) {
  double scale = entries / Max(sample->entries_met, 1);
  double leaves = index_sizer_finish(&sample->sizer) * sample->sizer.entries * scale;
  double live_share = sample->sizer.entries / Max(sample->entries_met, 1);
  /* Dead entries may lie together, so each window counts as one look at them. */
  double from_dead =
      live_share > 0 && scale > 1 ? (1 - live_share) / live_share / pow(INDEX_WINDOWS, 2) : 0;
  SizeEstimate size = {.plain = btree_size_bytes(&sample->as_btree, scale),
                       .coded = index_sizer_bytes(&sample->sizer, leaves),
                       .sampled_rows = sample->sizer.entries};

  size.deviation =
      size.coded * sqrt(pow(MODEL_DEVIATION, 2) + variance / Max(pow(entries, 2), 1) + from_dead);
  return size;
}

SizeEstimate btree_estimate(Relation index, pg_prng_state* random) {
  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq estimate", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(scratch);
  LeafSample sample = {.index = index, .table = table_open(index->rd_index->indrelid, NoLock)};
  BlockNumber blocks = RelationGetNumberOfBlocks(index);
  BlockNumber pages = blocks - 1;
  double variance = 0;
  double entries;

  Assert(CheckRelationLockedByMe(sample.table, AccessShareLock, true));
  require_sound(&sample, BTREE_METAPAGE, blocks > 0);
  sample.fetch = table_index_fetch_begin(sample.table);
  sample.slot = table_slot_create(sample.table, NULL);
  sample.as_btree.deduplicates =
      BTGetDeduplicateItems(index) && !index->rd_index->indisunique &&
      btree_deduplicates(RelationGetDescr(index), IndexRelationGetNumberOfKeyAttributes(index),
                         index->rd_indcollation);
  index_sizer_start(&sample.sizer, RelationGetDescr(index), BTGetFillFactor(index));

  if (pages > MAX_WHOLE_PAGES) {
    entries = read_windows(&sample, pages, random, &variance);
  } else {
    read_everything(&sample, pages);
    entries = sample.entries_met;
  }
  SizeEstimate size = scale_up(&sample, entries, variance);

  if (BufferIsValid(sample.visibility_bits)) ReleaseBuffer(sample.visibility_bits);
  ExecDropSingleTupleTableSlot(sample.slot);
  table_index_fetch_end(sample.fetch);
  table_close(sample.table, NoLock);
  MemoryContextSwitchTo(caller);
  MemoryContextDelete(scratch);
  return size;
}

#include "postgres.h"

#include "utils/memutils.h"

#include "pg/core_call.h"
#include "pg/index/leaf_write.h"
#include "pg/index/tree_image.h"
#include "pg/index/tree_write.h"

enum {
  /* Pages are split between runs, so these should be small beside a page. */
  MAX_BODY_SIZE = 2048,
  /* A shorter run is joined to the one before, if that is being coded anyway. */
  SHORT_RUN = AVQ_USUAL_RUN_ENTRIES / 2,
};

uint32 leaf_add_run(const Tree* tree, Page image, const AvqEntries* entries, Size reserve) {
  Assert(entries->count > 0 && item_count(image) == trailer_of(image)->run_count);

  EntryTuple representative;
  struct {
    uint32 checksum;
    uint8 bytes[MAX_BODY_SIZE];
  } rest;
  AvqRunBody body;

  entry_form(tree, entries, 0, &representative);

  int free_after =
      (int)(PageGetExactFreeSpace(image) - reserve - space_for_tuple(&representative.header));
  if (free_after < 0 && item_count(image) > 0) return 0;

  int item_room = MAX_ENTRY_SIZE - (int)IndexTupleSize(&representative.header);
  int capacity =
      Min(Min(item_room, free_after - MAXIMUM_ALIGNOF) - (int)sizeof(uint32), MAX_BODY_SIZE);
  core_check(avq_run_encode(tree->types, entries, rest.bytes, Max(capacity, 0), &body));
  rest.checksum = tree_checksum(rest.bytes, body.size);
  if (!image_insert(image, item_count(image), body.entry_count, &representative.header, &rest,
                    body.size > 0 ? sizeof(uint32) + body.size : 0))
    elog(ERROR, "a run has outgrown its room");
  trailer_of(image)->run_count++;
  return body.entry_count;
}

bool leaf_add_runs(const Tree* tree, Page image, AvqEntries entries) {
  while (entries.count > 0) {
    uint32 taken = leaf_add_run(tree, image, &entries, 0);

    if (taken == 0) return false;
    entries = entries_part(&entries, taken, entries.count);
  }
  return true;
}

static bool is_dead(const Removal* removal, uint64 number) {
  ItemPointerData tid = tid_of_number(number);

  return removal->is_dead(&tid, removal->state);
}

bool removal_finds(const Removal* removal, const AvqEntries* entries) {
  for (uint32 i = 0; i < entries->count; i++)
    if (is_dead(removal, entries->tids[i])) return true;
  return false;
}

typedef struct Recoder {
  const TreePage* leaf;
  const Removal* removal;
  PGAlignedBlock image;
  /* The entries of neighbouring runs that have changed, which are cut into runs afresh. */
  AvqEntries pending;
  uint32 capacity;
} Recoder;

static void add_pending(Recoder* recoder, AvqEntries entries) {
  AvqEntries* pending = &recoder->pending;

  if (pending->count + entries.count > recoder->capacity) {
    AvqEntries old = *pending;

    recoder->capacity = 4 * (old.count + entries.count);
    *pending = entries_create(recoder->leaf->tree, recoder->capacity);
    entries_append(pending, old);
  }

  uint32 kept_from = 0;
  for (uint32 i = 0; recoder->removal != NULL && i < entries.count; i++) {
    if (!is_dead(recoder->removal, entries.tids[i])) continue;
    entries_append(pending, entries_part(&entries, kept_from, i));
    kept_from = i + 1;
  }
  entries_append(pending, entries_part(&entries, kept_from, entries.count));
}

static bool write_pending(Recoder* recoder) {
  bool fit = leaf_add_runs(recoder->leaf->tree, recoder->image.data, recoder->pending);

  recoder->pending.count = 0;
  return fit;
}

static bool stays_as_it_is(const Recoder* recoder, int run) {
  const Removal* removal = recoder->removal;

  if (recoder->pending.count > 0 && tree_item(recoder->leaf, run)->number < SHORT_RUN) return false;
  if (removal == NULL || (removal->run != run && removal->run != EVERY_RUN)) return true;

  AvqEntries tids = leaf_run(recoder->leaf, run, 0);
  return !removal_finds(removal, &tids);
}

/* Where the items of the tail end that come before the next run. */
static int end_of_tail_in(const TreePage* leaf, int run, int first) {
  int end = item_count(leaf->page);
  Probe next;

  if (first == end || run + 1 >= trailer_of(leaf->page)->run_count) return end;
  probe_at_tuple(&next, leaf->tree, &tree_item(leaf, run + 1)->tuple);
  if (order_of_tuple(leaf->tree, &tree_item(leaf, first)->tuple, &next) >= 0) return first;
  return tree_page_search(leaf, first + 1, end, &next, true);
}

static bool recode_runs(Recoder* recoder, int* places) {
  const TreePage* leaf = recoder->leaf;
  Page image = recoder->image.data;
  int run_count = trailer_of(leaf->page)->run_count;
  int first = run_count;

  for (int run = Min(run_count - 1, 0); run < run_count; run++) {
    int end = end_of_tail_in(leaf, run, first);

    if (run >= 0 && first == end && stays_as_it_is(recoder, run)) {
      if (!write_pending(recoder) || !image_add_items(image, leaf, run, run + 1)) return false;
      trailer_of(image)->run_count++;
      continue;
    }
    add_pending(recoder,
                leaf_with_tail(leaf, leaf_run(leaf, run, leaf->tree->desc->natts), first, end));
    *places += first < end;
    first = end;
  }
  return write_pending(recoder);
}

Recoding leaf_recode(const TreePage* leaf, const Removal* removal) {
  Assert(buffer_is_locked_exclusively(leaf->buffer) && is_leaf_page(leaf->page));

  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq leaf", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(scratch);
  Recoder recoder = {.leaf = leaf, .removal = removal};
  int tail_length = item_count(leaf->page) - trailer_of(leaf->page)->run_count;
  int places = 0;

  image_init(recoder.image.data, 0);
  bool fit = recode_runs(&recoder, &places);
  if (fit) tree_write(&(PageChange){leaf, recoder.image.data}, 1);

  MemoryContextSwitchTo(caller);
  MemoryContextDelete(scratch);
  /* A short tail can lie in one place by chance. */
  return (Recoding){fit, fit && places == 1 && tail_length >= 8};
}

#include "postgres.h"

#include "pg/core_call.h"
#include "pg/index/leaf_read.h"

/* A lookup should not pay for a long tail. */
enum { MAX_SLICE_TAIL = 16 };

static Size body_offset_of(const TreeItem* item) {
  return ITEM_HEADER_SIZE + IndexTupleSize(&item->tuple) + sizeof(uint32);
}

static const char* run_body_problem(const TreeItem* item, Size size, AvqRunRoom* room) {
  Size body_offset = body_offset_of(item);
  const uint8* body = (const uint8*)item + body_offset;

  *room = (AvqRunRoom){.entry_count = 1, .is_uniform = true};
  if (item->number > 1) {
    if (body_offset > size || ((const uint32*)body)[-1] != tree_checksum(body, size - body_offset))
      return "a run fails its checksum";
    if (avq_run_room(body, size - body_offset, room) != AVQ_OK) return avq_error_message();
  }
  return item->number == 0 || item->number > room->entry_count ? "a run has the wrong length"
                                                               : NULL;
}

const char* leaf_try_run(const TreePage* leaf, int run, int columns, AvqEntries* entries) {
  const TreeItem* stored = tree_item(leaf, run);
  Size size = tree_item_size(leaf->page, run);
  const TreeItem* item = memcpy(palloc(size + AVQ_READ_SLACK), stored, size);
  Size body_offset = body_offset_of(item);
  const uint8* body = (const uint8*)item + body_offset;
  AvqRunRoom room;
  const char* problem = run_body_problem(item, size, &room);

  if (problem != NULL) return problem;
  *entries = entries_create(leaf->tree, room.entry_count);
  entries_append_tuple(entries, leaf->tree, &item->tuple);
  if (item->number == 1) return NULL;

  entries->count = room.entry_count;
  AvqStatus status = avq_run_decode(leaf->tree->types, body, size - body_offset, columns, entries,
                                    palloc(room.value_bytes + AVQ_READ_SLACK));
  if (status == AVQ_CORRUPT) return avq_error_message();
  core_check(status);
  entries->count = item->number;
  return NULL;
}

AvqEntries leaf_run(const TreePage* leaf, int run, int columns) {
  AvqEntries entries = {.column_count = leaf->tree->desc->natts};
  const char* problem = run < 0 ? NULL : leaf_try_run(leaf, run, columns, &entries);

  if (problem != NULL) tree_page_damaged(leaf, problem);
  return entries;
}

AvqEntries leaf_with_tail(const TreePage* leaf, AvqEntries entries, int first, int end) {
  if (first == end) return entries;

  const Tree* tree = leaf->tree;
  AvqEntries merged = entries_create(tree, entries.count + end - first);
  uint32 taken = 0;
  Probe probe;

  for (int index = first; index < end; index++) {
    IndexTuple tuple = CopyIndexTuple((IndexTuple)&tree_item(leaf, index)->tuple);

    probe_at_tuple(&probe, tree, tuple);
    uint32 place = entries_search(tree, &entries, taken, entries.count, &probe);
    entries_append(&merged, entries_part(&entries, taken, place));
    entries_append_tuple(&merged, tree, tuple);
    taken = place;
  }
  entries_append(&merged, entries_part(&entries, taken, entries.count));
  return merged;
}

/* The entries of the run and the items of the tail that a slice takes, and where it stops. */
typedef struct Cut {
  uint32 first_entry;
  uint32 end_entry;
  int first_item;
  int end_item;
  const IndexTupleData* limit;
} Cut;

static void cut_forward(const TreePage* leaf, const AvqEntries* run, Cut* cut) {
  int end = Min(item_count(leaf->page), cut->first_item + MAX_SLICE_TAIL + 1);
  Probe limit;

  cut->end_entry = run->count;
  if (cut->limit != NULL && cut->first_item < end) {
    probe_at_tuple(&limit, leaf->tree, cut->limit);
    end = tree_page_search(leaf, cut->first_item, end, &limit, true);
  }
  cut->end_item = Min(end, cut->first_item + MAX_SLICE_TAIL);
  if (cut->end_item == end) return;

  cut->limit = &tree_item(leaf, cut->end_item)->tuple;
  probe_at_tuple(&limit, leaf->tree, cut->limit);
  cut->end_entry = entries_search(leaf->tree, run, cut->first_entry, run->count, &limit);
}

static void cut_backward(const TreePage* leaf, const AvqEntries* run, Cut* cut) {
  int first = Max(trailer_of(leaf->page)->run_count, cut->end_item - MAX_SLICE_TAIL);
  Probe limit;

  cut->first_entry = 0;
  if (cut->limit != NULL && first < cut->end_item) {
    probe_at_tuple(&limit, leaf->tree, cut->limit);
    first = tree_page_search(leaf, first, cut->end_item, &limit, true);
  }
  cut->first_item = first;
  if (cut->end_item - first < MAX_SLICE_TAIL) return;

  cut->limit = &tree_item(leaf, first)->tuple;
  probe_at_tuple(&limit, leaf->tree, cut->limit);
  cut->first_entry = entries_search(leaf->tree, run, 0, cut->end_entry, &limit);
}

/* Whether the run's own bytes show, without decoding, that all of it is before the probe. */
static bool is_passed_whole(const TreePage* leaf, int run, const Probe* probe) {
  const TreeItem* item = tree_item(leaf, run);
  Size size = tree_item_size(leaf->page, run);
  AvqRunRoom room;

  return run_body_problem(item, size, &room) == NULL && room.is_uniform &&
         order_of_tuple_key(leaf->tree, &item->tuple, probe) < 0;
}

static int first_run_for(const TreePage* leaf, const Probe* probe, ScanDirection direction) {
  int run_count = trailer_of(leaf->page)->run_count;
  int run = tree_item_for(leaf, run_count, probe, direction);

  if (ScanDirectionIsBackward(direction) || run + 1 == run_count) return run;
  return run < 0 || is_passed_whole(leaf, run, probe) ? run + 1 : run;
}

Slice leaf_slice(const TreePage* leaf, const IndexTupleData* edge, const Probe* probe,
                 ScanDirection direction, int columns) {
  Assert(buffer_is_locked(leaf->buffer) && is_leaf_page(leaf->page));

  bool backward = ScanDirectionIsBackward(direction);
  int run_count = trailer_of(leaf->page)->run_count;
  Slice slice = {.run = first_run_for(leaf, probe, direction)};
  AvqEntries run = leaf_run(leaf, slice.run, columns);
  uint32 entry = entries_search(leaf->tree, &run, 0, run.count, probe);
  int item = leaf_search_tail(leaf, probe);
  int limiting_run = backward ? slice.run : slice.run + 1;
  Cut cut = {entry, entry, item, item, edge};

  if (limiting_run >= 0 && limiting_run < run_count)
    cut.limit = &tree_item(leaf, limiting_run)->tuple;
  (backward ? cut_backward : cut_forward)(leaf, &run, &cut);

  slice.entries = leaf_with_tail(leaf, entries_part(&run, cut.first_entry, cut.end_entry),
                                 cut.first_item, cut.end_item);
  if (cut.limit != NULL) slice.next = CopyIndexTuple((IndexTuple)cut.limit);
  return slice;
}

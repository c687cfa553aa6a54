#include "postgres.h"

#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/snapmgr.h"

#include "pg/advisor/page_sample.h"
#include "pg/storage/meta.h"
#include "pg/table/table_method.h"

BlockNumber page_sample_extent(Relation rel) {
  return is_avq_table(rel) ? meta_counts(rel).logical_end : RelationGetNumberOfBlocks(rel);
}

void page_sample_open(PageSample* sample, Relation rel) {
  Assert(CheckRelationLockedByMe(rel, AccessShareLock, true) && ActiveSnapshotSet());

  *sample = (PageSample){
      .rel = rel, .page_count = page_sample_extent(rel), .slot = table_slot_create(rel, NULL)};
  sample->former = row_former_create(RelationGetDescr(rel), rel);
  for (int i = 0; i < RelationGetNumberOfAttributes(rel); i++)
    sample->drops_values |= TupleDescAttr(RelationGetDescr(rel), i)->attisdropped;
}

void page_sample_close(PageSample* sample) {
  row_former_free(sample->former);
  ExecDropSingleTupleTableSlot(sample->slot);
  if (sample->scan != NULL) table_endscan(sample->scan);
}

void page_sample_seek(PageSample* sample, BlockNumber first, BlockNumber end) {
  ItemPointerData lowest;
  ItemPointerData highest;

  sample->has_pages = first < end;
  if (!sample->has_pages) return;
  ItemPointerSet(&lowest, first, FirstOffsetNumber);
  ItemPointerSet(&highest, end - 1, MaxOffsetNumber);
  if (sample->scan != NULL) {
    table_rescan_tidrange(sample->scan, &lowest, &highest);
    return;
  }

  MemoryContext caller = MemoryContextSwitchTo(sample->slot->tts_mcxt);
  sample->scan = table_beginscan_tidrange(sample->rel, GetActiveSnapshot(), &lowest, &highest);
  MemoryContextSwitchTo(caller);
}

bool page_sample_next(PageSample* sample) {
  CHECK_FOR_INTERRUPTS();
  sample->has_pages = sample->has_pages && table_scan_getnextslot_tidrange(
                                               sample->scan, ForwardScanDirection, sample->slot);
  return sample->has_pages;
}

StoredRow page_sample_row(PageSample* sample) {
  TupleTableSlot* slot = sample->slot;
  TupleDesc desc = slot->tts_tupleDescriptor;
  bool nulls[MaxTupleAttributeNumber];

  if (TTS_IS_BUFFERTUPLE(slot) && !sample->drops_values) {
    HeapTuple stored = ExecFetchSlotHeapTuple(slot, false, NULL);

    if ((int)HeapTupleHeaderGetNatts(stored->t_data) == desc->natts)
      return row_former_adopt(sample->former, stored);
  }
  slot_getallattrs(slot);
  for (int i = 0; i < desc->natts; i++)
    nulls[i] = slot->tts_isnull[i] || TupleDescAttr(desc, i)->attisdropped;
  return row_former_form(sample->former, slot->tts_values, nulls);
}

BlockNumber random_start(pg_prng_state* random, BlockNumber count, int part, int parts,
                         BlockNumber length) {
  Assert(part >= 0 && part < parts);

  BlockNumber first = part_start(count, part, parts);
  BlockNumber end = part_start(count, part + 1, parts);

  return end - first <= length ? first : pg_prng_uint64_range(random, first, end - length);
}

int pick_by_weight(const double* running_totals, int count, double share) {
  int first = 0;
  int last = count - 1;

  while (first < last) {
    int middle = first + (last - first) / 2;

    if (running_totals[middle] > share * running_totals[count - 1])
      last = middle;
    else
      first = middle + 1;
  }
  return first;
}

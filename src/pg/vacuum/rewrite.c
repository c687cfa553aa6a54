#include "postgres.h"

#include "access/genam.h"
#include "commands/progress.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/snapmgr.h"
#include "utils/tuplesort.h"

#include "pg/compat/server.h"
#include "pg/settings.h"
#include "pg/table/slot.h"
#include "pg/vacuum/pack.h"
#include "pg/vacuum/rewrite.h"
#include "pg/vacuum/table_order.h"
#include "pg/vacuum/vacuum.h"

typedef struct Rewrite {
  OldRows* source;
  NewRows target;
  double kept;
  double removed;
  double recently_dead;
  double revoked; /* given to the target, and then found to be dead */
  bool gone_loose;
} Rewrite;

/* Counts the current row, and returns whether it is kept. */
static bool account_for_row(Rewrite* rewrite) {
  OldRows* source = rewrite->source;
  HTSV_Result verdict = old_rows_verdict(source);

  if (verdict != HEAPTUPLE_DEAD) {
    rewrite->recently_dead +=
        verdict == HEAPTUPLE_RECENTLY_DEAD || verdict == HEAPTUPLE_DELETE_IN_PROGRESS;
    pgstat_progress_update_param(PROGRESS_CLUSTER_HEAP_TUPLES_SCANNED, (int64)++rewrite->kept);
    return true;
  }

  rewrite->removed++;
  if (!source->page.packed) {
    HeapTupleData tuple = page_rows_loose_tuple(&source->page, source->position);

    rewrite->revoked += new_rows_note_dead(&rewrite->target, &tuple);
  }
  return false;
}

static void copy_current_row(Rewrite* rewrite, void (*add)(NewRows*, HeapTuple)) {
  HeapTuple tuple = old_rows_form(rewrite->source);

  add(&rewrite->target, tuple);
  heap_freetuple(tuple);
}

static void copy_class_packed(Rewrite* rewrite, RowClass class) {
  old_rows_restart(rewrite->source, 1);
  while (old_rows_next(rewrite->source, class)) copy_current_row(rewrite, new_rows_add_packed);
}

static void copy_for_size(Rewrite* rewrite) {
  bool any_loaded = false;

  if (!table_order_copy_sorted(rewrite->source, &rewrite->target))
    copy_class_packed(rewrite, ROW_SETTLED);

  old_rows_restart(rewrite->source, 1);
  while (old_rows_next(rewrite->source, ROW_ANY)) {
    RowClass class = old_rows_class(rewrite->source);

    any_loaded |= class == ROW_LOADED;
    if (account_for_row(rewrite) && class == ROW_CHANGING)
      copy_current_row(rewrite, new_rows_add_loose);
  }
  if (any_loaded) copy_class_packed(rewrite, ROW_LOADED);
}

/* To keep the order, everything from the first row that cannot join a block is written loose. */
static void add_in_order(Rewrite* rewrite, HeapTuple tuple) {
  rewrite->gone_loose = rewrite->gone_loose || !new_rows_fits_block(&rewrite->target, tuple);
  if (rewrite->gone_loose)
    new_rows_add_loose(&rewrite->target, tuple);
  else
    new_rows_add_packed(&rewrite->target, tuple);
}

static void add_current_in_order(Rewrite* rewrite) {
  if (!account_for_row(rewrite)) return;

  HeapTuple tuple = old_rows_form(rewrite->source);
  add_in_order(rewrite, tuple);
  heap_freetuple(tuple);
}

static void copy_in_stored_order(Rewrite* rewrite) {
  while (old_rows_next(rewrite->source, ROW_ANY)) add_current_in_order(rewrite);
}

static void copy_by_sorting(Rewrite* rewrite, Relation index) {
  Tuplesortstate* sort = tuplesort_begin_cluster(RelationGetDescr(rewrite->target.old_table), index,
                                                 maintenance_work_mem, NULL, TUPLESORT_NONE);
  HeapTuple tuple;

  while (old_rows_next(rewrite->source, ROW_ANY)) {
    if (!account_for_row(rewrite)) continue;
    tuple = old_rows_form(rewrite->source);
    tuplesort_putheaptuple(sort, tuple);
    heap_freetuple(tuple);
  }
  pgstat_progress_update_param(PROGRESS_CLUSTER_PHASE, PROGRESS_CLUSTER_PHASE_SORT_TUPLES);
  tuplesort_performsort(sort);

  pgstat_progress_update_param(PROGRESS_CLUSTER_PHASE, PROGRESS_CLUSTER_PHASE_WRITE_NEW_HEAP);
  while ((tuple = tuplesort_getheaptuple(sort, true)) != NULL) {
    CHECK_FOR_INTERRUPTS();
    add_in_order(rewrite, tuple);
  }
  tuplesort_end(sort);
}

static void copy_by_index_scan(Rewrite* rewrite, Relation index) {
  Relation table = rewrite->target.old_table;
  IndexScanDesc scan = index_scan_without_keys(table, index, SnapshotAny);
  TupleTableSlot* slot = table_slot_create(table, NULL);

  pgstat_progress_update_param(PROGRESS_CLUSTER_PHASE, PROGRESS_CLUSTER_PHASE_INDEX_SCAN_HEAP);
  pgstat_progress_update_param(PROGRESS_CLUSTER_INDEX_RELID, RelationGetRelid(index));
  slot_limit_columns(slot, NULL, false);
  index_rescan(scan, NULL, 0, NULL, 0);
  while (index_getnext_slot(scan, ForwardScanDirection, slot)) {
    CHECK_FOR_INTERRUPTS();
    if (old_rows_seek(rewrite->source, &slot->tts_tid)) add_current_in_order(rewrite);
  }
  ExecDropSingleTupleTableSlot(slot);
  index_endscan(scan);
}

void rewrite_table(Relation old_table, Relation new_table, Relation index, bool use_sort,
                   TransactionId oldest_xmin, TransactionId* freeze_limit, MultiXactId* multi_limit,
                   double* kept_rows, double* removed_rows, double* recently_dead_rows) {
  Rewrite rewrite = {.source = old_rows_begin(old_table, oldest_xmin),
                     .target = {.old_table = old_table,
                                .table = new_table,
                                .oldest_xmin = oldest_xmin,
                                .freeze_limit = *freeze_limit,
                                .multi_limit = *multi_limit,
                                .may_reorder = index == NULL && settings.reorder}};

  pgstat_progress_update_param(PROGRESS_CLUSTER_PHASE, PROGRESS_CLUSTER_PHASE_SEQ_SCAN_HEAP);
  new_rows_begin(&rewrite.target);
  if (rewrite.target.may_reorder)
    copy_for_size(&rewrite);
  else if (index == NULL)
    copy_in_stored_order(&rewrite);
  else if (use_sort)
    copy_by_sorting(&rewrite, index);
  else
    copy_by_index_scan(&rewrite, index);
  new_rows_end(&rewrite.target);
  old_rows_end(rewrite.source);

  if (rewrite.target.written != rewrite.kept)
    elog(ERROR, "rewrote %.0f rows out of %.0f", rewrite.target.written, rewrite.kept);
  if (rewrite.gone_loose) {
    pack_table(new_table, survey_table(new_table, NULL), &(PackOptions){.oldest_xmin = oldest_xmin},
               &(PackResult){0});
    vacuum_tidy_up(new_table, NULL, SHRINK_AT_ONCE);
  }
  meta_record_row_count(new_table, rewrite.kept);

  *kept_rows = rewrite.kept;
  *removed_rows = rewrite.removed + rewrite.revoked;
  *recently_dead_rows = rewrite.recently_dead - rewrite.revoked;
}

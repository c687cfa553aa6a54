/* The table access method's callbacks. */
#include "postgres.h"

#include "access/heaptoast.h"
#include "catalog/pg_am.h"
#include "catalog/storage.h"
#include "fmgr.h"

#include "pg/compat/analyze_weight.h"
#include "pg/table/bulk.h"
#include "pg/table/estimate.h"
#include "pg/table/fetch.h"
#include "pg/table/index_build.h"
#include "pg/table/index_delete.h"
#include "pg/table/modify.h"
#include "pg/table/scan.h"
#include "pg/table/table_method.h"
#include "pg/vacuum/rewrite.h"
#include "pg/vacuum/vacuum.h"

/* Files are created and copied as a heap's are. */
static void create_file(Relation rel, const FileName* file, char persistence,
                        TransactionId* frozen_xid, MultiXactId* min_multi) {
  heap_create_file(rel, file, persistence, frozen_xid, min_multi);
  meta_forget(rel);
}

static void copy_file(Relation rel, const FileName* file) {
  GetHeapamTableAmRoutine()->relation_copy_data(rel, file);
}

static void empty_file(Relation rel) {
  meta_forget(rel);
  modify_forget_pages();
  RelationTruncate(rel, 0);
}

static uint64 size_of_file(Relation rel, ForkNumber fork) {
  if (fork == MAIN_FORKNUM && analyze_is_weighing(rel))
    return (uint64)meta_counts(rel).used_pages * BLCKSZ;
  return table_block_relation_size(rel, fork);
}

static bool needs_toast_table(Relation rel) {
  return GetHeapamTableAmRoutine()->relation_needs_toast_table(rel);
}

static Oid toast_method(Relation rel) { return HEAP_TABLE_AM_OID; }

static const PortableCallbacks portable = {.create_file = create_file,
                                           .analyze_next_page = analyze_scan_next_page,
                                           .bitmap_next_page = bitmap_scan_next_page,
                                           .bitmap_next_row = bitmap_scan_next_row};

static TableAmRoutine routine = {
    .type = T_TableAmRoutine,
    .slot_callbacks = table_method_slots,

    .scan_begin = scan_begin,
    .scan_end = scan_end,
    .scan_rescan = scan_rescan,
    .scan_getnextslot = scan_next_row,
    .scan_set_tidrange = scan_set_tid_range,
    .scan_getnextslot_tidrange = scan_next_row_in_range,
    .scan_sample_next_block = sample_scan_next_page,
    .scan_sample_next_tuple = sample_scan_next_row,
    .scan_analyze_next_tuple = analyze_scan_next_row,
    .parallelscan_estimate = table_block_parallelscan_estimate,
    .parallelscan_initialize = scan_parallel_initialize,
    .parallelscan_reinitialize = table_block_parallelscan_reinitialize,

    .index_fetch_begin = index_fetch_begin,
    .index_fetch_reset = index_fetch_reset,
    .index_fetch_end = index_fetch_end,
    .index_fetch_tuple = index_fetch_row,
    .tuple_fetch_row_version = fetch_row_version,
    .tuple_tid_valid = scan_covers_tid,
    .tuple_get_latest_tid = fetch_latest_tid,
    .tuple_satisfies_snapshot = fetched_row_is_visible,

    .tuple_insert = insert_row,
    .multi_insert = insert_rows,
    .finish_bulk_insert = bulk_finish,
    .tuple_insert_speculative = insert_speculative_row,
    .tuple_complete_speculative = settle_speculative_row,
    .tuple_delete = delete_row,
    .tuple_update = update_row,
    .tuple_lock = lock_row,

    .index_build_range_scan = index_build_scan,
    .index_validate_scan = index_validate_scan,
    .index_delete_tuples = index_find_deletable,

    .relation_nontransactional_truncate = empty_file,
    .relation_copy_data = copy_file,
    .relation_copy_for_cluster = rewrite_table,
    .relation_vacuum = vacuum_table,
    .relation_size = size_of_file,
    .relation_estimate_size = estimate_table_size,
    .relation_needs_toast_table = needs_toast_table,
    .relation_toast_am = toast_method,
};

PG_FUNCTION_INFO_V1(avq_handler);

Datum avq_handler(PG_FUNCTION_ARGS) {
  table_routine_complete(&routine, &portable);
  PG_RETURN_POINTER(&routine);
}

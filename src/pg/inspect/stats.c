/* avq_stats() and avq_simd(). */
#include "postgres.h"

#include "access/relation.h"
#include "utils/builtins.h"

#include "pg/inspect/index_inspect.h"
#include "pg/inspect/table_walk.h"

static int64 size_by(PGFunction size_function, Oid relation) {
  return DatumGetInt64(DirectFunctionCall1(size_function, ObjectIdGetDatum(relation)));
}

PG_FUNCTION_INFO_V1(avq_stats);

Datum avq_stats(PG_FUNCTION_ARGS) {
  StorageTotals totals = {0};
  ListCell* cell;

  foreach (cell, inspect_lock_parts(PG_GETARG_OID(0), AVQ_TABLES_OR_INDEXES)) {
    Relation rel = inspect_open(lfirst_oid(cell));
    Oid toast = rel->rd_rel->reltoastrelid;

    if (rel->rd_index != NULL)
      index_add_totals(rel, &totals);
    else
      walk_table(rel, &totals, NULL, NULL);
    totals.bytes += size_by(pg_table_size, RelationGetRelid(rel));
    if (OidIsValid(toast)) totals.heap_bytes += size_by(pg_total_relation_size, toast);
    relation_close(rel, NoLock);
  }

  bool empty = totals.heap_bytes == 0;
  Datum values[] = {Int64GetDatum(totals.packed_rows),
                    Int64GetDatum(totals.loose_pages),
                    Int64GetDatum(totals.blocks),
                    Int64GetDatum(totals.bytes),
                    Int64GetDatum(totals.heap_bytes),
                    Float8GetDatum(empty ? 0 : (double)totals.bytes / (double)totals.heap_bytes)};
  bool nulls[lengthof(values)] = {[lengthof(values) - 1] = empty};

  return inspect_result_row(fcinfo, values, nulls);
}

PG_FUNCTION_INFO_V1(avq_simd);

Datum avq_simd(PG_FUNCTION_ARGS) { PG_RETURN_TEXT_P(cstring_to_text(avq_simd_name())); }

/* avq_stats() and avq_simd(). */
#include "postgres.h"

#include "utils/builtins.h"

#include "pg/inspect/index_inspect.h"
#include "pg/inspect/table_walk.h"

static int64 size_by(PGFunction size_function, Oid relation) {
  return DatumGetInt64(DirectFunctionCall1(size_function, ObjectIdGetDatum(relation)));
}

static void add_part(Relation part, void* context) {
  StorageTotals* totals = context;
  Oid toast = part->rd_rel->reltoastrelid;

  if (part->rd_index != NULL)
    index_add_totals(part, totals);
  else
    walk_table(part, totals, NULL, NULL);
  totals->bytes += size_by(pg_table_size, RelationGetRelid(part));
  if (OidIsValid(toast)) totals->heap_bytes += size_by(pg_total_relation_size, toast);
}

PG_FUNCTION_INFO_V1(avq_stats);

Datum avq_stats(PG_FUNCTION_ARGS) {
  Relation rel = inspect_lock_avq(PG_GETARG_OID(0), AVQ_TABLES_OR_INDEXES);
  StorageTotals totals = {0};

  inspect_avq_parts(rel, add_part, &totals);
  inspect_unlock(rel);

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

/* avq_column_stats(). */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "funcapi.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/core_call.h"
#include "pg/inspect/table_walk.h"

/* Blocks choose for themselves, so a column may have several codecs, partners and places. */
typedef struct ColumnTotals {
  int64 bytes;
  uint32 codecs;
  Bitmapset* partners;
  int64 rows_by_phi_place[UINT8_MAX];
} ColumnTotals;

typedef struct ColumnSurvey {
  Oid table;
  int* numbers; /* for each column of the partition at hand, its number in the table, or 0 */
  ColumnTotals* columns;
} ColumnSurvey;

static void add_block(Relation rel, CachedBlock* block, void* context) {
  ColumnSurvey* survey = context;
  uint32 count =
      Min(avq_block_column_count(block->coded), (uint32)RelationGetNumberOfAttributes(rel));

  for (uint32 i = 0; i < count; i++) {
    ColumnTotals* column = &survey->columns[survey->numbers[i]];
    AvqColumnReport report;

    core_check(avq_block_describe(block->coded, i, &report));
    column->bytes += (int64)report.bytes;
    column->codecs |= report.codecs;
    if (report.phi_place < lengthof(column->rows_by_phi_place))
      column->rows_by_phi_place[report.phi_place] += block->head->row_count;
    for (int p = 0; p < report.partner_count; p++) {
      if (report.partners[p] < count && survey->numbers[report.partners[p]] != 0)
        column->partners = bms_add_member(column->partners, survey->numbers[report.partners[p]]);
    }
  }
}

static void survey_partition(Relation rel, void* context) {
  ColumnSurvey* survey = context;
  TupleDesc desc = RelationGetDescr(rel);
  StorageTotals unused = {0};

  survey->numbers = palloc(desc->natts * sizeof(int));
  for (int i = 0; i < desc->natts; i++)
    survey->numbers[i] = get_attnum(survey->table, NameStr(TupleDescAttr(desc, i)->attname));
  walk_table(rel, &unused, add_block, survey);
}

static Datum codec_names(uint32 codecs) {
  ArrayBuildState* names = initArrayResult(TEXTOID, CurrentMemoryContext, false);

  for (uint32 codec = 0; codec < sizeof(codecs) * BITS_PER_BYTE; codec++) {
    if ((codecs >> codec & 1) != 0 && avq_codec_name(codec) != NULL) {
      accumArrayResult(names, CStringGetTextDatum(avq_codec_name(codec)), false, TEXTOID,
                       CurrentMemoryContext);
    }
  }
  return makeArrayResult(names, CurrentMemoryContext);
}

static Datum column_names(TupleDesc desc, const Bitmapset* numbers) {
  ArrayBuildState* names = initArrayResult(TEXTOID, CurrentMemoryContext, false);

  for (int number = -1; (number = bms_next_member(numbers, number)) >= 0;) {
    accumArrayResult(names, CStringGetTextDatum(NameStr(TupleDescAttr(desc, number - 1)->attname)),
                     false, TEXTOID, CurrentMemoryContext);
  }
  return makeArrayResult(names, CurrentMemoryContext);
}

static int usual_phi_place(const ColumnTotals* column) {
  int usual = 0;

  for (int place = 1; place < (int)lengthof(column->rows_by_phi_place); place++)
    if (column->rows_by_phi_place[place] > column->rows_by_phi_place[usual]) usual = place;
  return usual;
}

PG_FUNCTION_INFO_V1(avq_column_stats);

Datum avq_column_stats(PG_FUNCTION_ARGS) {
  ColumnSurvey survey = {.table = PG_GETARG_OID(0)};
  Relation rel = inspect_lock_avq(survey.table, AVQ_TABLES);
  TupleDesc desc = RelationGetDescr(rel);
  ReturnSetInfo* result = (ReturnSetInfo*)fcinfo->resultinfo;

  InitMaterializedSRF(fcinfo, 0);
  survey.columns = palloc0((desc->natts + 1) * sizeof(ColumnTotals));
  inspect_avq_parts(rel, survey_partition, &survey);

  for (int i = 0; i < desc->natts; i++) {
    const ColumnTotals* column = &survey.columns[i + 1];
    int place = usual_phi_place(column);

    if (TupleDescAttr(desc, i)->attisdropped) continue;

    Datum values[] = {NameGetDatum(&TupleDescAttr(desc, i)->attname), Int64GetDatum(column->bytes),
                      codec_names(column->codecs), column_names(desc, column->partners),
                      Int32GetDatum(place)};
    bool nulls[lengthof(values)] = {[lengthof(values) - 1] = place == 0};
    tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
  }
  inspect_unlock(rel);
  return (Datum)0;
}

#include "postgres.h"

#include "access/detoast.h"
#include "access/heapam.h"
#include "access/heaptoast.h"
#include "access/toast_internals.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/compat/compression.h"
#include "pg/storage/long_values.h"
#include "pg/storage/page_fit.h"
#include "pg/storage/row_batch.h"
#include "pg/storage/row_values.h"

/* Values give way in this order. The later kinds are those that the server would leave alone. */
typedef enum ValueKind {
  IN_DROPPED_COLUMN,
  IN_LONG_ROW,
  IN_SHORT_ROW,
  IN_PLAIN_COLUMN, /* which it may not have been when the row was packed */
  VALUE_KINDS,
} ValueKind;

typedef struct Candidate {
  int row;
  int column;
  Size size;
} Candidate;

typedef struct Fitter {
  Relation rel;
  const PageTuples* tuples;
  RowValues* rows;
  Size size;
  ToastRows* written;
} Fitter;

/* VALUE_KINDS for a type whose functions cannot read a toasted value. */
static ValueKind kind_of(Form_pg_attribute column, HeapTuple row) {
  if (column->attisdropped) return IN_DROPPED_COLUMN;
  if (column->attstorage == TYPSTORAGE_PLAIN)
    return get_typstorage(column->atttypid) == TYPSTORAGE_PLAIN ? VALUE_KINDS : IN_PLAIN_COLUMN;
  return row->t_len > TOAST_TUPLE_THRESHOLD ? IN_LONG_ROW : IN_SHORT_ROW;
}

static int larger_first(const ListCell* left, const ListCell* right) {
  Size left_size = ((const Candidate*)lfirst(left))->size;
  Size right_size = ((const Candidate*)lfirst(right))->size;

  return (left_size < right_size) - (left_size > right_size);
}

/* The values of that kind that a pointer would shorten, largest first. */
static List* find_candidates(const Fitter* fitter, ValueKind kind) {
  TupleDesc desc = RelationGetDescr(fitter->rel);
  List* found = NIL;

  for (int row = 0; row < fitter->tuples->row_count; row++) {
    for (int column = 0; column < desc->natts; column++) {
      const struct varlena* value = row_values_varlena(&fitter->rows[row], column);

      if (value == NULL || VARSIZE_ANY(value) <= TOAST_POINTER_SIZE ||
          kind_of(TupleDescAttr(desc, column), fitter->tuples->rows[row]) != kind)
        continue;

      Candidate* candidate = palloc(sizeof(Candidate));
      *candidate = (Candidate){row, column, VARSIZE_ANY(value)};
      found = lappend(found, candidate);
    }
  }
  list_sort(found, larger_first);
  return found;
}

/* Each of these returns a shorter form of the value, or 0. */
typedef Datum (*Shortener)(Fitter* fitter, Form_pg_attribute column, Datum value);

/* Not NULL, which could make the header longer. */
static Datum emptied(Fitter* fitter, Form_pg_attribute column, Datum value) {
  struct varlena* empty = palloc(sizeof(struct varlena));

  SET_VARSIZE_SHORT(empty, VARHDRSZ_SHORT);
  return PointerGetDatum(empty);
}

static Datum compressed(Fitter* fitter, Form_pg_attribute column, Datum value) {
  /* A short header needs no padding, so compressing such a value could lengthen its row. */
  if (column->attstorage == TYPSTORAGE_EXTERNAL || VARATT_IS_EXTENDED(DatumGetPointer(value)))
    return 0;

  Datum shorter = toast_compress_datum(value, usable_compression(column->attcompression));

  /* So short a result would never be moved out, yet with its padding it can exceed a pointer. */
  return shorter != 0 && VARSIZE(DatumGetPointer(shorter)) > TOAST_POINTER_SIZE ? shorter : 0;
}

static Datum moved_out(Fitter* fitter, Form_pg_attribute column, Datum value) {
  Datum pointer = toast_save_datum(fitter->rel, value, NULL, HEAP_INSERT_NO_LOGICAL);
  struct varlena* read_back =
      toast_rows_add(fitter->written, (const struct varlena*)DatumGetPointer(pointer));

  if (read_back == NULL) elog(ERROR, "cannot find a TOAST value that was just written");
  pfree(read_back);
  return pointer;
}

static void shorten(Fitter* fitter, ValueKind kind, Shortener shortener, Size limit) {
  ListCell* cell;

  if (fitter->size <= limit) return;

  List* candidates = find_candidates(fitter, kind);
  foreach (cell, candidates) {
    const Candidate* candidate = lfirst(cell);
    RowValues* row = &fitter->rows[candidate->row];
    Datum* value = &row->values[candidate->column];
    Datum shorter = shortener(fitter, TupleDescAttr(row->desc, candidate->column), *value);

    CHECK_FOR_INTERRUPTS();
    if (shorter == 0) continue;
    fitter->size -= row_values_size(row);
    *value = shorter;
    fitter->size += row_values_size(row);
    if (fitter->size <= limit) break;
  }
}

static void shorten_values(Fitter* fitter) {
  /* Where that is easy, the page gets back the room that its fillfactor asks for. */
  Size roomy = Max(row_batch_page_capacity(fitter->rel), TOAST_TUPLE_TARGET);

  shorten(fitter, IN_DROPPED_COLUMN, emptied, 0);
  for (ValueKind kind = IN_LONG_ROW; kind < VALUE_KINDS; kind++) {
    Size limit = kind == IN_LONG_ROW ? roomy : HEAP_PAGE_SPACE;

    shorten(fitter, kind, compressed, limit);
    shorten(fitter, kind, moved_out, limit);
  }
}

void page_fit(Relation rel, PageTuples* tuples, ToastRows* written) {
  Size size = page_tuples_size(tuples);

  if (size <= HEAP_PAGE_SPACE || !table_codes_long_values(rel)) return;

  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "avq page fit", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(scratch);
  Fitter fitter = {.rel = rel,
                   .tuples = tuples,
                   .rows = palloc(tuples->row_count * sizeof(RowValues)),
                   .size = size,
                   .written = written};

  for (int row = 0; row < tuples->row_count; row++)
    fitter.rows[row] = row_values_of(tuples->rows[row], RelationGetDescr(rel));
  shorten_values(&fitter);

  MemoryContextSwitchTo(caller);
  for (int row = 0; row < tuples->row_count; row++) {
    HeapTuple shorter = row_values_form(&fitter.rows[row]);

    heap_freetuple(tuples->rows[row]);
    tuples->rows[row] = shorter;
  }
  Assert(page_tuples_size(tuples) == fitter.size);
  MemoryContextDelete(scratch);
}

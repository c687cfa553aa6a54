#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/float.h"
#include "utils/lsyscache.h"

#include "pg/core_call.h"

static int sqlstate_of(AvqStatus status) {
  switch (status) {
    case AVQ_CORRUPT:
      return ERRCODE_DATA_CORRUPTED;
    case AVQ_NEWER_FORMAT:
      return ERRCODE_FEATURE_NOT_SUPPORTED;
    case AVQ_OUT_OF_MEMORY:
      return ERRCODE_OUT_OF_MEMORY;
    default:
      return ERRCODE_INTERNAL_ERROR;
  }
}

void core_raise(AvqStatus status) {
  if (status == AVQ_HOST_FAILED) PG_RE_THROW();
  if (status == AVQ_FLOAT_OVERFLOW) float_overflow_error();
  if (status == AVQ_NUMERIC_OVERFLOW)
    ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
            errmsg("value overflows numeric format"));
  ereport(ERROR, errcode(sqlstate_of(status)), errmsg("avq: %s", avq_error_message()));
}

static uint8 alignment_of(char code) {
  switch (code) {
    case TYPALIGN_DOUBLE:
      return ALIGNOF_DOUBLE;
    case TYPALIGN_INT:
      return ALIGNOF_INT;
    case TYPALIGN_SHORT:
      return ALIGNOF_SHORT;
    default:
      return 1;
  }
}

static AvqValueHint hint_for(Form_pg_attribute attribute) {
  if (attribute->attisdropped) return attribute->attbyval ? AVQ_HINT_INTEGER : AVQ_HINT_OPAQUE;

  switch (getBaseType(attribute->atttypid)) {
    case FLOAT4OID:
    case FLOAT8OID:
      return AVQ_HINT_FLOAT;
    case NUMERICOID:
      return AVQ_HINT_NUMERIC;
    case BPCHAROID:
      return AVQ_HINT_PADDED_TEXT;
    case JSONBOID:
      return AVQ_HINT_JSONB;
    case UUIDOID:
      return AVQ_HINT_UUID;
    case BYTEAOID:
    case TEXTOID:
    case VARCHAROID:
      return AVQ_HINT_TEXT;
    default:
      return attribute->attbyval ? AVQ_HINT_INTEGER : AVQ_HINT_OPAQUE;
  }
}

AvqColumnType core_column_layout(TupleDesc desc, int column) {
  Form_pg_attribute attribute = TupleDescAttr(desc, column);

  return (AvqColumnType){.length = attribute->attlen,
                         .alignment = alignment_of(attribute->attalign),
                         .by_value = attribute->attbyval};
}

AvqColumnType* core_column_layouts(TupleDesc desc, int count) {
  AvqColumnType* columns = palloc(count * sizeof(AvqColumnType));

  for (int i = 0; i < count; i++) columns[i] = core_column_layout(desc, i);
  return columns;
}

AvqColumnType* core_column_types(TupleDesc desc, int count) {
  AvqColumnType* columns = core_column_layouts(desc, count);

  for (int i = 0; i < count; i++) columns[i].hint = hint_for(TupleDescAttr(desc, i));
  return columns;
}

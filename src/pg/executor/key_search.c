#include "postgres.h"

#include "catalog/pg_collation_d.h"
#include "utils/fmgroids.h"
#include "utils/uuid.h"

#include "pg/executor/key_search.h"

/* With more keys than this, nearly every block has one that its filter lets through. */
enum { MAX_KEYS = 64 };

static uint64 hash_of_contents(Datum operand) {
  const struct varlena* value = PG_DETOAST_DATUM_PACKED(operand);
  uint64 hash = avq_hash_of_key(0, (const uint8*)VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value));

  if ((Pointer)value != DatumGetPointer(operand)) pfree((void*)value);
  return hash;
}

/* Only for the comparisons under which equal values are stored as equal bytes. */
static bool hash_operand(const Condition* condition, Datum operand, uint64* hash) {
  switch (condition->compare) {
    case F_BTINT42CMP:
    case F_BTINT82CMP:
      *hash = avq_hash_of_key(DatumGetInt16(operand), NULL, 0);
      return true;
    case F_BTINT4CMP:
    case F_BTINT84CMP:
      *hash = avq_hash_of_key(DatumGetInt32(operand), NULL, 0);
      return true;
    case F_BTINT48CMP:
    case F_BTINT8CMP:
      *hash = avq_hash_of_key(DatumGetInt64(operand), NULL, 0);
      return true;
    case F_UUID_CMP:
      *hash = avq_hash_of_key(0, DatumGetUUIDP(operand)->data, UUID_LEN);
      return true;
    case F_BTTEXTCMP:
    case F_BYTEACMP:
      *hash = hash_of_contents(operand);
      return condition->compare == F_BYTEACMP || condition->collation == C_COLLATION_OID;
    default:
      return false;
  }
}

bool key_search_may_match(Relation rel, CachedBlock* block, const Comparison* comparison) {
  const Condition* condition = comparison->condition;

  Assert(condition->kind == CONDITION_COMPARISON);
  if (condition->signs != AVQ_ZERO || comparison->operand_count > MAX_KEYS ||
      !avq_block_has_key_filter(block->coded, condition->column))
    return true;
  for (int i = 0; i < comparison->operand_count; i++) {
    uint64 hash;

    if (!hash_operand(condition, comparison->operands[i], &hash)) return true;

    /* If the block has gone, loading its columns will find that out too. */
    AvqSpan line = avq_block_key_span(block->coded, condition->column, hash);
    if (!block_load_spans(rel, block, &line, 1, NULL) ||
        avq_block_may_hold_key(block->coded, condition->column, hash))
      return true;
  }
  return false;
}

#include "postgres.h"

#include "access/relation.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/indexing.h"
#include "catalog/pg_type_d.h"
#include "utils/syscache.h"

#include "pg/table/table_method.h"
#include "pg/table/upgrade.h"

/* Every by-value type is aligned to its length, and no other built-in type of these lengths is. */
static bool has_by_value_layout(Form_pg_attribute attribute) {
  switch (attribute->attalign) {
    case TYPALIGN_CHAR:
      return attribute->attlen == sizeof(char);
    case TYPALIGN_SHORT:
      return attribute->attlen == sizeof(int16);
    case TYPALIGN_INT:
      return attribute->attlen == sizeof(int32);
    default:
      return attribute->attlen == sizeof(int64) && FLOAT8PASSBYVAL;
  }
}

void upgrade_restore_dropped_column(Oid table, AttrNumber column) {
  Relation rel = relation_open(table, NoLock);
  bool ours = is_avq_table(rel);

  relation_close(rel, NoLock);
  if (!ours) return;

  Relation catalog = table_open(AttributeRelationId, RowExclusiveLock);
  HeapTuple row = SearchSysCacheCopyAttNum(table, column);

  if (!HeapTupleIsValid(row)) elog(ERROR, "table %u has no column %d", table, column);

  Form_pg_attribute attribute = (Form_pg_attribute)GETSTRUCT(row);
  attribute->attbyval = has_by_value_layout(attribute);
  CatalogTupleUpdate(catalog, &row->t_self, row);
  table_close(catalog, RowExclusiveLock);
  CommandCounterIncrement();
}

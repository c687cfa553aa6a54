#include "postgres.h"

#include "catalog/dependency.h"
#include "catalog/pg_opclass_d.h"
#include "catalog/pg_opfamily_d.h"

#include "pg/compat/family_order.h"

void family_order_keep_after(Oid family, Oid btree_class) {
  ObjectAddress copy = {OperatorFamilyRelationId, family, 0};
  ObjectAddress original = {OperatorClassRelationId, btree_class, 0};

  deleteDependencyRecordsForSpecific(copy.classId, family, DEPENDENCY_AUTO, original.classId,
                                     btree_class);
  recordDependencyOn(&copy, &original, DEPENDENCY_AUTO);
}

/* Questions to the catalog that the servers answer in different ways. */
#ifndef AVQ_CATALOG_H
#define AVQ_CATALOG_H

#include "access/stratnum.h"
#include "nodes/pg_list.h"
#include "utils/acl.h"

AclResult function_execute_check(Oid function, Oid role);
/* -1 stands for the default. */
int column_statistics_target(Oid relation, AttrNumber column);
bool collation_compares_bytes(Oid collation);
bool collation_cases_only_ascii(Oid collation);

/* After the B-tree's own strategies. */
enum { NOT_EQUAL_STRATEGY = BTMaxStrategyNumber + 1 };

typedef struct OperatorMeaning {
  Oid family;
  int strategy;
  Oid left_type;
  Oid right_type;
} OperatorMeaning;

/* What an operator means in each B-tree family, and from version 18 on, in each ordered family. */
List* operator_meanings(Oid operator_id);
/* The strategy of a sort operator, or InvalidStrategy if it is none. */
int sort_operator_strategy(Oid operator_id);

#endif

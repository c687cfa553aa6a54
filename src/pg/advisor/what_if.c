/* avq_what_if(). */
#include "postgres.h"

#include <math.h>

#include "access/heapam.h"
#include "catalog/catalog.h"
#include "catalog/partition.h"
#include "executor/executor.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "parser/parsetree.h"
#include "tcop/tcopprot.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "pg/advisor/attempt.h"
#include "pg/advisor/page_sample.h"
#include "pg/advisor/subject.h"
#include "pg/advisor/table_estimate.h"
#include "pg/executor/batch_source.h"
#include "pg/inspect/inspect.h"
#include "pg/planner/hypothesis.h"

static Query* analyze_one(const char* sql) {
  List* statements = pg_parse_query(sql);
  Node* statement = list_length(statements) == 1 ? linitial_node(RawStmt, statements)->stmt : NULL;
  bool is_planned =
      statement != NULL &&
      (IsA(statement, SelectStmt) || IsA(statement, InsertStmt) || IsA(statement, UpdateStmt) ||
       IsA(statement, DeleteStmt) || IsA(statement, MergeStmt));
  List* queries = is_planned
                      ? pg_analyze_and_rewrite_fixedparams(linitial(statements), sql, NULL, 0, NULL)
                      : NIL;

  if (list_length(queries) == 1 && linitial_node(Query, queries)->commandType != CMD_UTILITY)
    return linitial(queries);
  ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
          errmsg("the query must be one SELECT, INSERT, UPDATE, DELETE or MERGE"));
}

/* Whoever may read a partitioned table may read its partitions through it. */
static void check_access(Oid table) {
  List* ancestors = get_rel_relispartition(table) ? get_partition_ancestors(table) : NIL;
  ListCell* cell;

  foreach (cell, ancestors)
    if (inspect_is_allowed(lfirst_oid(cell))) return;
  inspect_unlock(inspect_lock(table));
}

static TableProfile* profile_from(const TableEstimate* estimate, Relation rel) {
  int count = RelationGetNumberOfAttributes(rel);
  TableProfile* profile = palloc0(sizeof(TableProfile) + count * sizeof(ColumnProfile));
  double rows = Max(estimate->rows, 1);

  profile->packed_share = estimate->size.plain > (MIN_CODED_PAGES + 1) * BLCKSZ ? 1 : 0;
  profile->rows_per_block = Max(rows / Max(estimate->block_count, 1), 1);
  profile->column_count = count;
  for (int i = 0; i < count; i++) {
    profile->columns[i] =
        (ColumnProfile){estimate->coded_bytes[i] / rows, estimate->spreads[i], estimate->costs[i]};
    profile->bytes_per_row += profile->columns[i].bytes_per_row;
  }
  return profile;
}

static List* hypothetical_tables(List* tables, pg_prng_state* random) {
  List* hypothetical = NIL;
  ListCell* cell;

  foreach (cell, tables) {
    Relation rel = table_open(lfirst_oid(cell), NoLock);

    if (rel->rd_tableam == GetHeapamTableAmRoutine() && !IsSystemRelation(rel)) {
      HypotheticalTable* table = palloc(sizeof(HypotheticalTable));

      check_access(RelationGetRelid(rel));
      inspect_prepare(rel);
      TableEstimate estimate = table_estimate(rel, random, 1, page_sample_extent(rel));
      *table = (HypotheticalTable){RelationGetRelid(rel), profile_from(&estimate, rel)};
      hypothetical = lappend(hypothetical, table);
    }
    table_close(rel, NoLock);
  }
  return hypothetical;
}

typedef struct Outcome {
  PlannedStmt* plan;
  List* considered;
} Outcome;

/* Plans do not point to their paths, so this finds a scan of the same kind and nearest size. */
static double pages_of_scan(const Outcome* outcome, const Plan* scan, Oid table, double loops) {
  const ConsideredScan* best = NULL;
  double best_distance = INFINITY;
  ListCell* cell;

  foreach (cell, outcome->considered) {
    const ConsideredScan* next = lfirst(cell);
    double distance = fabs(log(Max(next->rows, 1) / Max(scan->plan_rows, 1)));

    if (next->kind != nodeTag(scan)) distance += next->kind == T_SeqScan ? 1e6 : INFINITY;
    if (next->table != table || distance >= best_distance) continue;
    best = next;
    best_distance = distance;
  }
  if (best == NULL) return 0;
  return Min(best->pages * (best->kind == T_CustomScan ? 1 : loops), best->table_pages);
}

static List* other_children(const Plan* plan) {
  if (IsA(plan, Append)) return ((const Append*)plan)->appendplans;
  if (IsA(plan, MergeAppend)) return ((const MergeAppend*)plan)->mergeplans;
  if (IsA(plan, SubqueryScan)) return list_make1(((const SubqueryScan*)plan)->subplan);
  return IsA(plan, CustomScan) ? ((const CustomScan*)plan)->custom_plans : NIL;
}

static bool scans_table(const Outcome* outcome, const Plan* plan, Oid table) {
  bool is_scan = IsA(plan, SeqScan) || IsA(plan, SampleScan) || IsA(plan, IndexScan) ||
                 IsA(plan, IndexOnlyScan) || IsA(plan, BitmapHeapScan) || IsA(plan, TidScan) ||
                 IsA(plan, TidRangeScan) || IsA(plan, CustomScan);
  Index entry = is_scan ? ((const Scan*)plan)->scanrelid : 0;

  return entry > 0 && rt_fetch(entry, outcome->plan->rtable)->relid == table;
}

static double pages_in(const Outcome* outcome, const Plan* plan, Oid table, double loops) {
  ListCell* cell;

  if (plan == NULL) return 0;
  check_stack_depth();

  double inner_loops = IsA(plan, NestLoop) ? loops * outerPlan(plan)->plan_rows : loops;
  double pages = pages_in(outcome, outerPlan(plan), table, loops) +
                 pages_in(outcome, innerPlan(plan), table, inner_loops);
  foreach (cell, other_children(plan)) pages += pages_in(outcome, lfirst(cell), table, loops);
  return pages +
         (scans_table(outcome, plan, table) ? pages_of_scan(outcome, plan, table, loops) : 0);
}

static Datum pages_read(const Outcome* outcome, Oid table) {
  double pages = pages_in(outcome, outcome->plan->planTree, table, 1);
  ListCell* cell;

  foreach (cell, outcome->plan->subplans) pages += pages_in(outcome, lfirst(cell), table, 1);
  return Int64GetDatum((int64)ceil(pages));
}

static Outcome plan_under(Hypothesis* hypothesis, const char* sql) {
  PlannedStmt* plan = hypothesis_plan(hypothesis, sql);

  return (Outcome){plan, hypothesis->scans};
}

/* Starting a plan as EXPLAIN does checks the privileges on its tables, columns and functions. */
static void check_privileges(PlannedStmt* plan, const char* sql) {
  QueryDesc* query = CreateQueryDesc(plan, sql, GetActiveSnapshot(), InvalidSnapshot, None_Receiver,
                                     NULL, NULL, 0);

  ExecutorStart(query, EXEC_FLAG_EXPLAIN_ONLY);
  ExecutorEnd(query);
  FreeQueryDesc(query);
}

typedef struct Comparison {
  const char* sql;
  pg_prng_state random;
  List* tables;
  Outcome as_is;
  Outcome as_avq;
} Comparison;

static void compare_plans(void* context) {
  Comparison* comparison = context;
  Hypothesis hypothesis = {.query = analyze_one(comparison->sql)};
  ListCell* cell;

  comparison->as_is = plan_under(&hypothesis, comparison->sql);
  check_privileges(comparison->as_is.plan, comparison->sql);
  foreach (cell, comparison->as_is.considered) {
    comparison->tables =
        list_append_unique_oid(comparison->tables, ((ConsideredScan*)lfirst(cell))->table);
  }
  hypothesis.tables = hypothetical_tables(comparison->tables, &comparison->random);
  comparison->as_avq = plan_under(&hypothesis, comparison->sql);
}

static void add_row(ReturnSetInfo* result, const Comparison* comparison, Oid table) {
  Datum values[] = {ObjectIdGetDatum(table), pages_read(&comparison->as_is, table),
                    pages_read(&comparison->as_avq, table),
                    Float8GetDatum(comparison->as_is.plan->planTree->total_cost),
                    Float8GetDatum(comparison->as_avq.plan->planTree->total_cost)};
  bool nulls[lengthof(values)] = {!OidIsValid(table)};

  tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

PG_FUNCTION_INFO_V1(avq_what_if);

Datum avq_what_if(PG_FUNCTION_ARGS) {
  if (PG_ARGISNULL(0))
    ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("query must not be NULL"));

  Comparison comparison = {.sql = text_to_cstring(PG_GETARG_TEXT_PP(0)),
                           .random = subject_random(fcinfo, 1)};
  ReturnSetInfo* result = (ReturnSetInfo*)fcinfo->resultinfo;
  ErrorData* error = attempt(compare_plans, &comparison);
  ListCell* cell;

  if (error != NULL) ReThrowError(error);
  InitMaterializedSRF(fcinfo, 0);
  foreach (cell, comparison.tables) add_row(result, &comparison, lfirst_oid(cell));
  /* A query of no table still has its costs. */
  if (comparison.tables == NIL) add_row(result, &comparison, InvalidOid);
  return (Datum)0;
}

/* Differences between the servers' executors. */
#ifndef AVQ_COMPAT_EXECUTOR_H
#define AVQ_COMPAT_EXECUTOR_H

#include "commands/explain.h"
#include "executor/executor.h"

/* Version 18 split EXPLAIN's header, dropped an argument of ExecutorRun and added one to slots. */
#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"

#define EXECUTOR_RUN_PARAMETERS QueryDesc *query, ScanDirection direction, uint64 count
#define EXECUTOR_RUN_ARGUMENTS query, direction, count
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a parameter. */
#define MINIMAL_TUPLE_PARAMETERS(slot) TupleTableSlot *slot, Size extra
#define MINIMAL_TUPLE_ARGUMENTS(...) __VA_ARGS__, extra
#else
#define EXECUTOR_RUN_PARAMETERS QueryDesc *query, ScanDirection direction, uint64 count, bool once
#define EXECUTOR_RUN_ARGUMENTS query, direction, count, once
#define MINIMAL_TUPLE_PARAMETERS(slot) TupleTableSlot* slot
#define MINIMAL_TUPLE_ARGUMENTS(...) __VA_ARGS__
#endif

/* From version 17 on, a foreign key's trigger asks the slot whether its row is this transaction's.
 */
#if PG_VERSION_NUM >= 170000
#define SLOT_OPS_OWN_ROW_TEST(function) .is_current_xact_tuple = (function),
#else
#define SLOT_OPS_OWN_ROW_TEST(function)
#endif

#endif

#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/compat/btree_only.h"
#include "pg/names.h"

typedef struct Refusal {
  const char* servers_message; /* how it starts; internal, so never translated */
  const char* message;
  const char* hint;
} Refusal;

static const Refusal refusals[] = {
    {"unexpected non-btree speculative unique index",
     "ON CONFLICT needs every unique index of the table or partition to be a B-tree",
     "Use MERGE, or replace the unique avq_btree index with a B-tree."},
    {"only b-tree indexes are supported for foreign keys",
     "a foreign key needs the unique index on its referenced columns to be a B-tree",
     "Replace the unique avq_btree index on those columns with a B-tree."},
#if PG_VERSION_NUM >= 170000 && PG_VERSION_NUM < 180000
    /* 0 is the strategy that this version gives the equality of a method that it does not know. */
    {"missing operator 0(",
     "on PostgreSQL 17, a subscriber needs the index that is its replica identity to be a B-tree",
     "Create a unique B-tree on the columns of the avq_btree index, and name it in ALTER TABLE ... "
     "REPLICA IDENTITY USING INDEX. Replication then goes on."},
#endif
};

static void reword_refusal(const ErrorData* error) {
  for (size_t i = 0; i < lengthof(refusals); i++) {
    const char* start = refusals[i].servers_message;

    if (strncmp(error->message, start, strlen(start)) != 0) continue;
    errcode(ERRCODE_FEATURE_NOT_SUPPORTED);
    errmsg("%s", refusals[i].message);
    errhint("%s", refusals[i].hint);
  }
}

static void hint_at_missing_class(const ErrorData* error) {
  if (error->funcname != NULL && strcmp(error->funcname, "ResolveOpClass") == 0 &&
      error->hint != NULL && strstr(error->message, INDEX_METHOD_NAME) != NULL) {
    errhint(
        "If the type has a default B-tree operator class, a superuser can copy that with "
        "avq_add_operator_class().");
  }
}

static void reword(void* unused) {
  int code = geterrcode();

  if ((code != ERRCODE_INTERNAL_ERROR && code != ERRCODE_UNDEFINED_OBJECT) || CritSectionCount > 0)
    return;

  /* FreeErrorData would leave some of the copy's strings behind. */
  MemoryContext scratch =
      AllocSetContextCreate(ErrorContext, "avq error copy", ALLOCSET_SMALL_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(scratch);
  ErrorData* error = CopyErrorData();

  MemoryContextSwitchTo(caller);
  if (error->message != NULL)
    (code == ERRCODE_INTERNAL_ERROR ? reword_refusal : hint_at_missing_class)(error);
  MemoryContextDelete(scratch);
}

/* A static entry at the stack's bottom can outlive any frame, and leaves every pop as it was. */
void btree_only_reword_errors(void) {
  static ErrorContextCallback bottom = {.callback = reword};
  ErrorContextCallback** link = &error_context_stack;

  while (*link != NULL && *link != &bottom) link = &(*link)->previous;
  *link = &bottom;
}

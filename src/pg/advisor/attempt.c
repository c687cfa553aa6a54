#include "postgres.h"

#include "access/xact.h"
#include "utils/resowner.h"

#include "core/avq_core.h"
#include "pg/advisor/attempt.h"

ErrorData* attempt(void (*work)(void* context), void* context) {
  MemoryContext memory = CurrentMemoryContext;
  ResourceOwner owner = CurrentResourceOwner;
  ErrorData* volatile error = NULL;

  BeginInternalSubTransaction(NULL);
  MemoryContextSwitchTo(memory);
  PG_TRY();
  {
    work(context);
    Assert(CurrentMemoryContext == memory);
  }
  PG_CATCH();
  {
    MemoryContextSwitchTo(memory);
    error = CopyErrorData();
    FlushErrorState();
    avq_encoder_release();
  }
  PG_END_TRY();
  RollbackAndReleaseCurrentSubTransaction();
  MemoryContextSwitchTo(memory);
  CurrentResourceOwner = owner;
  return error;
}

/* Ties the core's objects to a plan node's memory, so that an error frees them too. */
#ifndef AVQ_OWNED_H
#define AVQ_OWNED_H

#include "pg/core_call.h"

/* Has the current memory context destroy a core object, which may be NULL, along with itself. */
#define OWN(object, destroy)                                                               \
  do {                                                                                     \
    MemoryContextCallback* callback_ = palloc(sizeof(MemoryContextCallback));              \
    *callback_ =                                                                           \
        (MemoryContextCallback){(MemoryContextCallbackFunction)(destroy), (object), NULL}; \
    MemoryContextRegisterResetCallback(CurrentMemoryContext, callback_);                   \
  } while (false)

#endif

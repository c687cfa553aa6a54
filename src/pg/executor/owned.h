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

typedef struct OwnedPointer {
  MemoryContextCallback callback;
  void** pointer;
  void (*destroy)(void*);
} OwnedPointer;

static inline void destroy_pointed_at(void* owned) {
  ((OwnedPointer*)owned)->destroy(*((OwnedPointer*)owned)->pointer);
}

/* The same for whatever a variable in that context points at by then. */
#define OWN_POINTER(variable, destroy_)                                          \
  do {                                                                           \
    OwnedPointer* owned_ = palloc(sizeof(OwnedPointer));                         \
    *owned_ = (OwnedPointer){{destroy_pointed_at, owned_, NULL},                 \
                             (void**)&(variable),                                \
                             (MemoryContextCallbackFunction)(destroy_)};         \
    MemoryContextRegisterResetCallback(CurrentMemoryContext, &owned_->callback); \
  } while (false)

#endif

/* Lends the engine the server's functions. An error waits until the core has returned. */
#ifndef AVQ_ENGINE_HOST_H
#define AVQ_ENGINE_HOST_H

#include "core/avq_engine.h"

/*
 * The body of a function that the core calls. It returns false after an error, which stays on the
 * server's stack until core_raise throws it again.
 */
#define RETURN_GUARDED(statement)    \
  do {                               \
    volatile bool succeeded_ = true; \
    PG_TRY();                        \
    { statement; }                   \
    PG_CATCH();                      \
    { succeeded_ = false; }          \
    PG_END_TRY();                    \
    return succeeded_;               \
  } while (false)

void host_install(void);

/* Of two runs or two processes. The memory is that of the one that took more. */
static inline AvqUsage usage_of_both(AvqUsage one, AvqUsage other) {
  return (AvqUsage){Max(one.peak_memory, other.peak_memory),
                    one.spilled_bytes + other.spilled_bytes, one.spills + other.spills};
}

/* What one hash table may take, and what anything else may. */
Size host_hash_memory(void);
Size host_work_memory(void);

#endif

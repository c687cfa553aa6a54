/* Finds the engine's kernel for one of the server's functions, and what it may assume of strings.
 */
#ifndef AVQ_ENGINE_KERNEL_LOOKUP_H
#define AVQ_ENGINE_KERNEL_LOOKUP_H

#include "core/avq_expression.h"

/* Each returns NULL if there is none. */
const AvqKernel* kernel_named(const char* name);
const AvqKernel* kernel_of_function(Oid function);

/* Those that hold, of the ones that the kernel can use. */
uint32 text_rules_for(const AvqKernel* kernel, Oid collation);

#endif

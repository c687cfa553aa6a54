/*
 * The shared memory through which the processes of a parallel plan exchange rows, in one or more
 * stages. Between joining and the last stage a process gives out no row, so none that waits for
 * another can be what that one is waiting for.
 */
#ifndef AVQ_ENGINE_EXCHANGE_H
#define AVQ_ENGINE_EXCHANGE_H

#include "access/parallel.h"

#include "core/avq_engine.h"
#include "pg/engine/temporary_files.h"

typedef struct SharedExchange SharedExchange;

Size exchange_size(const ParallelContext* context, int stage_count);
/* Returns NULL if there is no segment to share, and so no worker. */
SharedExchange* exchange_init(void* memory, ParallelContext* context, int stage_count);
SharedExchange* exchange_attach(void* memory);
/* While no process uses it. */
void exchange_reset(SharedExchange* shared);

/* Before this process reads any input. Returns a description of each stage. */
AvqExchange* exchange_join(SharedExchange* shared, TemporaryFiles* files);

/* Adds to the totals of the workers, and gives them. */
AvqUsage exchange_add_usage(SharedExchange* shared, AvqUsage usage);

/* As in AvqHost. */
void exchange_publish(void* handle, const void* bytes, size_t size);
AvqPart exchange_open(void* handle, uint32 process);
uint32 exchange_claim(void* stage);

#endif

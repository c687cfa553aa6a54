#include "postgres.h"

#include <fcntl.h>

#include "port/atomics.h"
#include "storage/barrier.h"
#include "storage/sharedfileset.h"
#include "storage/spin.h"
#include "utils/wait_event.h"

#include "pg/engine/exchange.h"
#include "pg/engine/host.h"

typedef struct SharedPart {
  uint64 size;
  bool is_in_file;
  char bytes[AVQ_SMALL_PART_BYTES];
} SharedPart;

typedef struct SharedStage {
  pg_atomic_uint32 next_partition;
  SharedPart parts[FLEXIBLE_ARRAY_MEMBER]; /* the leader's comes first */
} SharedStage;

struct SharedExchange {
  dsm_handle segment;
  int stage_count;
  int process_count;
  SharedFileSet files;
  Barrier barrier; /* its phase is the number of stages whose parts have all been published */
  slock_t usage_lock;
  AvqUsage usage;
  /* The stages follow. */
};

typedef struct Stage {
  SharedExchange* exchange;
  SharedStage* shared;
  int number;
  TemporaryFiles* files;
} Stage;

static Size stage_size(int process_count) {
  return MAXALIGN(offsetof(SharedStage, parts) + process_count * sizeof(SharedPart));
}

static SharedStage* stage_at(SharedExchange* shared, int number) {
  return (SharedStage*)((char*)shared + MAXALIGN(sizeof(SharedExchange)) +
                        number * stage_size(shared->process_count));
}

Size exchange_size(const ParallelContext* context, int stage_count) {
  return MAXALIGN(sizeof(SharedExchange)) + stage_count * stage_size(context->nworkers + 1);
}

static void start_afresh(SharedExchange* shared) {
  BarrierInit(&shared->barrier, 0);
  for (int number = 0; number < shared->stage_count; number++) {
    SharedStage* stage = stage_at(shared, number);

    pg_atomic_init_u32(&stage->next_partition, 0);
    for (int process = 0; process < shared->process_count; process++)
      stage->parts[process].size = 0;
  }
}

SharedExchange* exchange_init(void* memory, ParallelContext* context, int stage_count) {
  SharedExchange* shared = memory;

  if (context->seg == NULL) return NULL;
  *shared = (SharedExchange){.segment = dsm_segment_handle(context->seg),
                             .stage_count = stage_count,
                             .process_count = context->nworkers + 1};
  SharedFileSetInit(&shared->files, context->seg);
  SpinLockInit(&shared->usage_lock);
  start_afresh(shared);
  return shared;
}

SharedExchange* exchange_attach(void* memory) {
  SharedExchange* shared = memory;

  SharedFileSetAttach(&shared->files, dsm_find_mapping(shared->segment));
  return shared;
}

void exchange_reset(SharedExchange* shared) {
  SharedFileSetDeleteAll(&shared->files);
  start_afresh(shared);
}

static int own_process(void) { return ParallelWorkerNumber + 1; }

static char* name_of_part(const Stage* stage, uint32 process) {
  return psprintf("%d.%u", stage->number, process);
}

AvqExchange* exchange_join(SharedExchange* shared, TemporaryFiles* files) {
  AvqExchange* described = palloc(shared->stage_count * sizeof(AvqExchange));
  int closed = BarrierAttach(&shared->barrier);

  Assert(own_process() < shared->process_count && closed <= shared->stage_count);
  if (closed == shared->stage_count) BarrierDetach(&shared->barrier);
  for (int number = 0; number < shared->stage_count; number++) {
    Stage* stage = palloc(sizeof(Stage));

    *stage = (Stage){shared, stage_at(shared, number), number, files};
    described[number] =
        (AvqExchange){.server = stage,
                      .files = temporary_files_in_set(files, &shared->files.fs,
                                                      name_of_part(stage, own_process())),
                      .process_count = shared->process_count,
                      .is_closed = number < closed};
  }
  return described;
}

AvqUsage exchange_add_usage(SharedExchange* shared, AvqUsage usage) {
  SpinLockAcquire(&shared->usage_lock);
  usage = shared->usage = usage_of_both(shared->usage, usage);
  SpinLockRelease(&shared->usage_lock);
  return usage;
}

void exchange_publish(void* handle, const void* bytes, size_t size) {
  Stage* stage = handle;
  SharedPart* part = &stage->shared->parts[own_process()];
  Barrier* barrier = &stage->exchange->barrier;

  Assert(BarrierPhase(barrier) == stage->number && (bytes == NULL || size <= sizeof(part->bytes)));
  part->size = size;
  part->is_in_file = bytes == NULL;
  if (bytes != NULL) memcpy(part->bytes, bytes, size);
  BarrierArriveAndWait(barrier, PG_WAIT_EXTENSION);
  if (stage->number == stage->exchange->stage_count - 1) BarrierDetach(barrier);
}

AvqPart exchange_open(void* handle, uint32 process) {
  Stage* stage = handle;
  const SharedPart* part = &stage->shared->parts[process];

  if (part->size == 0 || !part->is_in_file) return (AvqPart){NULL, part->bytes, part->size};

  char* name = name_of_part(stage, process);
  File file = FileSetOpen(&stage->exchange->files.fs, name, O_RDONLY);
  if (file < 0)
    ereport(ERROR, errcode_for_file_access(),
            errmsg("could not open shared temporary file \"%s\": %m", name));
  pfree(name);
  return (AvqPart){temporary_file_adopt(stage->files, file), NULL, part->size};
}

uint32 exchange_claim(void* stage) {
  return pg_atomic_fetch_add_u32(&((Stage*)stage)->shared->next_partition, 1);
}

#include "postgres.h"

#include "access/detoast.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/engine/exchange.h"
#include "pg/engine/host.h"
#include "pg/engine/keys.h"
#include "pg/engine/server_aggregate.h"
#include "pg/engine/server_expression.h"
#include "pg/engine/temporary_files.h"
#include "pg/engine/time_zone.h"

static bool check_interrupts(void) {
  if (likely(!INTERRUPTS_PENDING_CONDITION())) return true;
  RETURN_GUARDED(CHECK_FOR_INTERRUPTS());
}

/* The context goes with the transaction, so that a large value does not outlast it. */
static MemoryContext expansions = NULL;

static void forget_expansions(void* unused) { expansions = NULL; }

static Datum expanded(Datum datum) {
  if (expansions != NULL) MemoryContextDelete(expansions);

  MemoryContext context =
      AllocSetContextCreate(TopTransactionContext, "avq expansion", ALLOCSET_SMALL_SIZES);
  MemoryContext caller = MemoryContextSwitchTo(context);
  MemoryContextCallback* callback = palloc(sizeof(MemoryContextCallback));

  *callback = (MemoryContextCallback){.func = forget_expansions};
  MemoryContextRegisterResetCallback(context, callback);
  expansions = context;
  datum = PointerGetDatum(detoast_attr((struct varlena*)DatumGetPointer(datum)));
  MemoryContextSwitchTo(caller);
  return datum;
}

static bool expand(uint64 datum, uint64* plain) { RETURN_GUARDED(*plain = expanded(datum)); }

static bool evaluate(void* expression, AvqServerCall* call) {
  RETURN_GUARDED(server_expression_evaluate(expression, call));
}

static bool zone_stretch(int64 instant, AvqZoneStretch* stretch) {
  RETURN_GUARDED(*stretch = time_zone_stretch(instant));
}

static bool hash_value(void* equality, uint64 datum, uint32* result) {
  RETURN_GUARDED(*result = key_hash(equality, datum));
}

static bool are_equal(void* equality, uint64 left, uint64 right, bool* result) {
  RETURN_GUARDED(*result = keys_are_equal(equality, left, right));
}

static bool compare(void* order, uint64 left, uint64 right, int* sign) {
  RETURN_GUARDED(*sign = keys_compare(order, left, right));
}

static bool create_file(void* files, void** file) {
  RETURN_GUARDED(*file = temporary_file_create(files));
}

static bool write_file(void* file, uint64 offset, const void* bytes, size_t size) {
  RETURN_GUARDED(temporary_file_write(file, offset, bytes, size));
}

static bool read_file(void* file, uint64 offset, void* bytes, size_t size) {
  RETURN_GUARDED(temporary_file_read(file, offset, bytes, size));
}

static bool close_file(void* file) { RETURN_GUARDED(temporary_file_close(file)); }

static bool add_to_aggregate(void* aggregate, const uint32* groups, const AvqServerCall* rows,
                             size_t* memory) {
  RETURN_GUARDED(*memory = server_aggregate_add(aggregate, groups, rows));
}

static bool finish_aggregate(void* aggregate, uint32 group, const uint64* totals, uint64* result,
                             bool* is_null) {
  RETURN_GUARDED(*result = server_aggregate_finish(aggregate, group, totals, is_null));
}

static bool clear_aggregate(void* aggregate) { RETURN_GUARDED(server_aggregate_clear(aggregate)); }

static bool publish_part(void* exchange, const void* bytes, size_t size) {
  RETURN_GUARDED(exchange_publish(exchange, bytes, size));
}

static bool open_part(void* exchange, uint32 process, AvqPart* part) {
  RETURN_GUARDED(*part = exchange_open(exchange, process));
}

static bool claim_partition(void* exchange, uint32* partition) {
  *partition = exchange_claim(exchange);
  return true;
}

void host_install(void) {
  static const AvqHost host = {.check_interrupts = check_interrupts,
                               .expand = expand,
                               .evaluate = evaluate,
                               .zone_stretch = zone_stretch,
                               .hash = hash_value,
                               .equal = are_equal,
                               .compare = compare,
                               .create_file = create_file,
                               .write_file = write_file,
                               .read_file = read_file,
                               .close_file = close_file,
                               .add_to_aggregate = add_to_aggregate,
                               .finish_aggregate = finish_aggregate,
                               .clear_aggregate = clear_aggregate,
                               .publish_part = publish_part,
                               .open_part = open_part,
                               .claim_partition = claim_partition};

  avq_engine_set_host(&host);
}

Size host_hash_memory(void) { return get_hash_memory_limit(); }

Size host_work_memory(void) { return work_mem * (Size)1024; }

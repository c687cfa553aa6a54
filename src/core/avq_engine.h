/*
 * The C interface of the query engine. Operators take and give chunks of up to AVQ_VECTOR_ROWS
 * rows. The caller moves the chunks from one operator to the next, and lends the engine what only
 * the server can do. Failures are reported as in avq_core.h.
 *
 * A description that is passed to a function here must outlive the object that is made from it.
 */
#ifndef AVQ_ENGINE_H
#define AVQ_ENGINE_H

#include "core/avq_query.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Types ---- */

/* What the engine knows of a type. Every kind but the first has an equality and an order. */
typedef enum AvqKind {
  AVQ_KIND_OPAQUE = 0,
  AVQ_KIND_INTEGER, /* also booleans, dates, times and timestamps */
  AVQ_KIND_FLOAT,
  AVQ_KIND_NUMERIC,
  AVQ_KIND_TEXT,        /* also bytea; compared by its bytes */
  AVQ_KIND_PADDED_TEXT, /* the same, less trailing blanks */
  AVQ_KIND_BYTES,       /* of a fixed length, such as a uuid */
} AvqKind;

typedef struct AvqType {
  AvqKind kind;
  int16_t length; /* bytes, or one of AVQ_LENGTH_* */
  bool by_value;
} AvqType;

typedef struct AvqTypes {
  const AvqType* items;
  uint32_t count;
} AvqTypes;

/* A column in the server's form. `nulls` is NULL if there are none. */
typedef struct AvqDatums {
  const uint64_t* values;
  const uint8_t* nulls;
} AvqDatums;

/* ---- What the server lends ---- */

/* Instants from `first` up to `end`, which are `offset` behind local time. In microseconds. */
typedef struct AvqZoneStretch {
  int64_t first;
  int64_t end;
  int64_t offset;
} AvqZoneStretch;

typedef struct AvqServerCall {
  const AvqDatums* arguments;
  uint32_t first_row;
  uint32_t end_row;
  uint64_t* results; /* by row */
  uint8_t* nulls;
} AvqServerCall;

/* One process's share of an exchange. Its size is 0 if the process took no part. */
typedef struct AvqPart {
  void* file;
  const void* bytes; /* if it has no file */
  uint64_t size;
} AvqPart;

/*
 * Each function returns false if the server has raised an error. The engine then calls no other,
 * and returns AVQ_HOST_FAILED, so that the caller can raise the error again. The first argument of
 * most is a handle, which the caller has put into a description.
 */
typedef struct AvqHost {
  bool (*check_interrupts)(void);
  /* Gives a compressed or out-of-line value plain. It lasts until the next call. */
  bool (*expand)(uint64_t datum, uint64_t* plain);
  /*
   * Evaluates at least one row, and advances first_row past those that it did. The results are
   * plain, and last until the next call with that handle.
   */
  bool (*evaluate)(void* expression, AvqServerCall* call);
  /* One of the session's time zone that has the instant, or an empty one if it cannot tell. */
  bool (*zone_stretch)(int64_t instant, AvqZoneStretch* stretch);

  bool (*hash)(void* equality, uint64_t datum, uint32_t* hash);
  bool (*equal)(void* equality, uint64_t left, uint64_t right, bool* are_equal);
  bool (*compare)(void* order, uint64_t left, uint64_t right, int* sign);

  /* Temporary files. Those that the engine has not closed are the caller's to close. */
  bool (*create_file)(void* files, void** file);
  bool (*write_file)(void* file, uint64_t offset, const void* bytes, size_t size);
  bool (*read_file)(void* file, uint64_t offset, void* bytes, size_t size);
  bool (*close_file)(void* file);

  /*
   * An aggregate that the server computes, with a state for each group. Without `groups`, all rows
   * are group 0's. A result lasts until the next call. `totals` are for one that it only finishes.
   */
  bool (*add_to_aggregate)(void* aggregate, const uint32_t* groups, const AvqServerCall* rows,
                           size_t* memory);
  bool (*finish_aggregate)(void* aggregate, uint32_t group, const uint64_t* totals,
                           uint64_t* result, bool* is_null);
  bool (*clear_aggregate)(void* aggregate);

  /*
   * An exchange among processes. Each publishes a part, which is these bytes or, without them, the
   * file that it has written, and then waits for all the others. Each partition is claimed by one
   * of them.
   */
  bool (*publish_part)(void* exchange, const void* bytes, size_t size);
  bool (*open_part)(void* exchange, uint32_t process, AvqPart* part);
  bool (*claim_partition)(void* exchange, uint32_t* partition);
} AvqHost;

void avq_engine_set_host(const AvqHost* host) AVQ_NOEXCEPT;

typedef struct AvqResources {
  size_t memory; /* in bytes, beyond which an operator spills */
  void* files;
} AvqResources;

/* A part that is no larger than this needs no file. */
enum { AVQ_SMALL_PART_BYTES = 64 * 1024 };

typedef struct AvqExchange {
  void* server;
  void* files; /* of which it creates at most one */
  uint32_t process_count;
  bool is_closed; /* the others have published their parts, so this process has no rows to add */
} AvqExchange;

/* ---- Chunks ---- */

typedef struct AvqChunk AvqChunk;

uint32_t avq_chunk_size(const AvqChunk* chunk) AVQ_NOEXCEPT;
/* The datums last as long as the chunk's rows do. */
AvqStatus avq_chunk_datums(AvqChunk* chunk, uint32_t column, AvqDatums* datums) AVQ_NOEXCEPT;
/* For one that was made by a function below. */
void avq_chunk_destroy(AvqChunk* chunk) AVQ_NOEXCEPT;

/* A chunk that shows columns or views of a reader's vector. */
AvqStatus avq_block_chunk_create(AvqTypes types, const uint32_t* sources,
                                 AvqChunk** chunk) AVQ_NOEXCEPT;
/* Shows these rows, of which there must be some, until the reader moves on. */
AvqStatus avq_block_chunk_select(AvqChunk* chunk, AvqReader* reader,
                                 const AvqRowMask* rows) AVQ_NOEXCEPT;

/* A chunk that collects copies of rows, until it has `bytes` of them or a full vector. */
AvqStatus avq_row_chunk_create(AvqTypes types, size_t bytes, AvqChunk** chunk) AVQ_NOEXCEPT;
void avq_row_chunk_clear(AvqChunk* chunk) AVQ_NOEXCEPT;
/* Column i is values[places[i]]. Each value must be in a form that a page could hold. */
AvqStatus avq_row_chunk_add(AvqChunk* chunk, const uint64_t* values, const bool* nulls,
                            const uint32_t* places, bool* is_full) AVQ_NOEXCEPT;

/* ---- Operators ---- */

/*
 * Call `next` until it gives NULL. Then `add` a chunk, which must stay as it is until `next` gives
 * NULL again, or else call `finish`. After that, NULL is the end. A chunk that is given out has at
 * least one row, and lasts until the next call.
 */
typedef struct AvqOperator AvqOperator;

AvqStatus avq_operator_add(AvqOperator* step, AvqChunk* chunk) AVQ_NOEXCEPT;
AvqStatus avq_operator_finish(AvqOperator* step) AVQ_NOEXCEPT;
AvqStatus avq_operator_next(AvqOperator* step, AvqChunk** chunk) AVQ_NOEXCEPT;
void avq_operator_destroy(AvqOperator* step) AVQ_NOEXCEPT;

typedef struct AvqUsage {
  uint64_t peak_memory;
  uint64_t spilled_bytes;
  uint64_t spills; /* partitions or sorted runs that went to disk */
} AvqUsage;

AvqUsage avq_operator_usage(const AvqOperator* step) AVQ_NOEXCEPT;

/* ---- Keys ---- */

enum { AVQ_MAX_GROUP_KEYS = 64 };

typedef enum AvqEquality {
  AVQ_SAME_BYTES, /* for any type; a value's length header does not count */
  AVQ_SAME_VALUE, /* by its kind: 1.0 is 1.00, and -0 is 0 */
  AVQ_SAME_TO_SERVER,
} AvqEquality;

/* NULLs are equal to each other. */
typedef struct AvqKey {
  uint32_t column;
  AvqEquality equality;
  void* server;
} AvqKey;

typedef struct AvqSortKey {
  uint32_t column;
  bool descending;
  bool nulls_first;
  void* server; /* an ascending order; NULL if the kind's own applies */
} AvqSortKey;

#ifdef __cplusplus
}
#endif

#endif

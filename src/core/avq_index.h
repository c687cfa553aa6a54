/*
 * The C interface for index leaves, which hold runs of sorted entries. A run is a representative
 * entry, which the caller stores, and a body that codes the others by their differences. Failures
 * are reported as in avq_core.h.
 */
#ifndef AVQ_INDEX_H
#define AVQ_INDEX_H

#include "core/avq_core.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
  /* A lookup decodes a whole run, so only uniform runs with dense TIDs are much longer. */
  AVQ_USUAL_RUN_ENTRIES = 128,
  AVQ_MAX_RUN_ENTRIES = AVQ_VECTOR_ROWS,
};

/* Entry i has its columns from index i * column_count on, as avq_cursor_read gives them. */
typedef struct AvqEntries {
  uint32_t count;
  uint32_t column_count;
  uint64_t* tids; /* the page number times 2^16, plus the offset, which is not 0 */
  uint64_t* values;
  bool* nulls;
} AvqEntries;

typedef struct AvqRunBody {
  uint32_t entry_count; /* with the representative */
  size_t size;
} AvqRunBody;

/* Codes as many of the first entries as make a run and fit. A run of one entry has no body. */
AvqStatus avq_run_encode(const AvqColumnType* columns, const AvqEntries* entries, uint8_t* out,
                         size_t capacity, AvqRunBody* body) AVQ_NOEXCEPT;

typedef struct AvqRunRoom {
  uint32_t entry_count;
  size_t value_bytes;
  bool is_uniform; /* its entries differ in nothing but TID */
} AvqRunRoom;

/* What decoding a body needs. */
AvqStatus avq_run_room(const uint8_t* body, size_t size, AvqRunRoom* room) AVQ_NOEXCEPT;

/*
 * Fills in the TIDs and the first `wanted_columns` columns of the entries after the first, which
 * must be the representative. Values point into `value_room`, which is aligned to 8. The body, the
 * representative and the room all need AVQ_READ_SLACK bytes after them.
 */
AvqStatus avq_run_decode(const AvqColumnType* columns, const uint8_t* body, size_t size,
                         uint32_t wanted_columns, const AvqEntries* entries,
                         uint8_t* value_room) AVQ_NOEXCEPT;

#ifdef __cplusplus
}
#endif

#endif

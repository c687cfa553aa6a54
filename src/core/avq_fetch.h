/*
 * The C interface for reading a few rows of a block straight from its pages. Nothing is kept from
 * one block to the next, and only the bytes of the values wanted are touched. Blocks of format 1
 * cannot be read this way. Failures are reported as in avq_core.h.
 */
#ifndef AVQ_CORE_FETCH_H
#define AVQ_CORE_FETCH_H

#include "core/avq_core.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { AVQ_PAGE_BYTES = 8152 };

/* A block lies in bytes [start, start + size) of some pages, taken in the order of their numbers.
 */
typedef struct AvqPages {
  /*
   * Gives a page's AVQ_PAGE_BYTES, which must stay as they are until it is called again. It must
   * return, and never jump: if it gives NULL, the call into the core ends with AVQ_NO_PAGE.
   * The bytes at the two places on the page will be read next, and are worth prefetching.
   */
  const uint8_t* (*turn_to)(void* owner, uint32_t page, uint32_t soon, uint32_t also_soon);
  void* owner;
  uint32_t start;
  uint32_t size;
} AvqPages;

/* The first byte of a block is its format's version. */
enum { AVQ_FETCHABLE_FORMAT = 2 };

/* Working memory, which one object can provide for any number of blocks. */
typedef struct AvqFetcher AvqFetcher;

AvqStatus avq_fetcher_create(AvqFetcher** fetcher) AVQ_NOEXCEPT;
void avq_fetcher_destroy(AvqFetcher* fetcher) AVQ_NOEXCEPT;

/* As avq_block_page. Any items go into `room`; more than `room_count` count as corruption. */
AvqStatus avq_fetch_page(AvqFetcher* fetcher, const AvqPages* pages, uint32_t page, uint16_t* room,
                         uint32_t room_count, AvqPageLayout* layout) AVQ_NOEXCEPT;

typedef struct AvqWantedColumn {
  uint32_t index;     /* one that the block lacks gives NULLs */
  AvqColumnType type; /* a block that disagrees counts as corrupt */
} AvqWantedColumn;

typedef struct AvqFetchRequest {
  uint32_t first_row;
  uint32_t row_count; /* at least 1, all in one vector */
  const AvqWantedColumn* columns;
  uint32_t column_count;
  bool wants_xmin;

  /* Room for the results: a header for each row, and each row's values in turn. */
  AvqRowHeader* headers;
  uint64_t* values;
  bool* nulls;
} AvqFetchRequest;

/*
 * A value that is not passed by value is given as its offset, a multiple of 8, in *bytes. Those are
 * valid until the fetcher is used again. An attribute that a row lacks is given as NULL.
 */
AvqStatus avq_fetch_rows(AvqFetcher* fetcher, const AvqPages* pages, const AvqFetchRequest* request,
                         const uint8_t** bytes, size_t* size) AVQ_NOEXCEPT;

/* ---- Open blocks, for the planner and for searches by key ---- */

/* Rough figures for a column, on average over the block's rows. */
typedef struct AvqColumnCosts {
  /* Fetching a value: the time once its pages are at hand, those pages, and each neighbour's time.
   */
  double fetch_nanoseconds;
  double fetch_pages;
  double neighbour_nanoseconds;
  /* Scanning: what strings and documents add to a value's time. */
  double scan_nanoseconds;
  /* The share of the rows on which a function must run, where results are kept by code. */
  double distinct_share;
  double path_distinct_share; /* the same for an average path, if it is stored by paths */
  double value_bytes;         /* if it has strings or is a document */
  /* These are 0 or 1 for a block. */
  double has_codes;
  double has_paths;
  double has_key_filter;
} AvqColumnCosts;

AvqColumnCosts avq_block_column_costs(const AvqBlock* block, uint32_t column) AVQ_NOEXCEPT;

/* A by-value key is given by `value`, and any other by its bytes, without a length header. */
uint64_t avq_hash_of_key(uint64_t value, const uint8_t* bytes, size_t size) AVQ_NOEXCEPT;

bool avq_block_has_key_filter(const AvqBlock* block, uint32_t column) AVQ_NOEXCEPT;
/* These need one. The span must be filled in before the hash is tested. */
AvqSpan avq_block_key_span(const AvqBlock* block, uint32_t column, uint64_t hash) AVQ_NOEXCEPT;
bool avq_block_may_hold_key(const AvqBlock* block, uint32_t column, uint64_t hash) AVQ_NOEXCEPT;

#ifdef __cplusplus
}
#endif

#endif

/*
 * The C interface of the core: rows in, a coded block out, and back.
 *
 * The core never calls the server and no exception leaves it. A function that can fail returns a
 * status, and avq_error_message() then says why. Objects are for use by one thread.
 */
#ifndef AVQ_CORE_H
#define AVQ_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define AVQ_NOEXCEPT noexcept
extern "C" {
#else
#define AVQ_NOEXCEPT
#endif

enum {
  AVQ_VECTOR_ROWS = 1024,
  AVQ_MAX_BLOCK_ROWS = 128 * 1024,
  /* Rows times columns; bounds the encoder's memory on wide tables. */
  AVQ_MAX_BLOCK_VALUES = 4 * 1024 * 1024,
  /* Of one value, with its length header. */
  AVQ_MAX_VALUE_BYTES = 65535,
};

typedef enum AvqStatus {
  AVQ_OK = 0,
  AVQ_CORRUPT,
  AVQ_NEWER_FORMAT,
  AVQ_OUT_OF_MEMORY,
  AVQ_INVALID_ARGUMENT,
  AVQ_NO_PAGE,     /* see AvqPages */
  AVQ_HOST_FAILED, /* see AvqHost */
  AVQ_FLOAT_OVERFLOW,
  AVQ_NUMERIC_OVERFLOW,
} AvqStatus;

/* Describes the last failure. Valid until the next one. */
const char* avq_error_message(void) AVQ_NOEXCEPT;

/* Makes every kernel use its scalar form, or the best one that the processor has. */
void avq_force_scalar(bool scalar) AVQ_NOEXCEPT;
/* The instruction set in use, such as "AVX2", or "scalar". */
const char* avq_simd_name(void) AVQ_NOEXCEPT;

/* ---- Rows ---- */

/* What a column's bytes probably mean. A wrong hint costs space, never correctness. */
typedef enum AvqValueHint {
  AVQ_HINT_OPAQUE = 0,
  AVQ_HINT_INTEGER,
  AVQ_HINT_FLOAT,
  AVQ_HINT_NUMERIC,
  AVQ_HINT_TEXT,
  AVQ_HINT_PADDED_TEXT,
  AVQ_HINT_JSONB,
  AVQ_HINT_UUID,
} AvqValueHint;

enum { AVQ_LENGTH_VARLENA = -1, AVQ_LENGTH_CSTRING = -2 };

typedef struct AvqColumnType {
  int16_t length;    /* bytes, or one of AVQ_LENGTH_* */
  uint8_t alignment; /* 1, 2, 4 or 8 */
  bool by_value;
  AvqValueHint hint;
} AvqColumnType;

/* A row as a heap page stores it: its non-null values, each at its type's alignment. */
typedef struct AvqRow {
  const uint8_t* data;        /* aligned to 8 */
  const uint8_t* null_bitmap; /* a set bit is a value that is present; NULL if all are */
  uint32_t xmin;
  uint32_t data_size;
  uint16_t attribute_count; /* later columns are absent, which is not NULL */
  uint16_t page_bytes;      /* what the row takes on a heap page, line pointer included */
} AvqRow;

/*
 * A logical page is a list of items, numbered from 1. An item is unused, holds the page's next
 * row, or is a redirect, given as the number of the item that it leads to.
 */
enum { AVQ_ITEM_UNUSED = 0, AVQ_ITEM_ROW = 0xFFFF, AVQ_MAX_PAGE_ITEMS = 2048 };

typedef struct AvqPageItems {
  const uint16_t* items;
  uint16_t item_count;
} AvqPageItems;

/* ---- Encoding ---- */

typedef struct AvqEncodeRequest {
  const AvqColumnType* columns;
  uint32_t column_count; /* 0 to 1,664 */
  const AvqRow* rows;
  uint32_t row_count; /* at least 1 */

  /* For rows that have their places: the pages that they fill, in order. */
  const AvqPageItems* pages;
  uint32_t page_count;

  /*
   * Without pages, rows are dealt to pages in their final order. A page takes rows while their
   * page_bytes add up to no more than page_capacity, and always takes one.
   */
  bool may_reorder;
  uint32_t page_capacity;
  uint16_t max_page_rows;
} AvqEncodeRequest;

typedef struct AvqEncoded {
  uint8_t* bytes; /* the caller releases these with free() */
  size_t size;
  size_t directory_size;
  uint32_t page_count;
} AvqEncoded;

AvqStatus avq_encode_block(const AvqEncodeRequest* request, AvqEncoded* encoded) AVQ_NOEXCEPT;
/* Frees the working memory, at most 24 MB, that the encoder keeps for the next block. */
void avq_encoder_release(void) AVQ_NOEXCEPT;

/* ---- Reading ---- */

/* A block's parsed directory, and those of its dictionaries that have been needed so far. */
typedef struct AvqBlock AvqBlock;

/* Readers may load, and then ignore, this many bytes past any span. */
enum { AVQ_READ_SLACK = 64 };

/*
 * Opens the block in bytes[0, size), which must stay allocated, with AVQ_READ_SLACK more, until it
 * is closed. Only the first directory_size bytes need to be filled in yet.
 */
AvqStatus avq_block_open(const uint8_t* bytes, size_t size, size_t directory_size,
                         AvqBlock** block) AVQ_NOEXCEPT;
void avq_block_close(AvqBlock* block) AVQ_NOEXCEPT;

uint32_t avq_block_row_count(const AvqBlock* block) AVQ_NOEXCEPT;
uint32_t avq_block_page_count(const AvqBlock* block) AVQ_NOEXCEPT;
uint32_t avq_block_column_count(const AvqBlock* block) AVQ_NOEXCEPT;
/*
 * Whether the block's columns are stored as the first of these are. Hints do not count, nor does a
 * column of NULLs alone, which is how a copy of a table stands in for one that has been dropped.
 */
bool avq_block_matches(const AvqBlock* block, const AvqColumnType* columns,
                       uint32_t column_count) AVQ_NOEXCEPT;
/* Memory that the open block holds now, apart from the caller's bytes. */
size_t avq_block_memory(const AvqBlock* block) AVQ_NOEXCEPT;
/* About what reading one of its columns adds to that, and to a cursor's or reader's memory. */
size_t avq_block_reading_memory(const AvqBlock* block, uint32_t column) AVQ_NOEXCEPT;

typedef struct AvqPageLayout {
  uint32_t first_row;
  uint16_t row_count;
  uint16_t item_count;
  /* NULL if every item is a row. Valid while the block is open. */
  const uint16_t* items;
} AvqPageLayout;

/* Needs the directory alone. */
AvqStatus avq_block_page(AvqBlock* block, uint32_t page, AvqPageLayout* layout) AVQ_NOEXCEPT;

typedef struct AvqSpan {
  uint32_t offset;
  uint32_t size;
} AvqSpan;

/*
 * The bytes that must be filled in before any column of these rows, or their headers, is read.
 * The list is valid until the next call on this block.
 */
AvqStatus avq_block_row_spans(AvqBlock* block, uint32_t first_row, uint32_t row_count,
                              const AvqSpan** spans, uint32_t* span_count) AVQ_NOEXCEPT;

/*
 * Reads rows. It decodes single values for scattered rows and whole vectors for neighbouring ones,
 * in either direction, and only of the columns asked for. It is cheap to create.
 */
typedef struct AvqCursor AvqCursor;

AvqStatus avq_cursor_create(AvqCursor** cursor) AVQ_NOEXCEPT;
void avq_cursor_destroy(AvqCursor* cursor) AVQ_NOEXCEPT;
/* Forgets what was decoded. The block must stay open for as long as the cursor reads it. */
AvqStatus avq_cursor_attach(AvqCursor* cursor, AvqBlock* block) AVQ_NOEXCEPT;

typedef struct AvqRowHeader {
  uint32_t xmin;
  uint16_t attribute_count;
} AvqRowHeader;

AvqStatus avq_cursor_header(AvqCursor* cursor, uint32_t row, AvqRowHeader* header) AVQ_NOEXCEPT;

/*
 * Fills values and nulls from index `first` up to `end` or the row's attribute count, whichever
 * is less, and sets *filled to that bound. A by-value column gives its value, sign-extended. Any
 * other gives the address of the bytes that were stored, length header included, aligned as on a
 * heap page, and valid until the cursor reads another row.
 */
AvqStatus avq_cursor_read(AvqCursor* cursor, uint32_t row, uint32_t first, uint32_t end,
                          uint64_t* values, bool* nulls, uint32_t* filled) AVQ_NOEXCEPT;

/* ---- Describing ---- */

enum { AVQ_MAX_PARTNERS = 16 };

typedef struct AvqColumnReport {
  uint64_t bytes;     /* with an even share of what it has in common with other columns */
  uint32_t codecs;    /* a bit for each codec number in use */
  uint16_t phi_place; /* from 1; 0 if the column is not part of phi */
  uint16_t partner_count;
  uint16_t partners[AVQ_MAX_PARTNERS]; /* columns that it is paired with, or a difference from */
} AvqColumnReport;

/* Needs the directory alone. */
AvqStatus avq_block_describe(AvqBlock* block, uint32_t column,
                             AvqColumnReport* report) AVQ_NOEXCEPT;
/* NULL for a number that no codec has. */
const char* avq_codec_name(uint32_t codec) AVQ_NOEXCEPT;

#ifdef __cplusplus
}
#endif

#endif

/*
 * The C interface for queries on codes. The caller drives it a vector at a time, and evaluates
 * whatever needs the server. Failures are reported as in avq_core.h.
 */
#ifndef AVQ_QUERY_H
#define AVQ_QUERY_H

#include "core/avq_core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Rows of a vector ---- */

enum { AVQ_MASK_WORDS = AVQ_VECTOR_ROWS / 64 };

typedef struct AvqRowMask {
  uint64_t words[AVQ_MASK_WORDS];
} AvqRowMask;

/* Datums as avq_cursor_read gives them, by row. Only the rows that were asked for are set. */
typedef struct AvqValues {
  uint64_t datums[AVQ_VECTOR_ROWS];
  bool nulls[AVQ_VECTOR_ROWS];
} AvqValues;

static inline void avq_mask_add(AvqRowMask* mask, uint32_t row) {
  mask->words[row / 64] |= UINT64_C(1) << row % 64;
}

static inline void avq_mask_remove(AvqRowMask* mask, uint32_t row) {
  mask->words[row / 64] &= ~(UINT64_C(1) << row % 64);
}

static inline bool avq_mask_is_empty(const AvqRowMask* mask) {
  uint64_t any = 0;
  for (int i = 0; i < AVQ_MASK_WORDS; i++) any |= mask->words[i];
  return any == 0;
}

static inline void avq_mask_subtract(AvqRowMask* mask, const AvqRowMask* other) {
  for (int i = 0; i < AVQ_MASK_WORDS; i++) mask->words[i] &= ~other->words[i];
}

static inline void avq_mask_unite(AvqRowMask* mask, AvqRowMask other) {
  for (int i = 0; i < AVQ_MASK_WORDS; i++) mask->words[i] |= other.words[i];
}

/* The rows from `first` up to `end`. */
AvqRowMask avq_mask_of_range(uint32_t first, uint32_t end) AVQ_NOEXCEPT;
uint32_t avq_mask_count(const AvqRowMask* mask) AVQ_NOEXCEPT;
/* Lists the rows in ascending order, into room for a vector, and returns their number. */
uint32_t avq_mask_rows(const AvqRowMask* mask, uint16_t* rows) AVQ_NOEXCEPT;

/* ---- Columns of a block ---- */

typedef enum AvqCodeKind {
  AVQ_CODES_NONE,       /* they only tell values from NULLs */
  AVQ_CODES_DICTIONARY, /* every value is an entry */
  AVQ_CODES_INTEGERS,   /* the other three are ranges, with entries for outliers */
  AVQ_CODES_NUMERICS,
  AVQ_CODES_FLOATS,
} AvqCodeKind;

/* NULL's code is below first_value, a range's codes follow it, and entries' codes come last. */
typedef struct AvqCodeSpace {
  AvqCodeKind kind;
  uint64_t first_value;
  uint64_t first_entry;
  uint64_t end;
  bool range_is_ordered; /* a higher code never has a lower value; NaN counts as the highest */
  bool range_is_strict;  /* nor has it an equal one, as with -0 and 0 */
  bool code_fixes_bytes; /* not so for numerics of mixed display scales */
  bool strings_are_bare; /* none is compressed or out of line, so entries sort by their contents */
} AvqCodeSpace;

/* No row has fewer attributes than this. */
uint32_t avq_block_least_attributes(const AvqBlock* block) AVQ_NOEXCEPT;

/* As avq_block_row_spans, for some columns, with their dictionaries and their vectors' bounds. */
AvqStatus avq_block_column_spans(AvqBlock* block, const uint32_t* columns, uint32_t column_count,
                                 uint32_t first_row, uint32_t row_count, const AvqSpan** spans,
                                 uint32_t* span_count) AVQ_NOEXCEPT;
/* The share of the column's codes that a vector's bounds enclose, on average. */
AvqStatus avq_block_column_spread(AvqBlock* block, uint32_t column, double* spread) AVQ_NOEXCEPT;
/* Whether the column's codes in the last vector are higher than in the first (1) or lower (-1). */
AvqStatus avq_block_column_trend(AvqBlock* block, uint32_t column, int* trend) AVQ_NOEXCEPT;

/* Reads one vector of one block at a time. Everything that takes it works on that vector. */
typedef struct AvqReader AvqReader;

AvqStatus avq_reader_create(AvqReader** reader) AVQ_NOEXCEPT;
void avq_reader_destroy(AvqReader* reader) AVQ_NOEXCEPT;
AvqStatus avq_reader_attach(AvqReader* reader, AvqBlock* block) AVQ_NOEXCEPT;
void avq_reader_seek(AvqReader* reader, uint32_t vector) AVQ_NOEXCEPT;

AvqCodeSpace avq_reader_code_space(const AvqReader* reader, uint32_t column) AVQ_NOEXCEPT;
/* For a column whose codes fit 32 bits. */
AvqStatus avq_reader_codes(AvqReader* reader, uint32_t column, const uint32_t** codes) AVQ_NOEXCEPT;
/* The datums stay valid until this column is read again. */
AvqStatus avq_reader_values(AvqReader* reader, uint32_t column, const AvqRowMask* rows,
                            AvqValues* values) AVQ_NOEXCEPT;
/* The value of a code that is not NULL's. It stays valid until the next such call. */
AvqStatus avq_reader_code_value(AvqReader* reader, uint32_t column, uint64_t code,
                                uint64_t* datum) AVQ_NOEXCEPT;
AvqStatus avq_reader_drop_nulls(AvqReader* reader, uint32_t column, AvqRowMask* rows) AVQ_NOEXCEPT;

/* ---- Paths in jsonb ---- */

/*
 * A view is a further column of a reader. Its values are the documents of a jsonb column, less some
 * or all of what lies off its paths; so an expression that uses only those paths cannot tell them
 * from the whole ones. It reads only the parts that it needs, and mostly has codes. Those have no
 * order, and any of them may stand for NULL, whose datum is 0.
 *
 * In a block whose documents are not stored as parts, a view is just its column.
 */
enum { AVQ_FIRST_VIEW = 1 << 20 };

typedef struct AvqText {
  const char* bytes;
  size_t size;
} AvqText;

typedef struct AvqPathStep {
  AvqText key;
  /* Whether it may also find something in an array or a string, which must then be kept. */
  bool searches_others;
} AvqPathStep;

typedef struct AvqPath {
  const AvqPathStep* steps;
  uint32_t step_count;
  bool needs_value; /* if not, only whether there is one */
} AvqPath;

/* Before a block is attached. Views are numbered from AVQ_FIRST_VIEW, in the order of the calls. */
AvqStatus avq_reader_add_view(AvqReader* reader, uint32_t column, const AvqPath* paths,
                              uint32_t path_count) AVQ_NOEXCEPT;
/* As avq_block_column_spans, for columns and views of the attached block. */
AvqStatus avq_reader_spans(AvqReader* reader, const uint32_t* columns, uint32_t column_count,
                           uint32_t first_row, uint32_t row_count, const AvqSpan** spans,
                           uint32_t* span_count) AVQ_NOEXCEPT;

/* What the outcome of a test depends on, if the value at a view's one path is of these kinds. */
typedef struct AvqViewTest {
  bool strings_follow_needles; /* only on how its bytes compare with each needle's */
  bool numbers_follow_needles; /* on nothing, unless it equals the number that a needle spells */
  const AvqText* needles;
  uint32_t needle_count;
  uint64_t max_single_codes; /* that the caller would test one by one, the needles' own aside */
} AvqViewTest;

/*
 * Cuts the view's codes into stretches, in each of which all pass the test or all fail. Gives where
 * each starts and where the last ends, valid until the next call; or a count of 0, if rows had
 * better be tested as they come.
 */
AvqStatus avq_view_cut(AvqReader* reader, uint32_t view, const AvqViewTest* test,
                       const uint64_t** cuts, size_t* count) AVQ_NOEXCEPT;

typedef struct AvqViewNumbers {
  bool are_all;   /* every value at the path is a number or JSON's null; else the rest is not set */
  bool has_nulls; /* JSON's */
  uint32_t scale; /* none shows more decimals */
  int64_t lowest; /* times 10^scale */
  int64_t highest;
  uint64_t first_code; /* from which they ascend; without needles, one stretch has them all */
} AvqViewNumbers;

/* For a view of one path. Tells whether a cast of its values could fail in this block. */
AvqStatus avq_view_numbers(AvqReader* reader, uint32_t view, AvqViewNumbers* numbers) AVQ_NOEXCEPT;

/* ---- Filters: each removes from `rows` those that fail ---- */

/* The codes of one column of one block that pass a condition. */
typedef struct AvqCodeSet AvqCodeSet;

AvqStatus avq_code_set_create(AvqCodeSet** set) AVQ_NOEXCEPT;
void avq_code_set_destroy(AvqCodeSet* set) AVQ_NOEXCEPT;
void avq_code_set_clear(AvqCodeSet* set) AVQ_NOEXCEPT;
/* Adds the codes from `first` up to `end`. */
AvqStatus avq_code_set_add(AvqCodeSet* set, uint64_t first, uint64_t end) AVQ_NOEXCEPT;
/* Judges by the vector's bounds alone. */
AvqStatus avq_code_set_may_match(AvqCodeSet* set, AvqReader* reader, uint32_t column,
                                 bool* may_match) AVQ_NOEXCEPT;
AvqStatus avq_code_set_filter(AvqCodeSet* set, AvqReader* reader, uint32_t column,
                              AvqRowMask* rows) AVQ_NOEXCEPT;

/* A LIKE pattern, matched by bytes. */
typedef struct AvqPattern AvqPattern;

/* Gives NULL for one that is malformed. Unless it is UTF-8, a character is a byte. */
AvqStatus avq_pattern_create(const char* text, size_t size, bool is_utf8,
                             AvqPattern** pattern) AVQ_NOEXCEPT;
void avq_pattern_destroy(AvqPattern* pattern) AVQ_NOEXCEPT;
/* Sets *done to false, and does nothing, unless the column has bare, unpadded strings. */
AvqStatus avq_pattern_filter(const AvqPattern* pattern, bool negated, AvqReader* reader,
                             uint32_t column, AvqRowMask* rows, bool* done) AVQ_NOEXCEPT;

/* ---- The keys of a join ---- */

/*
 * Numbers groups from 1 in the order in which they appear, by the bytes of their keys. Each batch
 * of rows is matched, and then resolved.
 */
typedef struct AvqGroups AvqGroups;

enum { AVQ_MAX_KEYS = 32 };

/* A table of up to `code_table_bytes` finds groups by their keys' codes. */
AvqStatus avq_groups_create(const AvqColumnType* keys, uint32_t key_count, size_t code_table_bytes,
                            AvqGroups** groups) AVQ_NOEXCEPT;
void avq_groups_destroy(AvqGroups* groups) AVQ_NOEXCEPT;
/* Forgets all groups, and frees their memory. */
void avq_groups_clear(AvqGroups* groups) AVQ_NOEXCEPT;
uint32_t avq_groups_count(const AvqGroups* groups) AVQ_NOEXCEPT;
size_t avq_groups_memory(const AvqGroups* groups) AVQ_NOEXCEPT;

/*
 * Gives the rows whose keys are needed. `columns`, if not NULL, has for each key the column that it
 * depends on; then one row stands for all in the block that have the same codes.
 */
AvqStatus avq_groups_match(AvqGroups* groups, AvqReader* reader, const uint32_t* columns,
                           const AvqRowMask* rows, AvqRowMask* unknown) AVQ_NOEXCEPT;
AvqStatus avq_groups_resolve(AvqGroups* groups, const AvqValues* const* keys) AVQ_NOEXCEPT;
/* The group of each row of the batch. */
const uint32_t* avq_groups_of_rows(const AvqGroups* groups) AVQ_NOEXCEPT;
void avq_groups_key(const AvqGroups* groups, uint32_t group, uint64_t* datums,
                    bool* nulls) AVQ_NOEXCEPT;

/* ---- Joins ---- */

/* A column of the other side of a join. Its row 0 stands for no match, and its code 0 for NULL. */
typedef struct AvqJoinedColumn {
  AvqColumnType type;
  uint32_t code_count;
  const uint64_t* values_by_code;
  uint32_t* codes_by_row;
  const uint32_t* matches; /* for every row of the vector, a row of the other side */
} AvqJoinedColumn;

/* Gives values codes, from 1, by their bytes. */
typedef struct AvqDictionary AvqDictionary;

AvqStatus avq_dictionary_create(const AvqColumnType* type, AvqDictionary** dictionary) AVQ_NOEXCEPT;
void avq_dictionary_destroy(AvqDictionary* dictionary) AVQ_NOEXCEPT;
size_t avq_dictionary_memory(const AvqDictionary* dictionary) AVQ_NOEXCEPT;
AvqStatus avq_dictionary_add(AvqDictionary* dictionary, uint64_t value,
                             uint32_t* code) AVQ_NOEXCEPT;
/* Sets the column's type and values, which last as long as the dictionary. */
AvqStatus avq_dictionary_finish(AvqDictionary* dictionary, AvqJoinedColumn* column) AVQ_NOEXCEPT;

/* Makes these the reader's columns from that index on. Call again whenever their matches change. */
AvqStatus avq_reader_join(AvqReader* reader, uint32_t first_index, const AvqJoinedColumn* columns,
                          uint32_t count) AVQ_NOEXCEPT;

/* For a whole vector, found[i] = table[indexes[i]]. Removes the rows for which that is 0. */
void avq_look_up(const uint32_t* table, const uint32_t* indexes, uint32_t* found,
                 AvqRowMask* rows) AVQ_NOEXCEPT;
/* Gives the rows that found the mark, and has them find 0 instead. */
void avq_clear_marks(uint32_t mark, uint32_t* found, AvqRowMask* marked) AVQ_NOEXCEPT;

#ifdef __cplusplus
}
#endif

#endif

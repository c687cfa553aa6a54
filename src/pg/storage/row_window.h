/*
 * The values of a packed row, and perhaps of its neighbours, fetched from the buffers. A neighbour
 * costs far less than a row on its own, so the window widens while the rows that are asked for lie
 * next to each other. It depends on no page or block afterwards.
 */
#ifndef AVQ_STORAGE_ROW_WINDOW_H
#define AVQ_STORAGE_ROW_WINDOW_H

#include "nodes/bitmapset.h"

#include "pg/storage/block_pages.h"

/* Decoding this many rows that nobody wants takes about as long as fetching one on its own. */
enum { NEAR_ROWS = 8 };

/* Where a packed row is. */
typedef struct PackedPlace {
  Relation rel;
  BlockName block;
  uint32 block_rows;
  Buffer head; /* a pin of the caller's, or InvalidBuffer */
  uint32 row;
} PackedPlace;

typedef struct RowWindow RowWindow;

/*
 * Reads the columns with those indexes, or with `all` every one. The others read as NULL, and a
 * row's xmin is known only with `wants_xmin`. The descriptor must outlive the window.
 */
RowWindow* row_window_create(MemoryContext context, TupleDesc desc, bool all,
                             const Bitmapset* columns, bool wants_xmin);
void row_window_free(RowWindow* window);

/* Says that so many rows will be wanted, from the next one on. */
void row_window_expect(RowWindow* window, uint32 rows);

/* Makes that row the current one. Returns NULL, or why the block could not be read. */
const char* row_window_move_to(RowWindow* window, const PackedPlace* place);

/* Returns the number of the current row's attributes. The values last until the next move. */
int row_window_read(const RowWindow* window, Datum* values, bool* nulls);

/* As packed_row_form. */
HeapTuple row_window_form(const RowWindow* window, const BlockOrigin* origin);

#endif

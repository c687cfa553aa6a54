/* Turns a packed logical page back into a heap page, in private memory. */
#ifndef AVQ_PAGE_DECODE_H
#define AVQ_PAGE_DECODE_H

#include "pg/storage/packed_page.h"

/* A logical page whose rows have been formed. With long values, they may not fit a heap page. */
typedef struct PageTuples {
  uint16 item_count;
  uint16 items[MaxHeapTuplesPerPage]; /* as AvqPageItems describes them */
  uint16 row_count;
  HeapTuple rows[MaxHeapTuplesPerPage];
} PageTuples;

/*
 * A cached block must have the page's rows loaded. Any other may have gone, though its head is
 * pinned, once the map has left it; this then returns why it failed. For `desc`, see
 * block_has_columns.
 */
const char* page_tuples_form(PageTuples* tuples, Relation rel, TupleDesc desc,
                             const PackedPage* packed);
void page_tuples_free(PageTuples* tuples);
/* Of the rows and their line pointers. */
Size page_tuples_size(const PageTuples* tuples);
/* Reports the block at `head` as damaged unless the rows fit. */
void page_tuples_lay_out(const PageTuples* tuples, Relation rel, BlockNumber head, Page page);

/* Does it all, for a page that has no long values. It never toasts. */
void page_decode(Relation rel, TupleDesc desc, const PackedPage* packed, Page page);
/* Points each row's t_ctid at itself, once the page has a number. */
void page_decode_set_place(Page page, BlockNumber physical);

#endif

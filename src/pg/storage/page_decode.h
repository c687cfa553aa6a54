/* Turns a packed logical page back into a heap page, in private memory. */
#ifndef AVQ_PAGE_DECODE_H
#define AVQ_PAGE_DECODE_H

#include "pg/storage/packed_page.h"

/* The page's rows must be loaded. For `desc`, see block_has_columns. */
void page_decode(Relation rel, TupleDesc desc, const PackedPage* packed, Page page);
/* Points each row's t_ctid at itself, once the page has a number. */
void page_decode_set_place(Page page, BlockNumber physical);

#endif

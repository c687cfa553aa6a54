/*
 * Makes the long values of a page that is being packed plain; see storage/long_values.h. The page
 * is the last in the batch, and its rows begin at `first_row`. No page may be locked.
 */
#ifndef AVQ_PLAIN_PAGE_H
#define AVQ_PLAIN_PAGE_H

#include "pg/storage/row_batch.h"
#include "pg/storage/toast_rows.h"

/* About the bytes that it would add. Reads no TOAST. */
Size plain_page_growth(Relation rel, const RowBatch* batch, uint32 first_row);
/* Adds the rows of the TOAST values that it took to `toast`. Returns whether any value changed. */
bool plain_page_make(RowBatch* batch, uint32 first_row, ToastRows* toast);

#endif

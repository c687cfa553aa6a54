/* Brings the rows of a page that is being thawed back within a heap page; see long_values.h. */
#ifndef AVQ_PAGE_FIT_H
#define AVQ_PAGE_FIT_H

#include "pg/storage/page_decode.h"
#include "pg/storage/toast_rows.h"

/*
 * Compresses and toasts values until the rows fit, which only a damaged block's never do. The TOAST
 * rows are this transaction's, hidden from logical decoding, and are added to `written`.
 */
void page_fit(Relation rel, PageTuples* tuples, ToastRows* written);

#endif

/* Making rows visible to all, for good. */
#ifndef AVQ_FREEZE_H
#define AVQ_FREEZE_H

#include "pg/vacuum/survey.h"

/*
 * Whether a row that is not dead can go into a frozen block: everyone sees it, and nobody has
 * changed or locked it. It must have had VACUUM's verdict, which brings its hint bits up to date.
 */
bool row_is_settled(HeapTupleHeader row, TransactionId oldest_xmin);

/* Freezes the bulk loads that everyone sees, and drops aborted ones. Returns the rows dropped. */
double freeze_loaded_blocks(Survey* survey, TransactionId oldest_xmin);

#endif

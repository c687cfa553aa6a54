/*
 * An index scan that orders by an inexact distance queues copies of its rows. The server gives them
 * back whole only to its own kinds of slot; ours gets just the values. This keeps each copy's TID
 * and header meanwhile, and knows the copy again by its datums.
 */
#ifndef AVQ_COMPAT_REORDER_QUEUE_H
#define AVQ_COMPAT_REORDER_QUEUE_H

#include "nodes/execnodes.h"

typedef struct QueuedRows QueuedRows;

/* NULL unless the scan may queue rows, and its plan reads a system column. */
QueuedRows* queued_rows_create(IndexScanState* scan);

/* Call with each copy that is made of the row in the scan's slot. */
void queued_rows_note(QueuedRows* rows, HeapTuple copy);
/* Completes `formed`, which was made from the values that the server has put back in the slot. */
void queued_rows_restore(QueuedRows* rows, HeapTuple formed);

#endif

/* Lets a parent go back over a node that only goes forward, by keeping the rows it has given. */
#ifndef AVQ_EXECUTOR_SCROLL_H
#define AVQ_EXECUTOR_SCROLL_H

#include "nodes/execnodes.h"

typedef struct Scroll Scroll;

Scroll* scroll_create(CustomScanState* node, TupleTableSlot* (*next)(CustomScanState* node));
/* In the executor's direction. */
TupleTableSlot* scroll_next(Scroll* scroll);
/* Goes back to before the first row. */
void scroll_rewind(Scroll* scroll);
/* For a node that starts afresh, or ends. */
void scroll_forget(Scroll* scroll);

#endif

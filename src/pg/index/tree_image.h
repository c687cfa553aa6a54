/* Makes index pages in private memory. */
#ifndef AVQ_TREE_IMAGE_H
#define AVQ_TREE_IMAGE_H

#include "pg/index/tree_page.h"

void image_init(Page image, int level);
/* These return false if there is no room. */
bool image_insert(Page image, int index, uint32 number, const IndexTupleData* tuple,
                  const void* rest, Size rest_size);
bool image_add_tuple(Page image, uint32 number, const IndexTupleData* tuple);
bool image_add_items(Page image, const TreePage* from, int first, int end);
/* Call when it is complete. */
void image_seal(Page image);

#endif

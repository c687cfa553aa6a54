/*
 * Growing a table's files without failing on a full disk, which VACUUM must survive: it is what
 * frees the disk. The server's own functions raise an error, with buffers pinned. Hold no page
 * lock.
 */
#ifndef AVQ_FILE_GROWTH_H
#define AVQ_FILE_GROWTH_H

#include "storage/block.h"
#include "utils/relcache.h"

/* Adds a page of zeros to the main fork. Returns InvalidBlockNumber if there is no room. */
BlockNumber file_try_add_page(Relation rel);
/* These return whether the map now reaches the page, so that recording it extends nothing. */
bool file_try_cover_free_space(Relation rel, BlockNumber physical);
bool file_try_cover_visibility(Relation rel, uint32 page_of_bits);

/* Whether the relation's file system has so little room that work which must not fail should care.
 */
bool file_system_is_nearly_full(Relation rel);

#endif

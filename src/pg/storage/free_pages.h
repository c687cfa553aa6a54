/*
 * Finds physical pages to use. A free page is an empty heap page without a logical number, and
 * the heap competes for it, so getting one has two steps: pin, then seize.
 */
#ifndef AVQ_FREE_PAGES_H
#define AVQ_FREE_PAGES_H

#include "storage/buf.h"
#include "utils/rel.h"

/*
 * Pages that VACUUM knows to be free, handed out lowest first so that the file can shrink.
 * Where a FreePages argument is NULL, the server's free space map serves instead.
 */
typedef struct FreePages FreePages;

FreePages* free_pages_create(void);
void free_pages_add(Relation rel, FreePages* set, BlockNumber physical);
bool free_pages_contains(const FreePages* set, BlockNumber physical);
/* Moves the members that are `from` or higher to another set. */
void free_pages_move(FreePages* set, BlockNumber from, FreePages* to);
/* Stops counting at `enough`. */
uint32 free_pages_count_below(const FreePages* set, BlockNumber end, uint32 enough);
/* Tells the free space map about the pages that are still in the file. */
void free_pages_publish(Relation rel, const FreePages* set);
/* Tells it about the room on one page, unless the disk is too full for the map to grow. */
void free_pages_record_room(Relation rel, BlockNumber physical, Size room);

/*
 * Pins a page that is probably free, extending the file if need be. Hold no page lock. Given a set,
 * returns InvalidBuffer if the disk is full.
 */
Buffer free_pages_pin(Relation rel, FreePages* set);
/* Locks that page exclusively if it is indeed free. Never waits. */
bool free_pages_seize(Buffer buffer);

#endif

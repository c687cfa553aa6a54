/* Gets from a logical page number to the page that holds its rows, or heads their block. */
#ifndef AVQ_LOGICAL_PAGE_H
#define AVQ_LOGICAL_PAGE_H

#include "access/htup_details.h"

#include "pg/storage/map.h"

typedef enum PageState {
  PAGE_UNUSED,
  PAGE_LOOSE,
  PAGE_PACKED,
  PAGE_DAMAGED, /* the map names a page that is unreadable, or of another kind */
} PageState;

typedef struct LogicalPage {
  BlockNumber number;
  PageState state;
  BlockNumber physical;
  Buffer buffer; /* if loose or packed */
  /*
   * Whether the pin alone keeps a loose page mapped, and a head from being frozen or freed, since
   * those take a cleanup lock. Replay takes none. A packed page may be thawed in any case.
   */
  bool pin_suffices;
} LogicalPage;

/* Returns with the buffer, if any, pinned and share-locked. Prunes a loose page if it is due. */
LogicalPage logical_page_lock_hinted(Relation rel, BlockNumber number,
                                     BufferAccessStrategy strategy, LeafHints* hints);

static inline LogicalPage logical_page_lock(Relation rel, BlockNumber number,
                                            BufferAccessStrategy strategy) {
  return logical_page_lock_hinted(rel, number, strategy, NULL);
}
/* Drops the lock and the pin. */
void logical_page_unlock(LogicalPage* page);
/* For a page whose lock has been dropped already. */
void logical_page_unpin(LogicalPage* page);

/* The tuple at a normal item of a heap page. Its t_self is physical, as its t_ctid is. */
static inline HeapTupleData heap_page_tuple(Relation rel, Page page, BlockNumber physical,
                                            OffsetNumber offset) {
  ItemId item = PageGetItemId(page, offset);
  HeapTupleData tuple = {.t_len = ItemIdGetLength(item),
                         .t_tableOid = RelationGetRelid(rel),
                         .t_data = (HeapTupleHeader)PageGetItem(page, item)};

  ItemPointerSet(&tuple.t_self, physical, offset);
  return tuple;
}

#endif

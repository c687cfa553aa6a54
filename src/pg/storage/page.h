/*
 * The two page formats of a table's main fork: heap pages (loose or free) and our own.
 *
 * The heap inserts into any page that has room, so an own page has none: it has no items, and
 * everything after the page header is special space.
 */
#ifndef AVQ_PAGE_H
#define AVQ_PAGE_H

#include "access/generic_xlog.h"
#include "storage/bufmgr.h"
#include "storage/bufpage.h"

StaticAssertDecl(BLCKSZ == 8192, "the format is defined for 8 kB pages");

/* For logical and physical numbers alike. Map entries and predicate locks use the upper bits. */
#define MAX_TABLE_PAGES (1 << 30)

/* Stored; never renumber. */
typedef enum PageKind {
  PAGE_HEAP = 0,
  PAGE_META = 0xA701,
  PAGE_MAP = 0xA702,
  PAGE_BLOCK_HEAD = 0xA703,
  PAGE_BLOCK_BODY = 0xA704,
  PAGE_UNRECOGNIZED = 0xFFFF,
} PageKind;

/* Pages are reused, so a reader checks that the stamp is the one it came for. */
typedef struct PageStamp {
  uint32 checksum; /* CRC-32C of the rest of the page */
  uint16 kind;
  uint16 position; /* among its block's pages */
  uint64 owner;    /* a block's id, or a map node's */
} PageStamp;

#define PAGE_STAMP_OFFSET MAXALIGN(SizeOfPageHeaderData)
#define PAGE_PAYLOAD_SIZE (BLCKSZ - PAGE_STAMP_OFFSET - sizeof(PageStamp))

static inline PageStamp* page_stamp(Page page) { return (PageStamp*)(page + PAGE_STAMP_OFFSET); }
static inline void* page_payload(Page page) { return page_stamp(page) + 1; }

/* A page that was never initialised counts as an empty heap page. */
PageKind page_kind(Page page);
bool page_is_empty_heap(Page page);

void page_init(Page page, PageKind kind, uint64 owner, uint16 position);
/* Call after each change. */
void page_seal(Page page);
bool page_is_intact(Page page);

/*
 * The same for a locked head or body, but its checksum is worked out only once for each time that
 * it is read into the buffers.
 */
bool block_page_is_intact(Buffer buffer);

/* Makes the page an empty heap page, as part of the record. */
void page_log_free(GenericXLogState* record, Buffer buffer);

#endif

#include "postgres.h"

#include <isa-l/crc.h>

#include "access/htup_details.h"

#include "pg/compat/buffer_note.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/page.h"

PageKind page_kind(Page page) {
  PageHeader header = (PageHeader)page;

  if (PageIsNew(page) || header->pd_special == BLCKSZ) return PAGE_HEAP;
  if (header->pd_special != PAGE_STAMP_OFFSET) return PAGE_UNRECOGNIZED;

  uint16 kind = page_stamp(page)->kind;
  return kind >= PAGE_META && kind <= PAGE_BLOCK_BODY ? kind : PAGE_UNRECOGNIZED;
}

bool page_is_empty_heap(Page page) {
  return page_kind(page) == PAGE_HEAP && PageGetMaxOffsetNumber(page) == 0;
}

void page_init(Page page, PageKind kind, uint64 owner, uint16 position) {
  Assert(kind >= PAGE_META && kind <= PAGE_BLOCK_BODY);
  /* PageInit insists on some room between the header and the special space. */
  PageInit(page, BLCKSZ, 0);
  ((PageHeader)page)->pd_upper = ((PageHeader)page)->pd_special = PAGE_STAMP_OFFSET;
  *page_stamp(page) = (PageStamp){.kind = kind, .position = position, .owner = owner};
}

/* ISA-L's CRC-32C is several times faster than the server's on a page, but not on a few bytes. */
static uint32 checksum_extend(uint32 before, const char* bytes, Size size) {
  return ~crc32_iscsi((unsigned char*)bytes, (int)size, ~before);
}

static uint32 checksum_of(Page page) {
  const char* from = (const char*)&page_stamp(page)->kind;
  uint32 checksum = 0;

  if (page_stamp(page)->kind == PAGE_BLOCK_HEAD) {
    /* A head starts with a tuple header, whose hint bits change without WAL. */
    const char* hints = (const char*)&((HeapTupleHeader)page_payload(page))->t_infomask;

    checksum = checksum_extend(checksum, from, hints - from);
    from = hints + sizeof(uint16);
  }
  return checksum_extend(checksum, from, page + BLCKSZ - from);
}

void page_seal(Page page) {
  page_clear_note(page);
  page_stamp(page)->checksum = checksum_of(page);
}

bool page_is_intact(Page page) { return page_stamp(page)->checksum == checksum_of(page); }

/* Setting a hint bit dirties a head, without clearing its note. */
static bool may_gain_hint(Page page) {
  return page_stamp(page)->kind == PAGE_BLOCK_HEAD &&
         (((HeapTupleHeader)page_payload(page))->t_infomask & HEAP_XMIN_FROZEN) == 0;
}

bool block_page_is_intact(Buffer buffer) {
  Page page = BufferGetPage(buffer);

  Assert(buffer_is_locked(buffer) && page_kind(page) >= PAGE_BLOCK_HEAD);
  if (buffer_has_note(buffer)) return true;
  if (!page_is_intact(page)) return false;
  if (!may_gain_hint(page)) buffer_set_note(buffer);
  return true;
}

void page_log_free(GenericXLogState* record, Buffer buffer) {
  Assert(buffer_is_locked_exclusively(buffer) && BufferGetBlockNumber(buffer) != 0);
  PageInit(GenericXLogRegisterBuffer(record, buffer, GENERIC_XLOG_FULL_IMAGE), BLCKSZ, 0);
}

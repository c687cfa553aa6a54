#include "postgres.h"

#include "pg/storage/assert_locks.h"
#include "pg/storage/block_head.h"

static bool has_possible_sizes(const BlockHead* head) {
  return head->body_count <= MAX_BLOCK_BODIES && head->directory_size <= head->coded_size &&
         block_image_size(head) <= (head->body_count + 1) * PAGE_PAYLOAD_SIZE;
}

bool block_head_is_sound(Page page) {
  return page_kind(page) == PAGE_BLOCK_HEAD && page_is_intact(page) &&
         has_possible_sizes(block_head_of(page));
}

bool block_head_in_buffer_is_sound(Buffer head) {
  Page page = BufferGetPage(head);

  return page_kind(page) == PAGE_BLOCK_HEAD && block_page_is_intact(head) &&
         has_possible_sizes(block_head_of(page));
}

BlockOrigin origin_of_command(TransactionId xid, CommandId command) {
  BlockOrigin origin = {.bytes = {0}};

  origin.header.t_hoff = sizeof(BlockOrigin);
  origin.header.t_infomask = HEAP_XMAX_INVALID;
  HeapTupleHeaderSetXmin(&origin.header, xid);
  HeapTupleHeaderSetCmin(&origin.header, command);
  return origin;
}

BlockOrigin origin_frozen(void) {
  BlockOrigin origin = origin_of_command(FrozenTransactionId, FirstCommandId);

  HeapTupleHeaderSetXminFrozen(&origin.header);
  return origin;
}

/* A tuple that was just formed has a composite value's fields here, and may be flagged as one. */
void origin_stamp_row(const BlockOrigin* origin, HeapTupleHeader row) {
  row->t_choice.t_heap = origin->header.t_choice.t_heap;
  row->t_infomask =
      (row->t_infomask & ~HEAP_XACT_MASK) | (origin->header.t_infomask & HEAP_XACT_MASK);
  row->t_infomask2 &= ~HEAP2_XACT_MASK;
  ItemPointerSetInvalid(&row->t_ctid);
}

HeapTupleData origin_tuple(Relation rel, Buffer head) {
  HeapTupleData tuple = {.t_len = sizeof(BlockOrigin),
                         .t_tableOid = RelationGetRelid(rel),
                         .t_data = &block_head_of(BufferGetPage(head))->origin.header};

  Assert(buffer_is_locked(head));
  ItemPointerSet(&tuple.t_self, BufferGetBlockNumber(head), FirstOffsetNumber);
  return tuple;
}

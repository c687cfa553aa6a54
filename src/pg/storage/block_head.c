#include "postgres.h"

#include "pg/storage/assert_locks.h"
#include "pg/storage/block_head.h"

bool block_head_is_sound(Page page) {
  const BlockHead* head = block_head_of(page);

  return page_kind(page) == PAGE_BLOCK_HEAD && page_is_intact(page) &&
         head->body_count <= MAX_BLOCK_BODIES && head->directory_size <= head->coded_size &&
         block_image_size(head) <= (head->body_count + 1) * PAGE_PAYLOAD_SIZE;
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

#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"
#include "storage/buf_internals.h"
#include "utils/timestamp.h"

#include "pg/compat/buffer_note.h"

enum { NOTED = 1, NOTED_WHILE_DIRTY = 3, NOTE_KINDS = 3 };

static bool is_dirty(Buffer buffer) {
  BufferDesc* descriptor = BufferIsLocal(buffer) ? GetLocalBufferDescriptor(-buffer - 1)
                                                 : GetBufferDescriptor(buffer - 1);

  return (pg_atomic_read_u32(&descriptor->state) & BM_DIRTY) != 0;
}

/* Copying a database takes its pages from buffer to buffer, notes and all. */
static uint32 secret_of(Buffer buffer) {
  return murmurhash32((uint32)PgStartTime + MyDatabaseId + (uint32)buffer * 0x9E3779B9) &
         ~NOTE_KINDS;
}

static volatile TransactionId* note_on(Buffer buffer) {
  return &((PageHeader)BufferGetPage(buffer))->pd_prune_xid;
}

bool buffer_has_note(Buffer buffer) {
  uint32 kind = *note_on(buffer) ^ secret_of(buffer);

  return kind == NOTED || (kind == NOTED_WHILE_DIRTY && is_dirty(buffer));
}

void buffer_set_note(Buffer buffer) {
  *note_on(buffer) = secret_of(buffer) | (is_dirty(buffer) ? NOTED_WHILE_DIRTY : NOTED);
}

#include "postgres.h"

#include "access/xlog.h"

#include "pg/core_call.h"
#include "pg/storage/assert_locks.h"
#include "pg/storage/block_pages.h"

StaticAssertDecl(AVQ_PAGE_BYTES == PAGE_PAYLOAD_SIZE, "the core must know a payload's size");

static void unlock(BlockVisit* visit) {
  if (BufferIsValid(visit->locked)) LockBuffer(visit->locked, BUFFER_LOCK_UNLOCK);
  visit->locked = InvalidBuffer;
}

/* Makes it the page at hand, if it is that page of the block's image. */
static const uint8* examine(BlockVisit* visit, Buffer buffer, uint32 page) {
  Page contents = BufferGetPage(buffer);

  unlock(visit);
  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  visit->locked = buffer;

  bool found =
      page == 0
          ? page_stamp(contents)->owner == visit->name.id && block_head_in_buffer_is_sound(buffer)
          : page_is_body(contents, visit->name.id, page - 1) && block_page_is_intact(buffer);
  if (visit->pins_suffice || !found) unlock(visit);
  if (!found) visit->failure = "one of its pages fails its checksum";
  return found ? page_payload(contents) : NULL;
}

static const uint8* turn_back_to(BlockVisit* visit, Buffer buffer, uint32 page) {
  if (visit->pins_suffice || buffer == visit->locked) return page_payload(BufferGetPage(buffer));
  return examine(visit, buffer, page);
}

static void make_latest(BlockVisit* visit, int place, uint32 page, Buffer buffer) {
  for (; place > 0; place--) visit->pins[place] = visit->pins[place - 1];
  visit->pins[0].page = page;
  visit->pins[0].buffer = buffer;
}

static const uint8* read_body(BlockVisit* visit, uint32 page, const uint32* soon) {
  const BlockHead* head = (const BlockHead*)turn_back_to(visit, visit->head, 0);

  if (head == NULL) return NULL;
  Assert(page >= 1 && page <= head->body_count);

  BlockNumber physical = head->bodies[page - 1];
  unlock(visit);
  if (visit->pin_count == VISIT_PINS) ReleaseBuffer(visit->pins[--visit->pin_count].buffer);

  Buffer buffer = ReadBuffer(visit->rel, physical);
  make_latest(visit, visit->pin_count++, page, buffer);
  __builtin_prefetch(BufferGetPage(buffer));
  __builtin_prefetch((char*)page_payload(BufferGetPage(buffer)) + soon[0]);
  __builtin_prefetch((char*)page_payload(BufferGetPage(buffer)) + soon[1]);
  return examine(visit, buffer, page);
}

/* An error must not jump over the core, so it waits here until the core has returned. */
static const uint8* turn_with_care(BlockVisit* visit, Buffer pinned, uint32 page,
                                   const uint32* soon) {
  const uint8* volatile payload = NULL;

  PG_TRY();
  {
    payload =
        BufferIsValid(pinned) ? turn_back_to(visit, pinned, page) : read_body(visit, page, soon);
  }
  PG_CATCH();
  { visit->has_error = true; }
  PG_END_TRY();
  return payload;
}

static const uint8* turn_to(void* owner, uint32 page, uint32 soon, uint32 also_soon) {
  BlockVisit* visit = owner;
  Buffer pinned = page == 0 ? visit->head : InvalidBuffer;

  Assert(visit->failure == NULL && !visit->has_error);
  for (int i = 0; page != 0 && i < visit->pin_count; i++) {
    if (visit->pins[i].page != page) continue;
    pinned = visit->pins[i].buffer;
    make_latest(visit, i, page, pinned);
    break;
  }
  if (likely(BufferIsValid(pinned) && visit->pins_suffice))
    return page_payload(BufferGetPage(pinned));
  return turn_with_care(visit, pinned, page, (uint32[]){soon, also_soon});
}

bool block_visit_begin(BlockVisit* visit, Relation rel, BlockName name, Buffer head) {
  Assert(!BufferIsValid(head) || buffer_is_unlocked(head));
  visit->rel = rel;
  visit->name = name;
  visit->failure = NULL;
  visit->pins_suffice = !RecoveryInProgress();
  visit->has_error = false;
  visit->locked = InvalidBuffer;
  visit->pin_count = 0;
  visit->owns_head = !BufferIsValid(head);
  visit->head = visit->owns_head ? ReadBuffer(rel, name.head) : head;

  /* The caller's pin may date from before the server was promoted, which the stamp would show. */
  bool is_known =
      !visit->owns_head && visit->pins_suffice && page_stamp(BufferGetPage(head))->owner == name.id;
  const uint8* payload =
      is_known ? page_payload(BufferGetPage(head)) : examine(visit, visit->head, 0);
  if (payload == NULL) return false;

  memcpy(&visit->fields, payload, sizeof(BlockHead));
  visit->pages = (AvqPages){.turn_to = turn_to,
                            .owner = visit,
                            .start = block_coded_offset(&visit->fields),
                            .size = visit->fields.coded_size};
  return true;
}

void block_visit_end(BlockVisit* visit) {
  unlock(visit);
  for (int i = 0; i < visit->pin_count; i++) ReleaseBuffer(visit->pins[i].buffer);
  if (visit->owns_head) ReleaseBuffer(visit->head);
}

bool block_visit_copy(BlockVisit* visit, Size offset, Size size, void* to) {
  if (offset + size > block_image_size(&visit->fields)) {
    visit->failure = "it ends too soon";
    return false;
  }
  while (size > 0) {
    const uint8* payload = turn_to(visit, offset / PAGE_PAYLOAD_SIZE, 0, 0);
    Size taken = Min(size, PAGE_PAYLOAD_SIZE - offset % PAGE_PAYLOAD_SIZE);

    if (payload == NULL) return block_visit_accepts(visit, AVQ_NO_PAGE);
    to = (char*)memcpy(to, payload + offset % PAGE_PAYLOAD_SIZE, taken) + taken;
    offset += taken;
    size -= taken;
  }
  return true;
}

bool block_visit_accepts(BlockVisit* visit, AvqStatus status) {
  if (likely(status == AVQ_OK)) return true;
  if (visit->has_error) PG_RE_THROW();
  if (status == AVQ_CORRUPT) visit->failure = avq_error_message();
  if (visit->failure == NULL) core_raise(status);
  return false;
}

AvqFetcher* block_fetcher(void) {
  static AvqFetcher* fetcher = NULL;

  if (unlikely(fetcher == NULL)) core_check(avq_fetcher_create(&fetcher));
  return fetcher;
}

#include "postgres.h"

#include "port/pg_bitutils.h"

#include "pg/storage/page_set.h"

static uint64 bit_of(BlockNumber page) { return UINT64CONST(1) << page % 64; }

void page_set_init(PageSet* set) {
  set->word_count = 1;
  set->words = palloc0(sizeof(uint64));
}

void page_set_add(PageSet* set, BlockNumber page) {
  if (page / 64 >= set->word_count) {
    uint32 grown = pg_nextpower2_32(page / 64 + 1);

    set->words = repalloc(set->words, grown * sizeof(uint64));
    memset(set->words + set->word_count, 0, (grown - set->word_count) * sizeof(uint64));
    set->word_count = grown;
  }
  set->words[page / 64] |= bit_of(page);
}

void page_set_remove(PageSet* set, BlockNumber page) {
  if (page / 64 < set->word_count) set->words[page / 64] &= ~bit_of(page);
}

bool page_set_contains(const PageSet* set, BlockNumber page) {
  return page / 64 < set->word_count && (set->words[page / 64] & bit_of(page)) != 0;
}

BlockNumber page_set_next(const PageSet* set, BlockNumber from) {
  uint64 wanted = ~(bit_of(from) - 1);

  for (uint32 i = from / 64; i < set->word_count; i++) {
    uint64 members = set->words[i] & wanted;

    if (members != 0) return i * 64 + pg_rightmost_one_pos64(members);
    wanted = PG_UINT64_MAX;
  }
  return InvalidBlockNumber;
}

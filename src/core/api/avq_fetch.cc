#include "core/avq_fetch.h"

#include "core/api/handles.h"
#include "core/block/column_costs.h"

using avq::Guarded;

static_assert(AVQ_FETCHABLE_FORMAT == avq::kFormatVersion);

AvqStatus avq_fetcher_create(AvqFetcher** fetcher) noexcept {
  return Guarded([&] { *fetcher = std::make_unique_for_overwrite<AvqFetcher>().release(); });
}

void avq_fetcher_destroy(AvqFetcher* fetcher) noexcept { delete fetcher; }

AvqStatus avq_fetch_page(AvqFetcher* fetcher, const AvqPages* pages, uint32_t page, uint16_t* room,
                         uint32_t room_count, AvqPageLayout* layout) noexcept {
  return Guarded([&] {
    fetcher->Attach(*pages);
    *layout = fetcher->Page(page, {room, room_count});
  });
}

AvqStatus avq_fetch_rows(AvqFetcher* fetcher, const AvqPages* pages, const AvqFetchRequest* request,
                         const uint8_t** bytes, size_t* size) noexcept {
  return Guarded([&] {
    fetcher->Attach(*pages);
    const avq::Bytes values = fetcher->Fetch(*request);
    *bytes = values.data();
    *size = values.size();
  });
}

AvqColumnCosts avq_block_column_costs(const AvqBlock* block, uint32_t column) noexcept {
  return avq::CostsOf(*block, column);
}

uint64_t avq_hash_of_key(uint64_t value, const uint8_t* bytes, size_t size) noexcept {
  return bytes == nullptr ? avq::HashOfKey(value) : avq::HashOfKey({bytes, size});
}

bool avq_block_has_key_filter(const AvqBlock* block, uint32_t column) noexcept {
  return column < block->column_count() && block->column(column).key_filter.size() > 0;
}

AvqSpan avq_block_key_span(const AvqBlock* block, uint32_t column, uint64_t hash) noexcept {
  return block->SpanOf(block->column(column).key_filter.LineOf(hash));
}

bool avq_block_may_hold_key(const AvqBlock* block, uint32_t column, uint64_t hash) noexcept {
  return block->column(column).key_filter.MayHold(hash);
}

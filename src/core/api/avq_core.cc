#include "core/avq_core.h"

#include <cstdlib>
#include <numeric>

#include "core/api/handles.h"
#include "core/base/row_array.h"
#include "core/block/describe.h"
#include "core/encode/block_encoder.h"
#include "core/simd/kernels.h"

using avq::Guarded;

const char* avq_error_message() noexcept { return avq::LastFailure(); }

void avq_force_scalar(bool scalar) noexcept { avq::ForceScalar(scalar); }

const char* avq_simd_name() noexcept { return avq::ActiveKernels().name; }

AvqStatus avq_encode_block(const AvqEncodeRequest* request, AvqEncoded* encoded) noexcept {
  *encoded = {};
  return Guarded([&] {
    const avq::EncodedBlock block = avq::EncodeBlock(*request, {});
    const size_t size = block.size();
    auto* bytes = static_cast<uint8_t*>(std::malloc(size + AVQ_READ_SLACK));
    if (bytes == nullptr) throw std::bad_alloc();
    block.CopyTo(bytes);
    *encoded = {bytes, size, block.directory.size(), block.page_count};
  });
}

void avq_encoder_release() noexcept { avq::ReleaseSpareRowArrays(); }

AvqStatus avq_block_open(const uint8_t* bytes, size_t size, size_t directory_size,
                         AvqBlock** block) noexcept {
  *block = nullptr;
  return Guarded([&] {
    *block = std::make_unique<AvqBlock>(avq::Bytes(bytes, size), directory_size).release();
  });
}

void avq_block_close(AvqBlock* block) noexcept { delete block; }

uint32_t avq_block_row_count(const AvqBlock* block) noexcept { return block->row_count(); }

uint32_t avq_block_page_count(const AvqBlock* block) noexcept {
  return block->pages().page_count();
}

uint32_t avq_block_column_count(const AvqBlock* block) noexcept { return block->column_count(); }

bool avq_block_matches(const AvqBlock* block, const AvqColumnType* columns,
                       uint32_t column_count) noexcept {
  if (column_count < block->column_count()) return false;
  for (uint32_t i = 0; i < block->column_count(); ++i) {
    if (!block->column(i).Matches(columns[i], block->row_count())) return false;
  }
  return true;
}

size_t avq_block_memory(const AvqBlock* block) noexcept {
  return block->memory() + avq::MemoryOf(block->spans) + avq::MemoryOf(block->reports);
}

size_t avq_block_reading_memory(const AvqBlock* block, uint32_t column) noexcept {
  AVQ_ASSERT(column < block->column_count());
  return block->ReadingMemory(column);
}

AvqStatus avq_block_page(AvqBlock* block, uint32_t page, AvqPageLayout* layout) noexcept {
  return Guarded([&] { *layout = block->pages().Page(page); });
}

AvqStatus avq_block_row_spans(AvqBlock* block, uint32_t first_row, uint32_t row_count,
                              const AvqSpan** spans, uint32_t* span_count) noexcept {
  return Guarded([&] {
    std::vector<uint32_t> columns(block->column_count() + avq::kHeaderColumns);
    std::iota(columns.begin(), columns.end(), 0);
    block->spans = block->Spans(columns, {first_row, first_row + row_count});
    *spans = block->spans.data();
    *span_count = static_cast<uint32_t>(block->spans.size());
  });
}

AvqStatus avq_cursor_create(AvqCursor** cursor) noexcept {
  *cursor = nullptr;
  return Guarded([&] { *cursor = std::make_unique<AvqCursor>().release(); });
}

void avq_cursor_destroy(AvqCursor* cursor) noexcept { delete cursor; }

AvqStatus avq_cursor_attach(AvqCursor* cursor, AvqBlock* block) noexcept {
  return Guarded([&] { cursor->Attach(*block); });
}

AvqStatus avq_cursor_header(AvqCursor* cursor, uint32_t row, AvqRowHeader* header) noexcept {
  return Guarded([&] { *header = cursor->Header(row); });
}

AvqStatus avq_cursor_read(AvqCursor* cursor, uint32_t row, uint32_t first, uint32_t end,
                          uint64_t* values, bool* nulls, uint32_t* filled) noexcept {
  return Guarded([&] { *filled = cursor->Read(row, {first, end}, values, nulls); });
}

AvqStatus avq_block_describe(AvqBlock* block, uint32_t column, AvqColumnReport* report) noexcept {
  return Guarded([&] {
    avq::CheckArgument(column < block->column_count(), "the block has no such column");
    if (block->reports.empty()) block->reports = avq::DescribeColumns(*block);
    *report = block->reports[column];
  });
}

const char* avq_codec_name(uint32_t codec) noexcept { return avq::CodecName(codec); }

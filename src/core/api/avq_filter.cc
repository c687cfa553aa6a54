// The C entry points for reading and filtering vectors.
#include "core/api/handles.h"
#include "core/api/query_handles.h"

using avq::Guarded;

AvqRowMask avq_mask_of_range(uint32_t first, uint32_t end) noexcept {
  const auto below = [](uint32_t row, uint32_t word) {
    const uint32_t bits = std::clamp(row, 64 * word, 64 * word + 64) - 64 * word;
    return bits == 64 ? UINT64_MAX : (uint64_t{1} << bits) - 1;
  };
  AvqRowMask mask;
  std::ranges::fill(mask.words, UINT64_MAX);
  if (first == 0 && end >= AVQ_VECTOR_ROWS) return mask;
  for (uint32_t i = 0; i < AVQ_MASK_WORDS; ++i) mask.words[i] = below(end, i) & ~below(first, i);
  return mask;
}

uint32_t avq_mask_count(const AvqRowMask* mask) noexcept {
  return avq::ActiveQueryKernels().count(*mask);
}

uint32_t avq_mask_rows(const AvqRowMask* mask, uint16_t* rows) noexcept {
  uint16_t* next = rows;
  avq::ForEachRow(*mask, [&](uint32_t row) { *next++ = static_cast<uint16_t>(row); });
  return static_cast<uint32_t>(next - rows);
}

AvqCodeSpace avq_reader_code_space(const AvqReader* reader, uint32_t column) noexcept {
  return avq::CodeSpaceOf(reader->column(column));
}

uint32_t avq_block_least_attributes(const AvqBlock* block) noexcept {
  const avq::ColumnInfo& counts = block->column(block->attribute_count_column());
  const bool is_plain_range = counts.form == avq::ColumnForm::kRange && counts.dictionary_size == 0;
  return is_plain_range ? static_cast<uint32_t>(counts.range.base) : 0;
}

AvqStatus avq_block_column_spans(AvqBlock* block, const uint32_t* columns, uint32_t column_count,
                                 uint32_t first_row, uint32_t row_count, const AvqSpan** spans,
                                 uint32_t* span_count) noexcept {
  return Guarded([&] {
    const avq::Ints wanted(columns, column_count);
    for (const uint32_t column : wanted)
      avq::CheckArgument(column < block->column_count(), "the block has no such column");
    block->spans = block->Spans(wanted, {first_row, first_row + row_count});
    for (const uint32_t column : wanted) block->spans.push_back(block->SummarySpan(column));
    *spans = block->spans.data();
    *span_count = static_cast<uint32_t>(block->spans.size());
  });
}

AvqStatus avq_block_column_spread(AvqBlock* block, uint32_t column, double* spread) noexcept {
  return Guarded([&] {
    double enclosed = 0;
    for (const avq::VectorSummary& summary : block->Summaries(column))
      enclosed += static_cast<double>(summary.max_code - summary.min_code) + 1;
    const avq::ColumnInfo& info = block->column(column);
    const double codes = static_cast<double>(info.max_code() - info.first_code()) + 1;
    *spread = std::clamp(enclosed / block->vector_count() / codes, 0.0, 1.0);
  });
}

AvqStatus avq_block_column_trend(AvqBlock* block, uint32_t column, int* trend) noexcept {
  return Guarded([&] {
    const std::span<const avq::VectorSummary> summaries = block->Summaries(column);
    *trend = 0;
    if (summaries.back().min_code > summaries.front().max_code) *trend = 1;
    if (summaries.back().max_code < summaries.front().min_code) *trend = -1;
  });
}

AvqStatus avq_reader_create(AvqReader** reader) noexcept {
  return Guarded([&] { *reader = std::make_unique<AvqReader>().release(); });
}

void avq_reader_destroy(AvqReader* reader) noexcept { delete reader; }

AvqStatus avq_reader_attach(AvqReader* reader, AvqBlock* block) noexcept {
  return Guarded([&] { reader->Attach(*block); });
}

void avq_reader_seek(AvqReader* reader, uint32_t vector) noexcept { reader->Seek(vector); }

AvqStatus avq_reader_codes(AvqReader* reader, uint32_t column, const uint32_t** codes) noexcept {
  return Guarded([&] { *codes = reader->Codes(column).data(); });
}

AvqStatus avq_reader_values(AvqReader* reader, uint32_t column, const AvqRowMask* rows,
                            AvqValues* values) noexcept {
  return Guarded([&] { reader->Values(column, *rows, *values); });
}

AvqStatus avq_reader_code_value(AvqReader* reader, uint32_t column, uint64_t code,
                                uint64_t* datum) noexcept {
  return Guarded([&] { *datum = reader->ValueOfCode(column, code); });
}

AvqStatus avq_reader_drop_nulls(AvqReader* reader, uint32_t column, AvqRowMask* rows) noexcept {
  return Guarded([&] { reader->DropNulls(column, *rows); });
}

AvqStatus avq_code_set_create(AvqCodeSet** set) noexcept {
  return Guarded([&] { *set = std::make_unique<AvqCodeSet>().release(); });
}

void avq_code_set_destroy(AvqCodeSet* set) noexcept { delete set; }

void avq_code_set_clear(AvqCodeSet* set) noexcept { set->Clear(); }

AvqStatus avq_code_set_add(AvqCodeSet* set, uint64_t first, uint64_t end) noexcept {
  return Guarded([&] { set->Add(first, end); });
}

AvqStatus avq_code_set_may_match(AvqCodeSet* set, AvqReader* reader, uint32_t column,
                                 bool* may_match) noexcept {
  return Guarded([&] { *may_match = set->MayMatch(*reader, column); });
}

AvqStatus avq_code_set_filter(AvqCodeSet* set, AvqReader* reader, uint32_t column,
                              AvqRowMask* rows) noexcept {
  return Guarded([&] { set->Filter(*reader, column, *rows); });
}

AvqStatus avq_pattern_create(const char* text, size_t size, bool is_utf8,
                             AvqPattern** pattern) noexcept {
  return Guarded([&] {
    auto parsed = avq::Pattern::Parse({reinterpret_cast<const uint8_t*>(text), size}, is_utf8);
    *pattern =
        parsed ? std::make_unique<AvqPattern>(AvqPattern{std::move(*parsed)}).release() : nullptr;
  });
}

void avq_pattern_destroy(AvqPattern* pattern) noexcept { delete pattern; }

AvqStatus avq_pattern_filter(const AvqPattern* pattern, bool negated, AvqReader* reader,
                             uint32_t column, AvqRowMask* rows, bool* done) noexcept {
  return Guarded([&] { *done = pattern->Filter(negated, *reader, column, *rows); });
}

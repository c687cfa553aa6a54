// The methods of Block that find which bytes a read needs.
#include "core/block/block.h"

#include "core/base/assert.h"

namespace avq {
namespace {

std::vector<AvqSpan> Merged(std::vector<AvqSpan> spans) {
  std::sort(spans.begin(), spans.end(), [](AvqSpan a, AvqSpan b) { return a.offset < b.offset; });
  size_t count = 0;
  for (const AvqSpan span : spans) {
    if (span.size == 0) continue;
    if (count > 0 && span.offset <= spans[count - 1].offset + spans[count - 1].size) {
      AvqSpan& last = spans[count - 1];
      last.size = std::max(last.size, span.offset + span.size - last.offset);
    } else {
      spans[count++] = span;
    }
  }
  spans.resize(count);
  return spans;
}

}  // namespace

AvqSpan Block::SpanOf(Bytes part) const {
  AVQ_ASSERT(part.empty() || (part.data() >= bytes_.data() &&
                              part.data() + part.size() <= bytes_.data() + bytes_.size()));
  if (part.empty()) return {0, 0};
  return {static_cast<uint32_t>(part.data() - bytes_.data()), static_cast<uint32_t>(part.size())};
}

std::vector<AvqSpan> Block::Spans(Ints columns, Extent rows, Ints codes_only) const {
  CheckArgument(rows.begin <= rows.end && rows.end <= row_count_, "the block has no such rows");
  std::vector<AvqSpan> spans;
  if (rows.size() == 0) return spans;
  spans.reserve(4 * columns.size());
  const auto add = [&](const Segment& segment, bool by_row) {
    if (!segment.header().empty()) spans.push_back(SpanOf(segment.header()));
    const Bytes chunks =
        by_row ? segment.Chunks(rows.begin / kVectorSize, (rows.end - 1) / kVectorSize)
               : segment.chunks();
    if (!chunks.empty()) spans.push_back(SpanOf(chunks));
  };
  const auto add_column = [&](const Column& column, bool with_strings) {
    if (with_strings) add(column.strings.segment(), column.form == ColumnForm::kPlain);
    for (const uint32_t root : column.lanes()) {
      ForLaneAndSources(root, [&](uint32_t lane) {
        add(lanes_[lane].ints.segment(), lanes_[lane].kind == LaneKind::kStored);
      });
    }
  };
  for (const uint32_t index : columns) {
    const Column& column = columns_[index];
    add_column(column, true);
    for (const Column& part : std::span(columns_).subspan(column.first_part, column.part_count))
      add_column(part, true);
  }
  for (const uint32_t index : codes_only) add_column(columns_[index], false);
  return Merged(std::move(spans));
}

}  // namespace avq

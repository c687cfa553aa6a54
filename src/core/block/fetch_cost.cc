#include "core/block/fetch_cost.h"

namespace avq {
namespace {

// Measured beside the codecs' own figures: reading the records of a column and of a lane, and
// giving out a value.
constexpr double kColumnNanoseconds = 30;
constexpr double kLaneNanoseconds = 20;
constexpr double kValueNanoseconds = 6;
// Format 1 decodes a whole vector of strings for one of them, at about this pace.
constexpr double kNanosecondsPerVectorByte = 1;

// Small segments share the pages that every fetch turns to.
double PagesOf(const Segment& segment) {
  constexpr double kMostHeaderPages = 4;
  const auto share = [](size_t size) { return static_cast<double>(size) / int{AVQ_PAGE_BYTES}; };
  return std::min(share(segment.size()), 1.0) / segment.stripe_size() +
         std::min(share(segment.header().size()), kMostHeaderPages);
}

void AddStrings(const Block& block, const Block::Column& column, AvqFetchCost& cost) {
  const bool plain = column.form == ColumnForm::kPlain;
  const uint32_t strings = plain ? block.row_count() - column.null_count : column.dictionary_size;
  const double size = static_cast<double>(column.value_bytes) / std::max(strings, 1U);
  // A range has strings only for its outliers.
  const double share = static_cast<double>(column.form == ColumnForm::kRange
                                               ? strings
                                               : block.row_count() - column.null_count) /
                       block.row_count();
  const StringCodec& codec = FindStringCodec(column.strings.segment().codec());
  const double bytes_time = size * codec.fetch_nanoseconds_per_byte;
  double time = codec.fetch_nanoseconds + bytes_time;
  if (block.version() == 1) time = plain ? size * kVectorSize * kNanosecondsPerVectorByte : size;
  cost.nanoseconds += share * time;
  cost.pages += share * PagesOf(column.strings.segment());
  cost.next_nanoseconds += share * (plain ? bytes_time : std::min(strings / 64.0, 1.0) * time);
}

}  // namespace

AvqFetchCost FetchCostOf(const Block& block, uint32_t column) {
  const Block::Column& info = block.column(column);
  AvqFetchCost cost{kColumnNanoseconds, 0, kValueNanoseconds};
  for (const uint32_t root : info.lanes()) {
    block.ForLaneAndSources(root, [&](uint32_t lane) {
      const IntSequence& ints = block.lanes()[lane].ints;
      cost.nanoseconds += kLaneNanoseconds;
      if (ints.length() == 0) return;
      cost.nanoseconds += ints.times().fetch_nanoseconds;
      cost.next_nanoseconds += kValueNanoseconds * ints.times().extra_nanoseconds;
      cost.pages += PagesOf(ints.segment());
    });
  }
  if (info.has_strings()) AddStrings(block, info, cost);
  for (uint32_t part = info.first_part; part < info.first_part + info.part_count; ++part) {
    const AvqFetchCost more = FetchCostOf(block, part);
    cost = {cost.nanoseconds + more.nanoseconds, cost.pages + more.pages,
            cost.next_nanoseconds + more.next_nanoseconds};
  }
  return cost;
}

}  // namespace avq

#include "core/block/column_costs.h"

namespace avq {
namespace {

// Measured beside the codecs' own figures. A fetch reads the records of a column and of each lane,
// and gives out each value.
constexpr double kColumnNanoseconds = 50;
constexpr double kLaneNanoseconds = 30;
constexpr double kValueNanoseconds = 6;
// A scan decodes a string and its bytes, and puts each part of a document in its place.
constexpr double kStringNanoseconds = 10;
constexpr double kScannedByteNanoseconds = 0.7;
constexpr double kPartNanoseconds = 25;
// A key, and the words that find it and its value.
constexpr double kPartBytes = 14;

// Small segments share the pages that every fetch turns to.
double PagesOf(const Segment& segment) {
  constexpr double kMostHeaderPages = 4;
  const auto share = [](size_t size) { return static_cast<double>(size) / int{AVQ_PAGE_BYTES}; };
  return std::min(share(segment.size()), 1.0) / segment.stripe_size() +
         std::min(share(segment.header().size()), kMostHeaderPages);
}

void AddLanes(const Block& block, const ColumnInfo& column, AvqColumnCosts& costs) {
  for (const uint32_t root : column.lanes()) {
    block.ForLaneAndSources(root, [&](uint32_t lane) {
      const IntSequence& ints = block.lanes()[lane].ints;
      costs.fetch_nanoseconds += kLaneNanoseconds;
      if (ints.length() == 0) return;
      costs.fetch_nanoseconds += ints.times().fetch_nanoseconds;
      costs.neighbour_nanoseconds += kValueNanoseconds * ints.times().extra_nanoseconds;
      costs.fetch_pages += PagesOf(ints.segment());
    });
  }
}

void AddStrings(const Block& block, const Block::Column& column, AvqColumnCosts& costs) {
  // Neighbours mostly share the entries of a dictionary that is no larger than this.
  constexpr double kFewEntries = 64;
  const double rows = block.row_count();
  const double present = rows - column.null_count;
  const bool plain = column.form == ColumnForm::kPlain;
  const double strings = plain ? present : column.dictionary_size;
  const double size = column.value_bytes / std::max(strings, 1.0);
  // A range has strings only for its outliers.
  const double share = (column.form == ColumnForm::kRange ? strings : present) / rows;
  const StringCodec& codec = FindStringCodec(column.strings.segment().codec());
  const double scan_time = kStringNanoseconds + size * kScannedByteNanoseconds;
  const double time = codec.fetch_nanoseconds + size * codec.fetch_nanoseconds_per_byte;
  // Format 1 decodes a vector of strings for one of them, and keeps those of a dictionary.
  const double old_time = scan_time * (plain ? kVectorSize : 1);
  costs.fetch_nanoseconds += share * (block.version() == 1 ? old_time : time);
  costs.fetch_pages += share * PagesOf(column.strings.segment());
  costs.neighbour_nanoseconds +=
      share * (plain ? scan_time : std::min(strings / kFewEntries, 1.0) * time);
  costs.scan_nanoseconds += strings / rows * scan_time;
  costs.value_bytes = share * size;
}

void AddParts(const Block& block, const ColumnInfo& column, AvqColumnCosts& costs) {
  double distinct_values = 0;
  double values = 0;
  for (uint32_t part = column.first_part; part < column.first_part + column.part_count; ++part) {
    const AvqColumnCosts more = CostsOf(block, part);
    costs.fetch_nanoseconds += more.fetch_nanoseconds + kPartNanoseconds;
    const double present =
        1 - static_cast<double>(block.column(part).null_count) / block.row_count();
    distinct_values += std::min(more.distinct_share, present);
    values += present;
    costs.fetch_pages += more.fetch_pages;
    costs.neighbour_nanoseconds += more.neighbour_nanoseconds + kPartNanoseconds;
    costs.value_bytes += more.value_bytes + kPartBytes;
    costs.scan_nanoseconds += more.scan_nanoseconds + kPartNanoseconds;
  }
  costs.has_paths = 1;
  costs.path_distinct_share = distinct_values / std::max(values, 1.0);
}

}  // namespace

AvqColumnCosts CostsOf(const Block& block, uint32_t column) {
  const Block::Column& info = block.column(column);
  AvqColumnCosts costs{};
  costs.fetch_nanoseconds = kColumnNanoseconds;
  costs.neighbour_nanoseconds = kValueNanoseconds;
  costs.has_codes = info.codes_give_values() ? 1 : 0;
  costs.has_key_filter = info.key_filter.size() > 0 ? 1 : 0;
  costs.distinct_share = 1;
  if (info.codes_give_values() && info.scale_lane == kNoLane)
    costs.distinct_share =
        std::min((static_cast<double>(info.max_code()) + 1) / block.row_count(), 1.0);
  AddLanes(block, info, costs);
  if (info.has_strings()) AddStrings(block, info, costs);
  if (info.form == ColumnForm::kDocument) AddParts(block, info, costs);
  return costs;
}

}  // namespace avq

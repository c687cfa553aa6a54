#include "core/block/describe.h"

namespace avq {
namespace {

// For each lane, the columns that are stored in it. A difference is not stored in its reference.
using LaneUsers = std::vector<std::vector<uint32_t>>;

// Calls `visit` for the column and for each of its parts.
template <typename Visit>
void ForColumnAndParts(const Block& block, uint32_t column, Visit&& visit) {
  const Block::Column& info = block.column(column);
  visit(column);
  for (uint32_t part = 0; part < info.part_count; ++part) visit(info.first_part + part);
}

LaneUsers FindUsers(const Block& block) {
  LaneUsers users(block.lanes().size());
  for (uint32_t column = 0; column < block.column_count(); ++column) {
    ForColumnAndParts(block, column, [&](uint32_t stored) {
      for (uint32_t lane : block.column(stored).lanes()) {
        for (; lane != kNoLane; lane = block.lanes()[lane].source) {
          if (users[lane].empty() || users[lane].back() != column) users[lane].push_back(column);
        }
      }
    });
  }
  return users;
}

void AddPartners(Ints columns, uint32_t self, AvqColumnReport& report) {
  for (const uint32_t column : columns) {
    uint16_t* end = report.partners + report.partner_count;
    if (column == self || report.partner_count == AVQ_MAX_PARTNERS ||
        std::find(report.partners, end, column) != end) {
      continue;
    }
    *end = static_cast<uint16_t>(column);
    ++report.partner_count;
  }
}

uint16_t PhiPlace(const Block& block, const LaneInfo& digit) {
  const auto leads = [&](const LaneInfo& other) {
    return other.kind == LaneKind::kDigit && other.weight > digit.weight;
  };
  return static_cast<uint16_t>(1 +
                               std::count_if(block.lanes().begin(), block.lanes().end(), leads));
}

void DescribeLane(const Block& block, const LaneUsers& users, uint32_t index, uint32_t column,
                  AvqColumnReport& report) {
  const Block::Lane& lane = block.lanes()[index];
  report.bytes += lane.ints.segment().size() / users[index].size();
  switch (lane.kind) {
    case LaneKind::kZero:
      break;
    case LaneKind::kStored:
      report.codecs |= CodecBit(lane.ints.segment().codec());
      break;
    case LaneKind::kDigit:
      report.codecs |= CodecBit(CodecId::kPhi);
      report.phi_place = PhiPlace(block, lane);
      break;
    case LaneKind::kLookup:
      report.codecs |=
          CodecBit(users[lane.source].size() > 1 ? CodecId::kPairing : CodecId::kDictionary);
      AddPartners(users[lane.source], column, report);
      break;
    case LaneKind::kDifference:
      report.codecs |= CodecBit(CodecId::kDifference);
      AddPartners(users[lane.reference], column, report);
      break;
  }
}

uint32_t ValueCodecs(const Block::Column& column) {
  if (column.form == ColumnForm::kDocument) return CodecBit(CodecId::kPaths);
  if (column.form != ColumnForm::kPlain && column.max_code() == 0)
    return CodecBit(CodecId::kConstant);
  uint32_t codecs = column.has_strings() ? CodecBit(column.strings.segment().codec()) : 0;
  if (column.dictionary_size > 0) codecs |= CodecBit(CodecId::kDictionary);
  if (column.form == ColumnForm::kRange) {
    const NumberKind kind = column.range.kind;
    const bool decimal = kind == NumberKind::kNumeric || kind == NumberKind::kDecimalFloat;
    codecs |= CodecBit(decimal ? CodecId::kDecimal : CodecId::kRange);
  }
  return codecs;
}

}  // namespace

std::vector<AvqColumnReport> DescribeColumns(const Block& block) {
  const LaneUsers users = FindUsers(block);
  std::vector<AvqColumnReport> reports(block.column_count());
  for (uint32_t column = 0; column < reports.size(); ++column) {
    ForColumnAndParts(block, column, [&](uint32_t stored) {
      const Block::Column& info = block.column(stored);
      reports[column].bytes += info.strings.segment().size() + block.SummarySpan(stored).size +
                               info.key_filter.size() + info.outline.nodes().size_bytes() +
                               info.outline.text().size();
      reports[column].codecs |= ValueCodecs(info);
    });
  }
  for (uint32_t lane = 0; lane < users.size(); ++lane) {
    for (const uint32_t column : users[lane])
      DescribeLane(block, users, lane, column, reports[column]);
  }
  return reports;
}

}  // namespace avq

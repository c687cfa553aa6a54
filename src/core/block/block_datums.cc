// The methods of Block that map codes to datums.
#include <numeric>

#include "core/base/assert.h"
#include "core/block/block.h"
#include "core/block/range_values.h"

namespace avq {

Dictionary& Block::DictionaryOf(uint32_t column) {
  Column& info = columns_[column];
  if (info.dictionary == nullptr)
    info.dictionary = std::make_unique<Dictionary>(info, info.strings);
  return *info.dictionary;
}

template <typename Code>
void Block::ToDatums(uint32_t column, std::span<const Code> codes, const uint32_t* scale_drops,
                     DatumBuffer& buffer, Datum* out) {
  AVQ_ASSERT(columns_[column].form != ColumnForm::kPlain);
  const Column& info = columns_[column];
  if (info.form == ColumnForm::kRange) RangeToDatums(info, codes, scale_drops, buffer, out);
  if (info.dictionary_size > 0) {
    Dictionary& dictionary = DictionaryOf(column);
    const uint64_t first = info.first_dictionary_code();
    for (size_t i = 0; i < codes.size(); ++i) {
      if (codes[i] >= first) out[i] = dictionary.At(codes[i] - first);
    }
  }
  if (info.null_count > 0) {
    for (size_t i = 0; i < codes.size(); ++i) out[i] = codes[i] == 0 ? 0 : out[i];
  }
}

template void Block::ToDatums(uint32_t, Ints, const uint32_t*, DatumBuffer&, Datum*);
template void Block::ToDatums(uint32_t, std::span<const uint64_t>, const uint32_t*, DatumBuffer&,
                              Datum*);

bool Block::HasDatumTable(uint32_t column) const {
  constexpr uint64_t kMaxRangeTable = 4096;
  const Column& info = columns_[column];
  return info.form == ColumnForm::kDictionary ||
         (info.form == ColumnForm::kRange && info.scale_lane == kNoLane &&
          info.max_code() < std::min<uint64_t>(kMaxRangeTable, row_count_));
}

std::span<const Datum> Block::DatumsByCode(uint32_t column) {
  Column& info = columns_[column];
  if (!info.datums_by_code.empty()) return info.datums_by_code;
  CheckArgument(HasDatumTable(column), "the column has no table of datums");
  std::vector<Datum> datums(info.max_code() + 1);
  if (info.form == ColumnForm::kRange) {
    std::vector<uint32_t> codes(datums.size());
    std::iota(codes.begin(), codes.end(), 0);
    ToDatums(column, Ints(codes), nullptr, info.range_values, datums.data());
  } else {
    Datum* to = datums.data() + info.first_code();
    for (uint32_t vector = 0; vector < VectorCount(info.dictionary_size); ++vector) {
      const std::span<const Datum> entries = DictionaryOf(column).Entries(vector);
      to = std::copy(entries.begin(), entries.end(), to);
    }
  }
  info.datums_by_code = std::move(datums);
  return info.datums_by_code;
}

}  // namespace avq

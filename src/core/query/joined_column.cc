#include "core/query/joined_column.h"

#include "core/simd/kernels.h"

namespace avq {

uint32_t JoinDictionary::Add(Datum value) {
  AvqValues one_row;
  one_row.datums[0] = value;
  one_row.nulls[0] = false;
  const AvqValues* column = &one_row;
  return table_.NumberOf(&column, 0);
}

void JoinDictionary::Finish(AvqJoinedColumn& column) {
  values_by_code_.assign(size_t{table_.size()} + 1, 0);
  bool is_null = false;
  for (uint32_t code = 1; code <= table_.size(); ++code)
    table_.Get(code, &values_by_code_[code], &is_null);
  column.type = type_;
  column.values_by_code = values_by_code_.data();
  column.code_count = table_.size() + 1;
}

void JoinedVector::Attach(const AvqJoinedColumn& column) {
  column_ = &column;
  has_codes_ = false;
  info_.type = column.type;
  info_.null_count = 1;
  info_.dictionary_size = std::max(column.code_count, 1U) - 1;
}

Ints JoinedVector::Codes(uint32_t row_count) {
  const MutableInts codes(codes_.data(), row_count);
  if (!has_codes_) Gather(column_->codes_by_row, column_->matches, codes);
  has_codes_ = true;
  return codes;
}

VectorSummary JoinedVector::Summary(uint32_t row_count) {
  return {1, std::max<uint64_t>(info_.max_code(), 1),
          row_count - ActiveKernels().count_above(Codes(row_count), 0)};
}

}  // namespace avq

// A column of another relation, which a join has given codes, so that it reads like a block's own.
#ifndef AVQ_CORE_QUERY_JOINED_COLUMN_H
#define AVQ_CORE_QUERY_JOINED_COLUMN_H

#include "core/block/block.h"
#include "core/query/key_table.h"

namespace avq {

// As AvqDictionary.
class JoinDictionary {
 public:
  explicit JoinDictionary(const AvqColumnType& type) : type_(type), table_({&type, 1}) {}

  uint32_t Add(Datum value);
  void Finish(AvqJoinedColumn& column);
  size_t memory() const { return table_.memory() + MemoryOf(values_by_code_); }

 private:
  AvqColumnType type_;
  KeyTable table_;
  std::vector<Datum> values_by_code_;
};

// Its codes for the rows of one vector.
class JoinedVector {
 public:
  // Forgets the codes.
  void Attach(const AvqJoinedColumn& column);

  const ColumnInfo& info() const { return info_; }
  std::span<const Datum> values_by_code() const {
    return {column_->values_by_code, column_->code_count};
  }
  Ints Codes(uint32_t row_count);
  VectorSummary Summary(uint32_t row_count);

 private:
  const AvqJoinedColumn* column_ = nullptr;
  ColumnInfo info_;
  bool has_codes_ = false;
  alignas(64) IntVector codes_{};
};

}  // namespace avq

#endif

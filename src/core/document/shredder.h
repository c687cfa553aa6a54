// The encoder's step that takes a jsonb column apart.
#ifndef AVQ_CORE_DOCUMENT_SHREDDER_H
#define AVQ_CORE_DOCUMENT_SHREDDER_H

#include <optional>

#include "core/document/survey.h"
#include "core/encode/row_splitter.h"

namespace avq {

// The values of one part, as varlenas, for the rows that have one.
class PartValues {
 public:
  PartValues() = default;
  explicit PartValues(PartRole role) : role_(role) {}

  PartRole role() const { return role_; }
  AvqColumnType type() const;
  size_t count() const { return rows_.size(); }
  // They point into this object's memory, which moving it does not move.
  Cells ToCells(uint32_t row_count) const;
  // The value that all are equal to, or else nothing. There must be one.
  Bytes SoleValue() const;

  // Gives room for the contents of a value, which End then takes up to there.
  uint8_t* Begin(size_t most);
  void End(uint32_t row, const uint8_t* end);
  void AddContents(uint32_t row, Bytes contents);
  void AddWhole(uint32_t row, Bytes value);

 private:
  uint8_t* Room(size_t size);
  void Take(uint32_t row, size_t size);

  PartRole role_ = PartRole::kFlat;
  RowArray<uint8_t> bytes_;
  size_t used_ = 0;
  RowInts rows_;
};

struct ShreddedColumn {
  ByteWriter outline;
  std::vector<PartValues> parts;
};

// The cells are varlenas with any contents. Gives nothing if most are not regular jsonb.
std::optional<ShreddedColumn> ShredColumn(const Cells& cells, SurveyLimits limits);

}  // namespace avq

#endif

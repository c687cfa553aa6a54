#include "core/query/document_view.h"

namespace avq {

template <typename Visit>
void DocumentView::ForEachPart(Visit&& visit) const {
  for (uint32_t node = 0; node < projection_.nodes().size(); ++node) {
    for (const ViewCodes::Stretch& stretch : codes_.StretchesOf(node)) {
      if (stretch.part != ViewCodes::kConstant) visit(stretch);
    }
  }
}

DocumentView::DocumentView(Block& block, VectorReader& reader, uint32_t column,
                           const WantedPaths& wanted)
    : block_(block),
      reader_(reader),
      projection_(block.column(column).outline, wanted),
      codes_(block, column, projection_),
      assembler_(projection_.kept_keys()),
      part_datums_(block.column(column).part_count),
      stand_ins_(part_datums_.size()),
      code_datums_(part_datums_.size()),
      code_part_buffers_(part_datums_.size()) {
  info_.type = block.column(column).type;
  info_.form = codes_.size() > 0 ? ColumnForm::kRange : ColumnForm::kPlain;
  info_.range.max_offset = std::max<uint64_t>(codes_.size(), 1) - 1;
}

void DocumentView::ListParts(std::vector<uint32_t>& valued, std::vector<uint32_t>& coded) const {
  ForEachPart([&](const ViewCodes::Stretch& stretch) {
    (stretch.has_values ? valued : coded).push_back(stretch.column);
  });
}

void DocumentView::Encode(uint32_t vector) {
  AVQ_ASSERT(codes_.size() > 0);
  if (encoded_vector_ == vector) return;
  if (encoded_ == nullptr) encoded_ = std::make_unique_for_overwrite<Encoded>();
  encoded_vector_ = kNoVector;
  codes_.Encode(reader_, vector, encoded_->wide);
  std::ranges::copy(encoded_->wide, encoded_->narrow.begin());
  encoded_vector_ = vector;
}

Ints DocumentView::Codes(uint32_t vector) {
  AVQ_ASSERT(!info_.is_wide());
  if (const std::optional<uint32_t> part = codes_.same_as()) return reader_.Codes(*part, vector);
  Encode(vector);
  return {encoded_->narrow.data(), VectorLength(block_.row_count(), vector)};
}

const uint64_t* DocumentView::WideCodes(uint32_t vector) {
  Encode(vector);
  return encoded_->wide.data();
}

Datum DocumentView::ValueOfCode(uint64_t code) {
  AVQ_ASSERT(code < codes_.size());
  codes_.Decode(code, code_part_buffers_, code_datums_);
  ForEachPart([&](const ViewCodes::Stretch& stretch) {
    part_datums_[stretch.part] = &code_datums_[stretch.part];
  });
  return assembler_.AssembleOne(projection_.outline(), part_datums_, Assembler::Header::kLong,
                                code_buffer_);
}

void DocumentView::Datums(uint32_t vector, std::span<const uint16_t> rows, Datum* out) {
  ForEachPart([&](const ViewCodes::Stretch& stretch) {
    if (stretch.has_values) {
      part_datums_[stretch.part] = reader_.PartDatums(stretch.column, vector);
      return;
    }
    std::vector<Datum>& datums = stand_ins_[stretch.part];
    datums.resize(kVectorSize);
    const uint64_t first_code = block_.column(stretch.column).first_code();
    const Datum stand_in = Projection::StandIn(stretch.role);
    reader_.WideCodes(stretch.column, vector, datums.data());
    for (Datum& datum : datums) datum = datum >= first_code ? stand_in : 0;
    part_datums_[stretch.part] = datums.data();
  });
  assembler_.Assemble(projection_.outline(), part_datums_, rows, Assembler::Header::kLong, buffer_,
                      out);
}

}  // namespace avq

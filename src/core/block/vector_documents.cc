// The methods of VectorReader that read document columns.
#include "core/block/vector_reader.h"

namespace avq {

VectorReader::PartCache& VectorReader::EmptiedCache(uint32_t part) {
  PartCache& cache = parts_[part];
  cache.vector = kNoVector;
  cache.datums.resize(kVectorSize);
  return cache;
}

const Datum* VectorReader::PartDatums(uint32_t part, uint32_t vector) {
  AVQ_ASSERT(part > block_->attribute_count_column());
  if (parts_[part].vector != vector) {
    PartCache& cache = EmptiedCache(part);
    Datums(part, vector, cache.buffer, cache.datums.data());
    cache.vector = vector;
  }
  return parts_[part].datums.data();
}

void VectorReader::Documents(uint32_t column, uint32_t vector, std::span<const uint16_t> rows,
                             DatumBuffer& buffer, Datum* out) {
  const Block::Column& info = block_->column(column);
  AVQ_ASSERT(info.form == ColumnForm::kDocument);
  part_datums_.resize(info.part_count);
  for (uint32_t part = 0; part < info.part_count; ++part)
    part_datums_[part] = PartDatums(info.first_part + part, vector);
  assembler_.Assemble(info.outline, part_datums_, rows, Assembler::Header::kAsStored, buffer, out);
  const Ints codes = Codes(column, vector);
  for (const uint32_t row : rows) CheckPresence(out[row], codes[row] >= info.first_code());
}

Datum VectorReader::DocumentAt(uint32_t column, uint32_t row, DatumBuffer& buffer) {
  const Block::Column& info = block_->column(column);
  part_datums_.resize(info.part_count);
  for (uint32_t part = 0; part < info.part_count; ++part) {
    PartCache& cache = EmptiedCache(info.first_part + part);
    DatumAt(info.first_part + part, row, cache.buffer, cache.datums[0]);
    part_datums_[part] = cache.datums.data();
  }
  const Datum datum =
      assembler_.AssembleOne(info.outline, part_datums_, Assembler::Header::kAsStored, buffer);
  CheckPresence(datum, true);
  return datum;
}

}  // namespace avq

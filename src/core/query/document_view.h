// A view, as avq_query.h describes it, in a block whose column is stored as parts.
#ifndef AVQ_CORE_QUERY_DOCUMENT_VIEW_H
#define AVQ_CORE_QUERY_DOCUMENT_VIEW_H

#include "core/document/assembler.h"
#include "core/query/row_mask.h"
#include "core/query/view_codes.h"

namespace avq {

// Lasts for one block, which must outlive it, as must the reader and the paths.
class DocumentView {
 public:
  DocumentView(Block& block, VectorReader& reader, uint32_t column, const WantedPaths& wanted);
  DocumentView(const DocumentView&) = delete;
  DocumentView& operator=(const DocumentView&) = delete;

  // A range with no code set aside for NULL, or a plain column if it has no codes.
  const ColumnInfo& info() const { return info_; }
  const Projection& projection() const { return projection_; }
  const ViewCodes& codes() const { return codes_; }
  // Appends the parts whose values it reads, and those of which it reads only the codes.
  void ListParts(std::vector<uint32_t>& valued, std::vector<uint32_t>& coded) const;

  // These three need it to have codes.
  Ints Codes(uint32_t vector);
  const uint64_t* WideCodes(uint32_t vector);
  Datum ValueOfCode(uint64_t code);

  // Sets the datums of these rows. They stay valid until the next call.
  void Datums(uint32_t vector, std::span<const uint16_t> rows, Datum* out);

 private:
  struct Encoded {
    alignas(64) IntVector narrow;
    WideVector wide;
  };

  template <typename Visit>
  void ForEachPart(Visit&& visit) const;
  void Encode(uint32_t vector);

  Block& block_;
  VectorReader& reader_;
  Projection projection_;
  ViewCodes codes_;
  ColumnInfo info_;
  Assembler assembler_;

  std::unique_ptr<Encoded> encoded_;
  uint32_t encoded_vector_ = kNoVector;

  // By part.
  std::vector<const Datum*> part_datums_;
  std::vector<std::vector<Datum>> stand_ins_;
  std::vector<Datum> code_datums_;
  std::vector<DatumBuffer> code_part_buffers_;

  DatumBuffer buffer_;
  DatumBuffer code_buffer_;
};

}  // namespace avq

#endif

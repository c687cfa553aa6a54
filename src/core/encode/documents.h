// The encoder's step that stores jsonb columns as parts. document/outline.h has the idea.
#ifndef AVQ_CORE_ENCODE_DOCUMENTS_H
#define AVQ_CORE_ENCODE_DOCUMENTS_H

#include "core/document/shredder.h"
#include "core/encode/block_encoder.h"
#include "core/encode/draft.h"

namespace avq {

// Holds the parts' values, so it must outlive the draft.
class DocumentColumns {
 public:
  DocumentColumns(const AvqEncodeRequest& request, const EncodeOptions& options);

  // Adds the column to the draft, unless it is no jsonb or is better left whole.
  bool TryAdd(const AvqColumnType& type, const Cells& cells, Draft& draft);
  // After the header columns.
  void AddParts(Draft& draft) const;

 private:
  const EncodeOptions& options_;
  uint32_t columns_left_;  // that may be jsonb
  uint32_t parts_left_;
  std::vector<PartValues> parts_;
};

}  // namespace avq

#endif

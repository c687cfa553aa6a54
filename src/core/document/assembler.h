// Puts documents together from the values of their parts.
#ifndef AVQ_CORE_DOCUMENT_ASSEMBLER_H
#define AVQ_CORE_DOCUMENT_ASSEMBLER_H

#include "core/document/outline.h"
#include "core/value/datum.h"
#include "core/value/jsonb.h"

namespace avq {

// For each part, its datums by row, with 0 for NULL. They must be varlenas with slack after them.
using PartDatums = std::span<const Datum* const>;

// A document column's own lane says which rows are NULL, and its parts must agree.
inline void CheckPresence(Datum assembled, bool is_present) {
  CheckIntact((assembled != 0) == is_present, "a document's parts disagree with its column");
}

// Holds only working memory. Methods throw Error on damaged bytes.
class Assembler {
 public:
  // Stored documents have a short length header where that fits. The server would copy those.
  enum class Header { kAsStored, kLong };

  Assembler() = default;
  // For each node of the outline, the only keys to take from its flat objects and remainders, or
  // none to take all. Keeps the reference.
  explicit Assembler(std::span<const std::vector<Bytes>> kept_keys) : kept_keys_(kept_keys) {}

  // Sets out[row] for these rows, to 0 where the root has no value. The datums point into the
  // buffer. Parts that the outline does not name are not read.
  void Assemble(const Outline& outline, PartDatums parts, std::span<const uint16_t> rows,
                Header header, DatumBuffer& buffer, Datum* out);
  // The same for row 0.
  Datum AssembleOne(const Outline& outline, PartDatums parts, Header header, DatumBuffer& buffer);

 private:
  // A member with no node is the next of its object's flat values, after those to be skipped.
  struct Member {
    Bytes key;
    const OutlineNode* node;
    const uint8_t* value;
    PartRole role;
    uint32_t skipped;
  };

  std::span<const Bytes> KeptKeys(const OutlineNode& node) const;
  bool Find(const OutlineNode& node, Member& found) const;
  // Fills aligned room. Returns where the document starts and ends in it.
  Extent WriteDocument(const Member& root, Header header, uint8_t* room);
  JsonKind WriteValue(const Member& member, JsonbWriter& writer);
  void WriteObject(const OutlineNode& node, Bytes remainder, JsonbWriter& writer);
  void ListMembers(const OutlineNode& node, uint32_t others, ByteReader& keys);

  std::span<const std::vector<Bytes>> kept_keys_;
  Outline outline_;
  PartDatums parts_;
  uint32_t row_ = 0;
  // A stack of the members of the objects that are being written.
  std::vector<Member> members_;
  size_t member_count_ = 0;
};

}  // namespace avq

#endif

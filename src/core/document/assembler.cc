#include "core/document/assembler.h"

#include <utility>

namespace avq {
namespace {

constexpr uint32_t kLongHeader = 4;

// A compressed value would give bytes of no use, but within its own.
Bytes ContentsOf(const uint8_t* varlena) {
  if ((varlena[0] & 1) == 0)
    return {varlena + kLongHeader, (Load<uint32_t>(varlena) >> 2) - kLongHeader};
  CheckIntact(varlena[0] != 1, "a part of a document is stored elsewhere");
  return {varlena + 1, static_cast<size_t>(varlena[0] >> 1) - 1};
}

bool IsFlatObject(Bytes item) {
  ByteReader flat(item);
  return ReadFlatHead(flat).kind == JsonKind::kObject;
}

bool IsAmong(Bytes key, std::span<const Bytes> keys) {
  return std::ranges::any_of(keys, [&](Bytes other) { return CompareKeys(key, other) == 0; });
}

inline Bytes ReadKey(ByteReader& flat) {
  const auto [kind, size] = ReadFlatHead(flat);
  CheckIntact(kind == JsonKind::kString, "a key of a document is not a string");
  return flat.Take(size);
}

}  // namespace

inline std::span<const Bytes> Assembler::KeptKeys(const OutlineNode& node) const {
  if (kept_keys_.empty()) return {};
  return kept_keys_[&node - outline_.nodes().data()];
}

inline bool Assembler::Find(const OutlineNode& node, Member& found) const {
  found.node = &node;
  if (node.is_constant()) {
    found.value = outline_.ConstantOf(node).data();
    found.role = static_cast<PartRole>(std::countr_zero(node.roles));
    return true;
  }
  uint32_t part = node.first_part;
  for (uint32_t roles = node.roles; roles != 0; roles &= roles - 1) {
    const Datum datum = parts_[part++][row_];
    if (datum == 0) continue;
    found.value = reinterpret_cast<const uint8_t*>(datum);
    found.role = static_cast<PartRole>(std::countr_zero(roles));
    return true;
  }
  return false;
}

inline JsonKind Assembler::WriteValue(const Member& member, JsonbWriter& writer) {
  const Bytes contents = ContentsOf(member.value);
  if (member.role == PartRole::kText) return writer.AddString(contents);
  if (member.role == PartRole::kNumber) return writer.AddNumber(contents);
  if (member.role == PartRole::kObject ||
      (!KeptKeys(*member.node).empty() && IsFlatObject(contents))) {
    WriteObject(*member.node, contents, writer);
    return JsonKind::kObject;
  }
  ByteReader flat(contents);
  return writer.AddFlat(flat);
}

// Merges the children with the other keys, which it consumes.
inline void Assembler::ListMembers(const OutlineNode& node, uint32_t others, ByteReader& keys) {
  CheckIntact(others <= keys.rest().size(), "coded data ends too early");
  const size_t most = member_count_ + others + node.child_count;
  if (members_.size() < most) members_.resize(2 * most);

  Member* next = members_.data() + member_count_;
  Bytes other = others > 0 ? ReadKey(keys) : Bytes();
  const std::span<const Bytes> kept = KeptKeys(node);
  uint32_t skipped = 0;
  const auto add_other = [&] {
    if (kept.empty() || IsAmong(other, kept)) {
      *next++ = {other, nullptr, nullptr, PartRole::kFlat, std::exchange(skipped, 0)};
    } else {
      ++skipped;
    }
    if (--others > 0) other = ReadKey(keys);
  };
  for (const OutlineNode& child : outline_.ChildrenOf(node)) {
    const Bytes key = outline_.KeyOf(child);
    while (others > 0 && CompareKeys(other, key) < 0) add_other();
    next->key = key;
    next += Find(child, *next) ? 1 : 0;
  }
  while (others > 0) add_other();
  member_count_ = next - members_.data();
}

void Assembler::WriteObject(const OutlineNode& node, Bytes remainder, JsonbWriter& writer) {
  ByteReader flat(remainder);
  const size_t first = member_count_;
  const FlatHead head = ReadFlatHead(flat);
  if (head.kind == kShapeMark) {
    ByteReader shape(outline_.text());
    shape.Take(head.size);
    const uint32_t others = ReadFlatHead(shape).size;
    ListMembers(node, others, shape);
  } else {
    ListMembers(node, head.size, flat);
  }
  const size_t end = member_count_;
  JsonbWriter::Container object =
      writer.Open(JsonKind::kObject, static_cast<uint32_t>(end - first));
  for (const Member& member : std::span(members_).subspan(first, end - first))
    writer.Close(writer.AddString(member.key), object);
  // Writing a value may move the members.
  for (size_t i = first; i < end; ++i) {
    const Member& member = members_[i];
    if (member.node == nullptr) SkipFlat(flat, member.skipped);
    writer.Close(member.node != nullptr ? WriteValue(member, writer) : writer.AddFlat(flat),
                 object);
  }
  member_count_ = first;
}

Extent Assembler::WriteDocument(const Member& root, Header header, uint8_t* room) {
  if (root.role == PartRole::kRaw) {
    const size_t size = VarlenaSize({root.value, outline_.largest()});
    CheckIntact(size > 0, "a jsonb value is too long");
    std::memcpy(room, root.value, size);
    return {0, static_cast<uint32_t>(size)};
  }
  JsonbWriter writer(room + kLongHeader, outline_.largest());
  CheckIntact(WriteValue(root, writer) >= JsonKind::kArray, "a document is not a container");
  const auto end = static_cast<uint32_t>(kLongHeader + writer.size());
  if (header == Header::kAsStored && writer.size() < kMaxShortVarlena) {
    room[kLongHeader - 1] = ShortHeader(writer.size() + 1);
    return {kLongHeader - 1, end};
  }
  Store(room, end << 2);
  return {0, end};
}

void Assembler::Assemble(const Outline& outline, PartDatums parts, std::span<const uint16_t> rows,
                         Header header, DatumBuffer& buffer, Datum* out) {
  // The hint may be wrong, so this is the most that any type needs.
  constexpr size_t kAlignment = 8;
  outline_ = outline;
  parts_ = parts;
  member_count_ = 0;
  // Until the buffer has stopped growing, a datum is 1 more than its place there.
  uint8_t* room = nullptr;
  size_t capacity = 0;
  size_t used = 0;
  for (const uint32_t row : rows) {
    Member root{};
    row_ = row;
    out[row] = 0;
    if (!Find(outline.root(), root)) continue;
    const size_t needed = used + kLongHeader + outline.largest() + JsonbWriter::kSlack;
    if (needed > capacity) room = buffer.Reserve(capacity = needed + used / 2);
    const Extent written = WriteDocument(root, header, room + used);
    out[row] = used + written.begin + 1;
    used = AlignUp(used + written.end, kAlignment);
  }
  for (const uint32_t row : rows) out[row] = out[row] == 0 ? 0 : AddressDatum(room + out[row] - 1);
}

Datum Assembler::AssembleOne(const Outline& outline, PartDatums parts, Header header,
                             DatumBuffer& buffer) {
  const uint16_t row = 0;
  Datum datum = 0;
  Assemble(outline, parts, {&row, 1}, header, buffer, &datum);
  return datum;
}

}  // namespace avq

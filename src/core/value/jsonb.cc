#include "core/value/jsonb.h"

#include <algorithm>

namespace avq {
namespace {

using jsonb::kWord;

constexpr uint32_t kMaxDepth = 64;
constexpr size_t kMaxContents = UINT16_MAX;

// Passes the zero bytes that align an item.
bool SkipPadding(Bytes items, size_t& start, size_t end) {
  if (AlignUp(start, kWord) + kWord > end) return false;
  for (; start % kWord != 0; ++start) {
    if (items[start] != 0) return false;
  }
  return true;
}

bool HasOrderedKeys(const JsonItem& object) {
  JsonItems keys(object);
  Bytes last;
  for (uint32_t i = 0; i < keys.count() / 2; ++i) {
    const JsonItem key = keys.Next();
    if (key.kind != JsonKind::kString || (i > 0 && CompareKeys(last, key.bytes) >= 0)) return false;
    last = key.bytes;
  }
  return true;
}

bool IsRegular(Bytes container, uint32_t depth);

bool IsRegularItem(JsonKind kind, Bytes items, size_t start, size_t end, uint32_t depth) {
  if (kind == JsonKind::kNumber) {
    return SkipPadding(items, start, end) && Load<uint32_t>(&items[start]) == (end - start) << 2;
  }
  if (kind < JsonKind::kArray) return true;
  return kind == JsonKind::kArray && SkipPadding(items, start, end) &&
         IsRegular(items.subspan(start, end - start), depth + 1);
}

bool IsRegular(Bytes container, uint32_t depth) {
  if (container.size() < kWord || depth == kMaxDepth) return false;
  const auto first = Load<uint32_t>(container.data());
  const uint32_t head = first >> jsonb::kKindShift;
  const bool is_object = head == jsonb::kObjectHead;
  const size_t count = size_t{first & jsonb::kNumberMask} * (is_object ? 2 : 1);
  if ((!is_object && head != jsonb::kArrayHead && head != jsonb::kScalarHead) ||
      count >= container.size() / kWord) {
    return false;
  }
  const Bytes items = container.subspan((1 + count) * kWord);
  size_t end = 0;
  for (size_t i = 0; i < count; ++i) {
    const auto word = Load<uint32_t>(&container[(1 + i) * kWord]);
    const auto kind = static_cast<JsonKind>(word >> jsonb::kKindShift & jsonb::kFlatKindMask);
    const bool gives_end = (word & jsonb::kGivesEnd) != 0;
    const size_t start = end;
    end = (word & jsonb::kNumberMask) + (gives_end ? 0 : start);
    if (gives_end != (i % jsonb::kEndStride == 0) || start > end || end > items.size() ||
        (kind != JsonKind::kString && !IsRegularItem(kind, items, start, end, depth)))
      return false;
  }
  return end == items.size() && (!is_object || HasOrderedKeys({JsonKind::kObject, container}));
}

}  // namespace

bool IsRegularJsonb(Bytes contents) {
  return contents.size() <= kMaxContents && IsRegular(contents, 0);
}

uint8_t* WriteFlatHead(JsonKind kind, size_t size, uint8_t* out) {
  AVQ_ASSERT(size <= kMaxContents);
  size_t head = size << jsonb::kFlatKindBits | static_cast<size_t>(kind);
  for (; head >= 0x80; head >>= 7) *out++ = static_cast<uint8_t>(head | 0x80);
  *out++ = static_cast<uint8_t>(head);
  return out;
}

uint8_t* WriteFlat(const JsonItem& item, uint8_t* out) {
  if (item.kind < JsonKind::kArray)
    return std::ranges::copy(item.bytes, WriteFlatHead(item.kind, item.bytes.size(), out)).out;
  JsonItems items(item);
  out = WriteFlatHead(item.kind, items.count() / (item.kind == JsonKind::kObject ? 2 : 1), out);
  for (uint32_t i = 0; i < items.count(); ++i) out = WriteFlat(items.Next(), out);
  return out;
}

JsonKind JsonbWriter::AddFlat(ByteReader& flat, uint32_t depth) {
  const auto [kind, size] = ReadFlatHead(flat);
  if (kind < JsonKind::kArray) {
    const Bytes item = flat.Take(size);
    uint8_t* place = kind == JsonKind::kNumber ? ClaimNumber(size) : Claim(size);
    if (flat.rest().size() >= kSlack) {
      CopyWithSlack(place, item.data(), size);
    } else {
      std::ranges::copy(item, place);
    }
    return kind;
  }
  CheckIntact(depth < kMaxDepth, "a jsonb value is nested too deeply");
  Container container = Open(kind, size);
  for (uint32_t i = 0; i < size * (kind == JsonKind::kObject ? 2 : 1); ++i)
    Close(AddFlat(flat, depth + 1), container);
  return kind;
}

void RestoreJsonb(Bytes flat, std::vector<uint8_t>& contents) {
  // A byte of the flat form brings at most an item's word, padding, and a word of its own.
  const size_t limit = std::min(kMaxContents, 3 * kWord * flat.size());
  ByteReader reader(flat);
  contents.resize(limit + JsonbWriter::kSlack);
  JsonbWriter writer(contents.data(), limit);
  writer.AddFlat(reader);
  contents.resize(writer.size());
  CheckIntact(reader.rest().empty(), "a jsonb value has bytes after its end");
}

}  // namespace avq

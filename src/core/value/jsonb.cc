#include "core/value/jsonb.h"

#include <algorithm>

namespace avq {
namespace {

// A container is a word, a word for each item, and the items; an object's keys precede its values.
// Each word has a number in its low 28 bits and a kind above them.
constexpr size_t kWord = sizeof(uint32_t);
constexpr uint32_t kKindShift = 28;
constexpr uint32_t kNumberMask = (1U << kKindShift) - 1;
// An item's word gives its size, but at this stride its end, which the top bit marks.
constexpr size_t kEndStride = 32;
constexpr uint32_t kGivesEnd = 1U << 31;

enum ContainerKind : uint32_t { kObjectKind = 2, kArrayKind = 4, kScalarKind = 5 };
// Stored items have the kinds up to kContainer. The flat form has the last three in its place.
enum ItemKind : uint32_t {
  kNumeric = 1,
  kContainer = 5,
  kArray = 5,
  kObject = 6,
  kScalar = 7,
};
constexpr uint32_t kItemKindBits = 3;
constexpr uint32_t kItemKindMask = (1U << kItemKindBits) - 1;

constexpr uint32_t kMaxDepth = 64;
constexpr size_t kMaxRestored = UINT16_MAX;
// Leaves room for any padding that the bytes lack, and restoring would add.
constexpr size_t kMaxFlattened = kMaxRestored / 2;

void WriteHead(uint32_t kind, size_t size, ByteWriter& flat) {
  flat.Varint(size << kItemKindBits | kind);
}

// Checks only what safe reading needs, since the caller compares the restored bytes.
bool FlattenContainer(Bytes container, uint32_t depth, ByteWriter& flat) {
  if (container.size() < kWord || depth == kMaxDepth) return false;
  const auto head = Load<uint32_t>(container.data());
  const uint32_t kind = head >> kKindShift;
  const size_t count = size_t{head & kNumberMask} * (kind == kObjectKind ? 2 : 1);
  if (count >= container.size() / kWord) return false;
  const uint32_t array_kind = kind == kScalarKind ? kScalar : kArray;
  WriteHead(kind == kObjectKind ? kObject : array_kind, head & kNumberMask, flat);

  const Bytes items = container.subspan((1 + count) * kWord);
  for (size_t i = 0, end = 0; i < count; ++i) {
    const auto word = Load<uint32_t>(&container[(1 + i) * kWord]);
    const uint32_t item_kind = word >> kKindShift & kItemKindMask;
    size_t start = item_kind == kNumeric || item_kind == kContainer ? AlignUp(end, kWord) : end;
    // A numeric's first word only repeats its size.
    if (item_kind == kNumeric) start += kWord;
    end = (word & kNumberMask) + ((word & kGivesEnd) != 0 ? 0 : end);
    if (item_kind > kContainer || start > end || end > items.size()) return false;

    const Bytes item = items.subspan(start, end - start);
    if (item_kind == kContainer) {
      if (!FlattenContainer(item, depth + 1, flat)) return false;
    } else {
      WriteHead(item_kind, item.size(), flat);
      flat.Append(item);
    }
  }
  return true;
}

// Adds zero bytes, and returns where they start.
size_t Grow(std::vector<uint8_t>& contents, size_t size) {
  const size_t start = contents.size();
  CheckIntact(size <= kMaxRestored - start, "a jsonb value is too long");
  contents.resize(start + size);
  return start;
}

size_t GrowAligned(std::vector<uint8_t>& contents, size_t size) {
  Grow(contents, AlignUp(contents.size(), kWord) - contents.size());
  return Grow(contents, size);
}

// Returns the item's stored kind.
uint32_t RestoreItem(ByteReader& flat, uint32_t depth, std::vector<uint8_t>& contents) {
  const uint32_t head = flat.Varint();
  const uint32_t kind = head & kItemKindMask;
  const uint32_t size = head >> kItemKindBits;
  if (kind < kContainer) {
    const Bytes item = flat.Take(size);
    if (kind == kNumeric) {
      const size_t place = GrowAligned(contents, kWord);
      Store(&contents[place], static_cast<uint32_t>((size + kWord) << 2));
    }
    const size_t place = Grow(contents, size);
    std::ranges::copy(item, contents.data() + place);
    return kind;
  }

  CheckIntact(depth < kMaxDepth, "a jsonb value is nested too deeply");
  const size_t count = size_t{size} * (kind == kObject ? 2 : 1);
  const size_t words = GrowAligned(contents, (1 + count) * kWord);
  const size_t items = contents.size();
  const uint32_t array_kind = kind == kScalar ? kScalarKind : kArrayKind;
  Store(&contents[words], (kind == kObject ? kObjectKind : array_kind) << kKindShift | size);
  for (size_t i = 0; i < count; ++i) {
    const bool gives_end = i % kEndStride == 0;
    const size_t from = gives_end ? items : contents.size();
    const uint32_t item_kind = RestoreItem(flat, depth + 1, contents);
    const auto number = static_cast<uint32_t>(contents.size() - from);
    Store(&contents[words + (1 + i) * kWord],
          (gives_end ? kGivesEnd : 0) | item_kind << kKindShift | number);
  }
  return kContainer;
}

}  // namespace

bool FlattenJsonb(Bytes contents, ByteWriter& flat) {
  const size_t start = flat.size();
  if (contents.size() <= kMaxFlattened && FlattenContainer(contents, 0, flat) &&
      flat.size() - start < contents.size()) {
    std::vector<uint8_t> restored;
    restored.reserve(contents.size());
    RestoreJsonb(flat.bytes().subspan(start), restored);
    if (std::ranges::equal(restored, contents)) return true;
  }
  flat.DropLast(flat.size() - start);
  return false;
}

void RestoreJsonb(Bytes flat, std::vector<uint8_t>& contents) {
  ByteReader reader(flat);
  contents.clear();
  RestoreItem(reader, 0, contents);
  CheckIntact(reader.rest().empty(), "a jsonb value has bytes after its end");
}

}  // namespace avq

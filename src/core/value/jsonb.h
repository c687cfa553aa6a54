// The server's jsonb, and its flat form.
//
// A jsonb container is a word, a word for each item, and the items; an object's keys precede its
// values. That table of types and places hides repetition from a compressor. The flat form has each
// item's kind and size just before it, and no padding.
#ifndef AVQ_CORE_VALUE_JSONB_H
#define AVQ_CORE_VALUE_JSONB_H

#include "core/base/bytes.h"

namespace avq {

// As in the flat form. A scalar is the wrapper that makes a document of a lone string or the like.
enum class JsonKind : uint8_t { kString, kNumber, kFalse, kTrue, kNull, kArray, kObject, kScalar };

// The bytes of a number lack its length word, and those of any item lack the padding before it.
struct JsonItem {
  JsonKind kind;
  Bytes bytes;
};

namespace jsonb {

// Each word has a number in its low 28 bits and a kind above them.
inline constexpr size_t kWord = sizeof(uint32_t);
inline constexpr uint32_t kKindShift = 28;
inline constexpr uint32_t kNumberMask = (1U << kKindShift) - 1;
// An item's word gives its size, but at this stride its end, which the top bit marks.
inline constexpr uint32_t kEndStride = 32;
inline constexpr uint32_t kGivesEnd = 1U << 31;
// The kinds in a container's first word.
inline constexpr uint32_t kObjectHead = 2;
inline constexpr uint32_t kArrayHead = 4;
inline constexpr uint32_t kScalarHead = 5;
// The head of a flat item has its kind in these low bits, and its size above them.
inline constexpr uint32_t kFlatKindBits = 3;
inline constexpr uint32_t kFlatKindMask = (1U << kFlatKindBits) - 1;

}  // namespace jsonb

// The order of an object's keys: the shorter first, and then by their bytes.
inline int CompareKeys(Bytes left, Bytes right) {
  if (left.size() != right.size()) return left.size() < right.size() ? -1 : 1;
  return left.empty() ? 0 : std::memcmp(left.data(), right.data(), left.size());
}

// Whether these are a jsonb value's contents just as the server lays them out, nested at most 64
// deep. Only then does a JsonbWriter that is given its items write the same bytes. Takes any bytes.
bool IsRegularJsonb(Bytes contents);

// This and the three below check nothing, so the container must be part of a regular value.
inline JsonItem ContainerItem(Bytes container) {
  const uint32_t head = Load<uint32_t>(container.data()) >> jsonb::kKindShift;
  if (head == jsonb::kObjectHead) return {JsonKind::kObject, container};
  return {head == jsonb::kArrayHead ? JsonKind::kArray : JsonKind::kScalar, container};
}

// Walks a container's items in their stored order.
class JsonItems {
 public:
  explicit JsonItems(const JsonItem& container)
      : words_(container.bytes.data() + jsonb::kWord),
        count_((Load<uint32_t>(container.bytes.data()) & jsonb::kNumberMask) *
               (container.kind == JsonKind::kObject ? 2 : 1)),
        items_(words_ + count_ * jsonb::kWord) {}

  uint32_t count() const { return count_; }

  JsonItem Next() {
    size_t start = end_;
    const auto kind = static_cast<JsonKind>(Skip() >> jsonb::kKindShift & jsonb::kFlatKindMask);
    if (kind == JsonKind::kNumber) start = AlignUp(start, jsonb::kWord) + jsonb::kWord;
    if (kind != JsonKind::kArray) return {kind, {items_ + start, end_ - start}};
    start = AlignUp(start, jsonb::kWord);
    return ContainerItem({items_ + start, end_ - start});
  }

  // Returns the item's word.
  uint32_t Skip() {
    const auto word = Load<uint32_t>(words_);
    words_ += jsonb::kWord;
    end_ = (word & jsonb::kNumberMask) + ((word & jsonb::kGivesEnd) != 0 ? 0 : end_);
    return word;
  }

 private:
  const uint8_t* words_;
  uint32_t count_;
  const uint8_t* items_;
  size_t end_ = 0;
};

// Calls visit(key, value) in the order of the keys.
template <typename Visit>
void ForEachMember(const JsonItem& object, Visit&& visit) {
  AVQ_ASSERT(object.kind == JsonKind::kObject);
  JsonItems keys(object);
  JsonItems values = keys;
  for (uint32_t i = 0; i < keys.count() / 2; ++i) values.Skip();
  for (uint32_t i = 0; i < keys.count() / 2; ++i) visit(keys.Next().bytes, values.Next());
}

// Writes at most the item's size plus kMaxFlatHead bytes, and returns their end.
uint8_t* WriteFlat(const JsonItem& item, uint8_t* out);
inline constexpr size_t kMaxFlatHead = 3;
// A container's size is its count of elements or members.
uint8_t* WriteFlatHead(JsonKind kind, size_t size, uint8_t* out);

struct FlatHead {
  JsonKind kind;
  uint32_t size;
};

inline FlatHead ReadFlatHead(ByteReader& flat) {
  const uint32_t head = flat.Varint();
  return {static_cast<JsonKind>(head & jsonb::kFlatKindMask), head >> jsonb::kFlatKindBits};
}

inline void SkipFlat(ByteReader& flat, uint64_t items) {
  for (; items > 0; --items) {
    const auto [kind, size] = ReadFlatHead(flat);
    if (kind < JsonKind::kArray) {
      flat.Take(size);
    } else {
      items += size * (kind == JsonKind::kObject ? uint64_t{2} : 1);
    }
  }
}

// Lays out a jsonb value's contents. Methods that add an item return the kind to close it with.
class JsonbWriter {
 public:
  struct Container {
    uint8_t* next_word;
    size_t items_start;
    size_t last_end;
    uint32_t closed;
  };

  // The room needs kSlack more bytes than the limit. Passing the limit counts as corruption.
  JsonbWriter(uint8_t* room, size_t limit) : room_(room), limit_(limit) {}
  static constexpr size_t kSlack = 16;

  size_t size() const { return size_; }

  // Each of its items must then be added and closed.
  Container Open(JsonKind kind, uint32_t size) {
    const bool is_object = kind == JsonKind::kObject;
    const uint32_t other_head = kind == JsonKind::kArray ? jsonb::kArrayHead : jsonb::kScalarHead;
    uint8_t* words = ClaimAligned((1 + size_t{size} * (is_object ? 2 : 1)) * jsonb::kWord);
    Store(words, (is_object ? jsonb::kObjectHead : other_head) << jsonb::kKindShift | size);
    return {words + jsonb::kWord, size_, size_, 0};
  }

  void Close(JsonKind kind, Container& container) const {
    // All containers have one kind in an item's word.
    uint32_t word = static_cast<uint32_t>(std::min(kind, JsonKind::kArray)) << jsonb::kKindShift;
    word |= container.closed++ % jsonb::kEndStride == 0
                ? jsonb::kGivesEnd | static_cast<uint32_t>(size_ - container.items_start)
                : static_cast<uint32_t>(size_ - container.last_end);
    Store(container.next_word, word);
    container.next_word += jsonb::kWord;
    container.last_end = size_;
  }

  // These two may read kSlack bytes too many.
  JsonKind AddString(Bytes string) {
    CopyWithSlack(Claim(string.size()), string.data(), string.size());
    return JsonKind::kString;
  }
  JsonKind AddNumber(Bytes number) {
    CopyWithSlack(ClaimNumber(number.size()), number.data(), number.size());
    return JsonKind::kNumber;
  }

  // Consumes one item.
  JsonKind AddFlat(ByteReader& flat, uint32_t depth = 0);

 private:
  uint8_t* Claim(size_t size) {
    CheckIntact(size <= limit_ - size_, "a jsonb value is too long");
    size_ += size;
    return room_ + size_ - size;
  }

  uint8_t* ClaimAligned(size_t size) {
    const size_t padding = AlignUp(size_, jsonb::kWord) - size_;
    Store(room_ + size_, uint32_t{0});
    return Claim(padding + size) + padding;
  }

  uint8_t* ClaimNumber(size_t size) {
    uint8_t* length = ClaimAligned(jsonb::kWord + size);
    Store(length, static_cast<uint32_t>((jsonb::kWord + size) << 2));
    return length + jsonb::kWord;
  }

  uint8_t* room_;
  size_t limit_;
  size_t size_ = 0;
};

// Replaces `contents`. More than 65,535 bytes count as corruption.
void RestoreJsonb(Bytes flat, std::vector<uint8_t>& contents);

}  // namespace avq

#endif

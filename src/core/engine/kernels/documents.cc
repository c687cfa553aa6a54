// The paths of jsonb: ->, ->>, #> and #>>. core/value/jsonb.h has the layout.
#include <charconv>

#include "core/engine/kernels/arrays.h"
#include "core/engine/kernels/conversions.h"
#include "core/value/jsonb.h"

namespace avq::engine {
namespace {

using namespace jsonb;

// Unlike a JsonItem, a number keeps its length word, and every container is an array.
using Item = std::optional<JsonItem>;

class Container {
 public:
  explicit Container(Bytes bytes) : bytes_(bytes) {
    CheckIntact(bytes.size() >= kWord, "a jsonb value is too short");
    head_ = Load<uint32_t>(bytes.data());
    items_start_ = (1 + size_t{size()} * (is_object() ? 2 : 1)) * kWord;
    CheckIntact(items_start_ <= bytes.size(), "a jsonb value is too short");
  }

  bool is_object() const { return head_ >> kKindShift == kObjectHead; }
  bool is_scalar() const { return head_ >> kKindShift == kScalarHead; }

  // Negative ones count from the end.
  Item Element(int64_t index) const {
    if (index < 0) index += size();
    return !is_object() && index >= 0 && index < size() ? Item(At(index)) : std::nullopt;
  }

  Item Member(Bytes key) const {
    for (uint32_t first = 0, end = is_object() ? size() : 0; first < end;) {
      const uint32_t middle = (first + end) / 2;
      const int sign = CompareKeys(At(middle).bytes, key);
      if (sign == 0) return At(size() + middle);
      if (sign < 0) {
        first = middle + 1;
      } else {
        end = middle;
      }
    }
    return std::nullopt;
  }

 private:
  uint32_t size() const { return head_ & kNumberMask; }
  uint32_t WordOf(size_t index) const { return Load<uint32_t>(&bytes_[(1 + index) * kWord]); }

  JsonItem At(size_t index) const {
    size_t start = 0;
    for (size_t i = index; i-- > 0;) {
      start += WordOf(i) & kNumberMask;
      if ((WordOf(i) & kGivesEnd) != 0) break;
    }
    const uint32_t word = WordOf(index);
    const size_t end = (word & kNumberMask) + ((word & kGivesEnd) != 0 ? 0 : start);
    const auto kind = static_cast<JsonKind>(word >> kKindShift & kFlatKindMask);
    if (kind == JsonKind::kNumber || kind == JsonKind::kArray) start = AlignUp(start, kWord);
    CheckIntact(kind <= JsonKind::kArray && start <= end && end <= bytes_.size() - items_start_,
                "a jsonb item is out of place");
    return {kind, bytes_.subspan(items_start_ + start, end - start)};
  }

  Bytes bytes_;
  uint32_t head_;
  size_t items_start_;
};

MaybeDatum AsJsonb(Call& call, JsonItem item) {
  if (item.kind == JsonKind::kArray) return NewValue(call, item.bytes);
  return NewValue(call, 2 * kWord + item.bytes.size(), [=](uint8_t* room) {
    Store(room, kScalarHead << kKindShift | 1);
    Store(room + kWord, kGivesEnd | static_cast<uint32_t>(item.kind) << kKindShift |
                            static_cast<uint32_t>(item.bytes.size()));
    std::ranges::copy(item.bytes, room + 2 * kWord);
  });
}

// The server prints containers and large numbers.
MaybeDatum AsText(Call& call, JsonItem item) {
  if (item.kind == JsonKind::kString) return NewValue(call, item.bytes);
  if (item.kind == JsonKind::kTrue || item.kind == JsonKind::kFalse) {
    const std::string_view word = item.kind == JsonKind::kTrue ? "true" : "false";
    return NewValue(call, BytesOf(word.data(), word.data() + word.size()));
  }
  const Datum number = AddressDatum(item.bytes.data());
  ScaledValue value{};
  const bool is_small =
      item.kind == JsonKind::kNumber && item.bytes.size() > kWord && !IsToasted(number) &&
      WholeValue(kNumeric, number).size() == item.bytes.size() && ParseScaled(number, value);
  return is_small ? PrintScaled(call, value) : std::nullopt;
}

MaybeDatum Result(Call& call, uint32_t row, const Item& item) {
  const bool wants_text = call.out().type().kind == AVQ_KIND_TEXT;
  if (!item || (wants_text && item->kind == JsonKind::kNull)) return call.NullAt(row);
  return wants_text ? AsText(call, *item) : AsJsonb(call, *item);
}

bool Field(Call& call) {
  return call.ForEachRow([&, documents = Strings(call[0]), keys = Strings(call[1])](uint32_t row) {
    return Result(call, row, Container(documents[row]).Member(keys[row]));
  });
}

bool Element(Call& call) {
  return call.ForEachRow(
      [&, documents = Strings(call[0]), indexes = call[1].integers()](uint32_t row) {
        return Result(call, row, Container(documents[row]).Element(indexes[row]));
      });
}

MaybeDatum Follow(Call& call, uint32_t row, Bytes document, std::span<const Datum> path) {
  Item item = JsonItem{JsonKind::kArray, document};
  for (const Datum step : path) {
    if (!item || item->kind != JsonKind::kArray) return call.NullAt(row);
    const Container container(item->bytes);
    const Bytes key = Contents(step);
    if (container.is_object() || container.is_scalar()) {
      item = container.Member(key);
      continue;
    }
    // The server knows more ways to write an index, but all start with a blank, a sign or a digit.
    if (key.empty() || (key[0] > '9' && key[0] < 0x80)) return call.NullAt(row);
    const auto* first = reinterpret_cast<const char*>(key.data());
    int32_t index = 0;
    const std::from_chars_result parsed = std::from_chars(first, first + key.size(), index);
    if (parsed.ec != std::errc() || parsed.ptr != first + key.size()) return std::nullopt;
    item = container.Element(index);
  }
  return Result(call, row, item);
}

bool Path(Call& call) {
  struct Steps : Elements {
    explicit Steps(Call& call) : Elements(ElementsOf(call[1].datums()[0], kText)) {}
  };
  const auto& path = call.Kept<Steps>(call);
  return !path.has_null && !path.values.empty() &&
         call.ForEachRow([&, documents = Strings(call[0])](uint32_t row) {
           return Follow(call, row, documents[row], path.values);
         });
}

constexpr Family kFamilies[] = {
    {"jsonb_object_field jsonb_object_field_text", Field, 25},
    {"jsonb_array_element jsonb_array_element_text", Element, 20},
    {"jsonb_extract_path jsonb_extract_path_text", Path, 40, 0, 0, 0b10},
};

}  // namespace

Families DocumentKernels() { return kFamilies; }

}  // namespace avq::engine

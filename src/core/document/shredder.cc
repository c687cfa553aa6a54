#include "core/document/shredder.h"

#include <array>

#include "core/document/shapes.h"
#include "core/encode/draft.h"
#include "core/value/varlena.h"

namespace avq {
namespace {

constexpr size_t kLongHeader = 4;

std::optional<JsonItem> RegularDocument(Bytes value) {
  if (!HasUsualHeader(value) || !IsRegularJsonb(VarlenaContents(value))) return std::nullopt;
  return ContainerItem(VarlenaContents(value));
}

class Shredder {
 public:
  explicit Shredder(std::vector<ChosenKey> keys) : keys_(std::move(keys)), parts_(keys_.size()) {
    for (auto& parts : parts_) {
      for (uint32_t role = 0; role < kPartRoles; ++role)
        parts[role] = PartValues(static_cast<PartRole>(role));
    }
  }

  ShreddedColumn Run(const Cells& cells) {
    for (row_ = 0; row_ < cells.size(); ++row_) {
      cells.PrefetchAfter(row_);
      const Bytes value = cells[row_];
      if (value.empty()) continue;
      largest_ = std::max(largest_, static_cast<uint32_t>(value.size()));
      total_ += static_cast<uint32_t>(value.size());
      if (const std::optional<JsonItem> document = RegularDocument(value)) {
        Add(0, *document);
      } else {
        Part(0, PartRole::kRaw).AddWhole(row_, value);
      }
    }
    return Finish(cells.size());
  }

 private:
  struct Member {
    Bytes key;
    JsonItem value;
  };

  PartValues& Part(size_t node, PartRole role) { return parts_[node][static_cast<size_t>(role)]; }

  void Add(uint32_t node, const JsonItem& item) {
    const ChosenKey& chosen = keys_[node];
    if (item.kind == JsonKind::kString && chosen.has_text_part) {
      Part(node, PartRole::kText).AddContents(row_, item.bytes);
    } else if (item.kind == JsonKind::kNumber && chosen.has_number_part) {
      Part(node, PartRole::kNumber).AddContents(row_, item.bytes);
    } else if (item.kind == JsonKind::kObject && chosen.child_count > 0) {
      AddObject(node, item);
    } else {
      PartValues& flat = Part(node, PartRole::kFlat);
      flat.End(row_, WriteFlat(item, flat.Begin(item.bytes.size() + kMaxFlatHead)));
    }
  }

  void AddObject(uint32_t node, const JsonItem& object) {
    const size_t first_other = others_.size();
    uint32_t child = keys_[node].first_child;
    const uint32_t end = child + keys_[node].child_count;
    ForEachMember(object, [&](Bytes key, const JsonItem& value) {
      int order = 1;
      while (child < end && (order = CompareKeys(keys_[child].key, key)) < 0) ++child;
      if (order == 0) {
        Add(child++, value);
      } else {
        others_.push_back({key, value});
      }
    });
    const auto others = std::span(others_).subspan(first_other);
    PartValues& remainder = Part(node, PartRole::kObject);
    uint8_t* const start = remainder.Begin(object.bytes.size());
    uint8_t* out = WriteFlatHead(JsonKind::kObject, others.size(), start);
    for (const Member& other : others) out = WriteFlat({JsonKind::kString, other.key}, out);
    if (const std::optional<uint32_t> place = shapes_.PlaceOf({start, out}))
      out = WriteFlatHead(kShapeMark, *place, start);
    for (const Member& other : others) out = WriteFlat(other.value, out);
    remainder.End(row_, out);
    others_.resize(first_other);
  }

  // `chances` is the number of rows in which it could have had a value.
  OutlineNode FinishNode(size_t index, size_t chances, ByteWriter& text,
                         std::vector<PartValues>& parts) {
    const ChosenKey& chosen = keys_[index];
    OutlineNode node{.first_child = static_cast<uint16_t>(chosen.first_child),
                     .child_count = static_cast<uint16_t>(chosen.child_count),
                     .first_part = static_cast<uint16_t>(parts.size()),
                     .roles = 0,
                     .depth = static_cast<uint8_t>(chosen.depth),
                     .key_start = static_cast<uint32_t>(text.size()),
                     .key_size = static_cast<uint16_t>(chosen.key.size()),
                     .constant_size = 0};
    text.Append(chosen.key);
    for (PartValues& part : parts_[index]) {
      if (part.count() == 0) continue;
      node.roles |= RoleBit(part.role());
      const Bytes constant = part.count() == chances ? part.SoleValue() : Bytes();
      // A long one would be stored uncompressed.
      if (constant.empty() || constant.size() > kMaxShortVarlena) {
        parts.push_back(std::move(part));
      } else {
        node.constant_size = static_cast<uint16_t>(constant.size());
        text.Append(constant);
      }
    }
    return node;
  }

  ShreddedColumn Finish(uint32_t row_count) {
    ShreddedColumn column;
    ByteWriter text;
    text.Append(shapes_.text());
    std::vector<OutlineNode> nodes(keys_.size());
    std::vector<size_t> chances(keys_.size(), row_count);
    for (size_t index = 0; index < keys_.size(); ++index) {
      std::fill_n(chances.begin() + keys_[index].first_child, keys_[index].child_count,
                  Part(index, PartRole::kObject).count());
      nodes[index] = FinishNode(index, chances[index], text, column.parts);
    }
    Outline(nodes, text.bytes(), largest_, total_).Write(column.outline);
    return column;
  }

  std::vector<ChosenKey> keys_;
  std::vector<std::array<PartValues, kPartRoles>> parts_;
  // A stack of the members that have no node, of the objects that are being added.
  std::vector<Member> others_;
  Shapes shapes_;
  uint32_t row_ = 0;
  uint32_t largest_ = 0;
  uint32_t total_ = 0;
};

}  // namespace

AvqColumnType PartValues::type() const {
  const AvqValueHint other = role_ == PartRole::kNumber ? AVQ_HINT_NUMERIC : AVQ_HINT_OPAQUE;
  return {AVQ_LENGTH_VARLENA, 4, false, role_ == PartRole::kText ? AVQ_HINT_TEXT : other};
}

Cells PartValues::ToCells(uint32_t row_count) const {
  Cells cells(bytes_.data(), row_count);
  uint32_t offset = 0;
  for (const uint32_t row : rows_) {
    const auto size = static_cast<uint32_t>(VarlenaSize(Bytes(bytes_).subspan(offset)));
    cells.Set(row, offset, size);
    offset += size;
  }
  return cells;
}

// Values start with their lengths, so they are equal if the bytes repeat at the first one's.
Bytes PartValues::SoleValue() const {
  const Bytes all(bytes_.data(), used_);
  const Bytes first = all.first(VarlenaSize(all));
  const bool repeats =
      std::ranges::equal(all.subspan(first.size()), all.first(used_ - first.size()));
  return repeats ? first : Bytes();
}

uint8_t* PartValues::Room(size_t size) {
  const size_t needed = used_ + size + AVQ_READ_SLACK;
  if (needed > bytes_.size()) bytes_.resize(needed + used_ / 2);
  return bytes_.data() + used_;
}

void PartValues::Take(uint32_t row, size_t size) {
  AVQ_ASSERT(size <= AVQ_MAX_VALUE_BYTES && (rows_.empty() || rows_.back() < row));
  used_ += size;
  rows_.push_back(row);
}

// Most values are short, so the contents start after a short header.
uint8_t* PartValues::Begin(size_t most) { return Room(kLongHeader + most) + 1; }

void PartValues::End(uint32_t row, const uint8_t* end) {
  uint8_t* start = bytes_.data() + used_;
  size_t size = end - start;
  if (size <= kMaxShortVarlena) {
    start[0] = ShortHeader(size);
  } else {
    std::memmove(start + kLongHeader, start + 1, size - 1);
    size += kLongHeader - 1;
    Store(start, static_cast<uint32_t>(size << 2));
  }
  Take(row, size);
}

void PartValues::AddContents(uint32_t row, Bytes contents) {
  End(row, std::ranges::copy(contents, Begin(contents.size())).out);
}

void PartValues::AddWhole(uint32_t row, Bytes value) {
  std::ranges::copy(value, Room(value.size()));
  Take(row, value.size());
}

std::optional<ShreddedColumn> ShredColumn(const Cells& cells, SurveyLimits limits) {
  const uint32_t present = cells.size() - cells.null_count();
  if (present == 0) return std::nullopt;
  const uint32_t wanted = std::clamp(present / 16, 128U, 1024U);
  std::vector<JsonItem> sample;
  size_t sampled = 0;
  const uint64_t spread = uint64_t{wanted} * cells.size() / present;
  for (const uint32_t row : SampleRows(cells.size(), static_cast<uint32_t>(spread))) {
    if (cells.is_null(row)) continue;
    ++sampled;
    if (const std::optional<JsonItem> document = RegularDocument(cells[row]))
      sample.push_back(*document);
  }
  if (2 * sample.size() <= sampled) return std::nullopt;
  const auto population = static_cast<uint32_t>(present * sample.size() / sampled);
  return Shredder(ChooseKeys(sample, population, limits)).Run(cells);
}

}  // namespace avq

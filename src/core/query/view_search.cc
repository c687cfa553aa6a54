#include "core/query/view_search.h"

#include <string_view>

namespace avq {
namespace {

using Stretch = ViewCodes::Stretch;

// The node at which a view's one path ends, and the view's code for that node's code 0.
struct Leaf {
  uint32_t node;
  uint64_t offset;
  bool is_sole_source;  // no value above the node can hold the path
};

const Stretch* FindStretch(const DocumentView& view, uint32_t node, PartRole role) {
  const std::span<const Stretch> stretches = view.codes().StretchesOf(node);
  const auto found = std::ranges::find(stretches, role, &Stretch::role);
  return found != stretches.end() ? &*found : nullptr;
}

std::optional<Leaf> FindLeaf(const DocumentView& view) {
  const Projection& projection = view.projection();
  Leaf leaf{0, 0, true};
  // Only where the path ends are numbers needed.
  while (!projection.NeedsValues(leaf.node, PartRole::kNumber)) {
    const OutlineNode& node = projection.nodes()[leaf.node];
    const Stretch* object = FindStretch(view, leaf.node, PartRole::kObject);
    if (object == nullptr || object->has_values || node.child_count != 1) return std::nullopt;
    ForEachRole(node, [&](PartRole role) {
      leaf.is_sole_source &= !projection.NeedsValues(leaf.node, role);
    });
    leaf.offset += object->first;
    leaf.node = node.first_child;
  }
  return leaf;
}

// The leaf's stretch for a role, if its part has this form.
const Stretch* PartStretch(Reader& reader, const DocumentView& view, const Leaf& leaf,
                           PartRole role, ColumnForm form) {
  const Stretch* stretch = FindStretch(view, leaf.node, role);
  if (stretch == nullptr || stretch->part == ViewCodes::kConstant) return nullptr;
  return reader.column(stretch->column).form == form ? stretch : nullptr;
}

Bytes EntryOf(Reader& reader, uint32_t column, uint64_t entry) {
  const ColumnInfo& part = reader.column(column);
  const Bytes value =
      BytesOfDatum(part.type, reader.ValueOfCode(column, part.first_code() + entry));
  CheckIntact(HasUsualHeader(value), "a part of a document is stored elsewhere");
  return VarlenaContents(value);
}

// The text of a number, times 10^scale. Gives nothing unless that is a 64-bit integer.
std::optional<int64_t> ParseDecimal(std::string_view text, uint32_t scale) {
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
  const size_t point = std::min(text.find('.'), text.size());
  const std::string_view fraction = text.substr(std::min(point + 1, text.size()));
  if (fraction.find_first_not_of('0', scale) != std::string_view::npos) return std::nullopt;
  int64_t number = 0;
  for (size_t place = 0; place < point + scale; ++place) {
    const size_t at = place < point ? place : place + 1;
    const char digit = at < text.size() ? text[at] : '0';
    if (digit < '0' || digit > '9' || __builtin_mul_overflow(number, 10, &number) ||
        __builtin_add_overflow(number, digit - '0', &number))
      return std::nullopt;
  }
  return negative ? -number : number;
}

// Collects the codes at which a test's outcome may change.
class Cutter {
 public:
  Cutter(Reader& reader, const AvqViewTest& test) : reader_(reader), test_(test) {}

  void CutStrings(const Stretch& stretch, uint64_t first) {
    alike_.push_back({first, first + stretch.size - 1});
    for (const AvqText& needle : std::span(test_.needles, test_.needle_count)) {
      const Bytes bytes(reinterpret_cast<const uint8_t*>(needle.bytes), needle.size);
      uint64_t low = 0;
      for (uint64_t end = stretch.size; low < end;) {
        const uint64_t middle = low + (end - low) / 2;
        if (std::ranges::lexicographical_compare(EntryOf(reader_, stretch.column, middle), bytes)) {
          low = middle + 1;
        } else {
          end = middle;
        }
      }
      if (low < stretch.size) Single(first + low, 1);
    }
  }

  void CutNumbers(const Stretch& stretch, uint64_t first) {
    const NumberRange& range = reader_.column(stretch.column).range;
    alike_.push_back({first, first + (range.max_offset + 1) * stretch.scales - 1});
    for (const AvqText& needle : std::span(test_.needles, test_.needle_count)) {
      const std::optional<int64_t> number = ParseDecimal({needle.bytes, needle.size}, range.scale);
      if (!number || *number < range.base) continue;
      const uint64_t offset = (static_cast<uint64_t>(*number) - static_cast<uint64_t>(range.base)) /
                              std::max<uint64_t>(range.step, 1);
      if (offset <= range.max_offset) Single(first + offset * stretch.scales, stretch.scales);
    }
  }

  std::vector<uint64_t> Finish(uint64_t size) {
    uint64_t others = size;
    for (const CodeInterval alike : alike_) others -= alike.last - alike.first + 1;
    if (others > test_.max_single_codes) return {};
    uint64_t next = 0;
    for (const CodeInterval alike : alike_) {
      Single(next, alike.first - next);
      next = alike.last + 1;
    }
    Single(next, size - next);
    std::ranges::sort(cuts_);
    cuts_.erase(std::unique(cuts_.begin(), cuts_.end()), cuts_.end());
    return std::move(cuts_);
  }

 private:
  void Single(uint64_t first, uint64_t count) {
    for (uint64_t code = first; code <= first + count; ++code) cuts_.push_back(code);
  }

  Reader& reader_;
  const AvqViewTest& test_;
  std::vector<CodeInterval> alike_;  // ascending
  std::vector<uint64_t> cuts_;
};

bool HoldsOnlyNull(Reader& reader, const DocumentView& view, const Leaf& leaf) {
  const Stretch* flat = PartStretch(reader, view, leaf, PartRole::kFlat, ColumnForm::kDictionary);
  const auto null = static_cast<uint8_t>(JsonKind::kNull);
  return flat != nullptr && flat->size == 1 &&
         std::ranges::equal(EntryOf(reader, flat->column, 0), Bytes(&null, 1));
}

// A dead row may have left a pointer to a value that is gone.
bool MayPointElsewhere(Reader& reader, uint32_t index) {
  if (const DocumentView* view = reader.ViewAt(index)) {
    const Stretch* raw = FindStretch(*view, 0, PartRole::kRaw);
    if (raw == nullptr) return false;
    index = raw->column;
  }
  return !CodeSpaceOf(reader.column(index)).strings_are_bare;
}

}  // namespace

AvqViewNumbers DescribeNumbers(Reader& reader, uint32_t view_index) {
  const DocumentView* view = reader.ViewAt(view_index);
  if (view == nullptr || view->codes().size() == 0) return {};
  const std::optional<Leaf> leaf = FindLeaf(*view);
  if (!leaf || !leaf->is_sole_source) return {};
  const OutlineNode& node = view->projection().nodes()[leaf->node];
  AvqViewNumbers numbers{};
  numbers.has_nulls = HoldsOnlyNull(reader, *view, *leaf);
  if (node.roles !=
      (RoleBit(PartRole::kNumber) | (numbers.has_nulls ? RoleBit(PartRole::kFlat) : 0)))
    return {};

  if (node.is_constant()) {
    const Bytes value = view->projection().outline().ConstantOf(node);
    numbers.scale = value.size() >= 3 ? DisplayScale(value) : 0;
    numbers.are_all =
        numbers.scale <= kMaxScale && ParseNumeric(value, numbers.scale, numbers.lowest);
    numbers.highest = numbers.lowest;
    numbers.first_code = leaf->offset;
    return numbers;
  }
  const Stretch* stretch = PartStretch(reader, *view, *leaf, PartRole::kNumber, ColumnForm::kRange);
  if (stretch == nullptr) return {};
  const ColumnInfo& part = reader.column(stretch->column);
  numbers.are_all = part.dictionary_size == 0;
  numbers.scale = part.range.scale;
  numbers.lowest = part.range.base;
  numbers.highest = part.range.At(part.range.max_offset);
  numbers.first_code = leaf->offset + stretch->first;
  return numbers;
}

std::vector<uint64_t> CutCodes(Reader& reader, uint32_t view_index, const AvqViewTest& test) {
  const AvqCodeSpace space = CodeSpaceOf(reader.column(view_index));
  if (!space.code_fixes_bytes || MayPointElsewhere(reader, view_index)) return {};
  Cutter cutter(reader, test);
  const DocumentView* view = reader.ViewAt(view_index);
  if (const std::optional<Leaf> leaf = view != nullptr ? FindLeaf(*view) : std::nullopt) {
    const Stretch* text =
        PartStretch(reader, *view, *leaf, PartRole::kText, ColumnForm::kDictionary);
    if (text != nullptr && test.strings_follow_needles)
      cutter.CutStrings(*text, leaf->offset + text->first);
    const Stretch* number =
        PartStretch(reader, *view, *leaf, PartRole::kNumber, ColumnForm::kRange);
    if (number != nullptr && test.numbers_follow_needles)
      cutter.CutNumbers(*number, leaf->offset + number->first);
  }
  return cutter.Finish(space.end);
}

}  // namespace avq

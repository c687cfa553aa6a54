#include "core/engine/data/block_column.h"

#include <numeric>

#include "core/engine/dispatch.h"

namespace avq::engine {
namespace {

template <typename Code>
void FlagNullCodes(const ColumnInfo& info, std::span<const Code> codes, Vector& out) {
  if (info.null_count == 0) return;
  uint8_t* __restrict nulls = out.StartNulls();
  const uint8_t any = Vectorized([=] {
    uint8_t seen = 0;
    for (size_t row = 0; row < codes.size(); ++row) seen |= nulls[row] = codes[row] == 0 ? 1 : 0;
    return seen;
  });
  out.SetNulls(any != 0 ? nulls : nullptr);
}

template <typename Code>
void Widen(std::span<const Code> codes, uint64_t base, uint64_t step, int64_t* out) {
  if constexpr (sizeof(Code) == sizeof(uint32_t)) {
    ActiveQueryKernels().widen(codes, base, step, reinterpret_cast<uint64_t*>(out));
  } else if (step == 1) {
    Vectorized([=] {
      for (size_t row = 0; row < codes.size(); ++row)
        out[row] = static_cast<int64_t>(base + codes[row]);
    });
  } else {
    for (size_t row = 0; row < codes.size(); ++row)
      out[row] = static_cast<int64_t>(base + codes[row] * step);
  }
}

// As DecimalToFloat, in a form that has SIMD instructions. All that it adds up is below 2^53.
template <typename Float>
void ToFloats(Ints codes, const NumberRange& range, int64_t base, Datum* __restrict out) {
  Vectorized([=, first = static_cast<double>(base), step = static_cast<double>(range.step),
              divisor = static_cast<double>(kPowersOfTen[range.scale])] {
    for (size_t row = 0; row < codes.size(); ++row) {
      const double scaled = first + static_cast<int32_t>(codes[row]) * step;
      out[row] = DatumOf(static_cast<Float>(scaled / divisor));
    }
  });
}

bool HasSmallDecimalFloats(const ColumnInfo& info) {
  constexpr int64_t kLimit = int64_t{1} << 50;
  const NumberRange& range = info.range;
  return range.kind == NumberKind::kDecimalFloat && info.max_code() <= INT32_MAX &&
         range.step < uint64_t{kLimit} / (info.max_code() + 1) && range.base > -kLimit &&
         range.base < kLimit;
}

void FlagNullAddresses(const Datum* datums, Vector& out) {
  uint8_t* nulls = out.StartNulls();
  for (uint32_t row = 0; row < out.size(); ++row) nulls[row] = datums[row] == 0 ? 1 : 0;
}

}  // namespace

bool BlockColumn::HasOwnRange() const {
  if (IsView() || info_->form != ColumnForm::kRange) return false;
  if (info_->range.kind == NumberKind::kInteger) return type_.kind == AVQ_KIND_INTEGER;
  return type_.kind ==
         (info_->range.kind == NumberKind::kNumeric ? AVQ_KIND_NUMERIC : AVQ_KIND_FLOAT);
}

void BlockColumn::StartBlock() {
  const AvqCodeSpace space = CodeSpaceOf(*info_);
  const bool is_stored = source_ < reader_->block().column_count();
  traits_ = {.identity = NewIdentity(),
             .size = static_cast<uint32_t>(std::min<uint64_t>(space.end, UINT32_MAX)),
             .rows = reader_->block().row_count()};
  // A view's documents take long to assemble, so its codes pay only if they recur.
  is_coded_ = space.code_fixes_bytes && space.end <= UINT32_MAX && (!IsView() || codes_recur());
  const Block::Column* stored =
      reader_->IsJoined(source_) ? nullptr : &reader_->block().column(reader_->Stored(source_));
  may_be_toasted_ = stored != nullptr && stored->form == ColumnForm::kDocument
                        ? stored->outline.root().has(PartRole::kRaw)
                        : type_.length == AVQ_LENGTH_VARLENA && !space.strings_are_bare;
  traits_.is_ordered =
      info_->form == ColumnForm::kRange
          ? HasOwnRange() && space.range_is_strict && info_->dictionary_size == 0
          : is_stored && type_.kind == AVQ_KIND_TEXT && info_->framing.kind == Framing::kContents;
  traits_.first_value = info_->first_code();
  entries_.Clear();
}

void BlockColumn::Follow(Reader& reader) {
  reader_ = &reader;
  info_ = &reader.column(source_);
  if (generation_ != reader.generation()) StartBlock();
  generation_ = reader.generation();
}

template <typename Code>
bool BlockColumn::DecodeRange(std::span<const Code> codes, Vector& out) {
  const NumberRange& range = info_->range;
  const auto size = static_cast<uint32_t>(codes.size());
  const int64_t base = range.At(0 - uint64_t{info_->first_code()});
  const auto highest_code = [=] { return std::ranges::max(codes); };
  if (!HasOwnRange() ||
      (info_->dictionary_size > 0 && Vectorized(highest_code) >= info_->first_dictionary_code()))
    return false;

  if (type_.kind != AVQ_KIND_FLOAT) {
    Widen(codes, base, range.step,
          type_.kind == AVQ_KIND_INTEGER ? out.StartIntegers(size)
                                         : out.StartDecimals(size, range.scale));
    out.SetBounds({range.base, range.At(range.max_offset)});
    return true;
  }
  if constexpr (sizeof(Code) == sizeof(uint32_t)) {
    if (!HasSmallDecimalFloats(*info_)) return false;
    (type_.length == 4 ? ToFloats<float> : ToFloats<double>)(codes, range, base,
                                                             out.StartDatums(size));
    return true;
  }
  return false;
}

template <typename Code>
void BlockColumn::DecodeCodes(std::span<const Code> codes, const uint32_t* drops, Vector& out) {
  if (DecodeRange(codes, out)) {
    if (drops != nullptr && type_.kind == AVQ_KIND_NUMERIC) {
      uint8_t* narrow = out.StartDrops();
      for (size_t row = 0; row < codes.size(); ++row)
        narrow[row] = static_cast<uint8_t>(std::min(drops[row], info_->range.scale));
    }
  } else {
    Datum* datums = out.StartDatums(static_cast<uint32_t>(codes.size()));
    reader_->block().ToDatums(reader_->Stored(source_), codes, drops, buffer_, datums);
    // Those of a range lie in the buffer, which the next call fills again.
    if (info_->form == ColumnForm::kRange) out.OwnValues();
    out.SetMayBeToasted(may_be_toasted_);
  }
  FlagNullCodes(*info_, codes, out);
}

void BlockColumn::DecodeView(Ints codes, Vector& out) {
  Datum* datums = out.StartDatums(static_cast<uint32_t>(codes.size()));
  for (size_t row = 0; row < codes.size(); ++row) {
    const Datum datum = reader_->ValueOfCode(source_, codes[row]);
    datums[row] = datum == 0 ? 0 : out.arena().Copy(type_, datum);
  }
  FlagNullAddresses(datums, out);
  out.SetMayBeToasted(may_be_toasted_);
}

// From a table of all the entries. Numerics are parsed once.
void BlockColumn::DecodeEntries(Ints codes, Vector& out) {
  const std::span<const Datum> table = reader_->DatumsByCode(reader_->Stored(source_));
  if (type_.kind == AVQ_KIND_NUMERIC) {
    for (size_t vector = VectorCount(entries_.size()); entries_.size() < table.size(); ++vector) {
      out.BorrowDatums(VectorLength(table.size(), vector), &table[vector * kVectorSize]);
      out.SetMayBeToasted(may_be_toasted_);
      entries_.Append(out);
    }
    return entries_.Read(codes, out);
  }
  Datum* __restrict datums = out.StartDatums(static_cast<uint32_t>(codes.size()));
#pragma GCC unroll 4
  for (size_t row = 0; row < codes.size(); ++row) datums[row] = table[codes[row]];
  FlagNullCodes(*info_, codes, out);
  out.SetMayBeToasted(may_be_toasted_);
}

void BlockColumn::Decode(Ints codes, Vector& out) {
  // A larger dictionary is decoded in parts, as they are needed.
  constexpr uint32_t kMostEntriesAtOnce = 4 * kVectorSize;
  if (IsView()) return DecodeView(codes, out);
  const bool takes_table = info_->form == ColumnForm::kDictionary &&
                           (reader_->IsJoined(source_) || traits_.size <= kMostEntriesAtOnce ||
                            (type_.kind == AVQ_KIND_NUMERIC && codes.size() > kVectorSize / 2));
  takes_table ? DecodeEntries(codes, out) : DecodeCodes(codes, nullptr, out);
}

// A range whose codes are wide, or need each row's display scale.
void BlockColumn::ReadNumbers(Rows rows, bool are_all, Vector& out) {
  const uint32_t* drops = reader_->ScaleDrops(source_);
  reader_->WithCodes(source_, [&]<typename Code>(const Code* codes) {
    if (are_all) return DecodeCodes(std::span(codes, rows.size()), drops, out);
    std::array<Code, kVectorSize> picked;
    IntVector picked_drops;
    for (size_t i = 0; i < rows.size(); ++i) picked[i] = codes[rows[i]];
    for (size_t i = 0; drops != nullptr && i < rows.size(); ++i) picked_drops[i] = drops[rows[i]];
    DecodeCodes(std::span<const Code>(picked.data(), rows.size()),
                drops != nullptr ? picked_drops.data() : nullptr, out);
  });
}

// The datums point into the reader, until it reads the column again.
void BlockColumn::ReadValues(Rows rows, Vector& out) {
  RowMask mask{};
  for (const uint32_t row : rows) avq_mask_add(&mask, row);
  if (values_ == nullptr) values_ = std::make_unique_for_overwrite<AvqValues>();
  reader_->Values(source_, mask, *values_);

  Datum* datums = out.StartDatums(static_cast<uint32_t>(rows.size()));
  for (size_t i = 0; i < rows.size(); ++i) datums[i] = values_->datums[rows[i]];
  if (info_->null_count > 0 || IsView()) {
    uint8_t* nulls = out.StartNulls();
    for (size_t i = 0; i < rows.size(); ++i) nulls[i] = values_->nulls[rows[i]] ? 1 : 0;
    out.SetNulls(nulls);
  }
  if (ReadsAlone(rows.size())) out.OwnValues();
  out.SetMayBeToasted(may_be_toasted_);
}

bool BlockColumn::ReadsAlone(size_t count) const {
  return is_coded_ || info_->form != ColumnForm::kPlain || IsView() || count <= kVectorSize / 32;
}

void BlockColumn::Read(Rows rows, bool are_all, Vector& out) {
  if (is_coded_) {
    const Ints codes = reader_->Codes(source_);
    if (are_all) return out.BorrowCodes(codes.first(rows.size()), *this);
    uint32_t* __restrict picked = out.StartCodes(static_cast<uint32_t>(rows.size()), *this);
    const uint32_t* all = codes.data();
#pragma GCC unroll 4
    for (size_t i = 0; i < rows.size(); ++i) picked[i] = all[rows[i]];
  } else if (info_->codes_give_values() && !IsView()) {
    ReadNumbers(rows, are_all, out);
  } else {
    ReadValues(rows, out);
  }
}

Summary BlockColumn::Summarize() {
  if (IsView()) return {};
  const VectorSummary stored = reader_->Summary(source_);
  Summary summary{.null_count = stored.null_count, .bounds = {}};
  if (type_.kind != AVQ_KIND_INTEGER || !HasOwnRange() ||
      stored.max_code >= info_->first_dictionary_code())
    return summary;
  summary.bounds = {info_->range.At(stored.min_code - info_->first_code()),
                    info_->range.At(stored.max_code - info_->first_code())};
  summary.bounds_are_tight =
      reader_->block().column(source_).minima.length() > 0 && !info_->is_wide();
  return summary;
}

}  // namespace avq::engine

// LIKE and ILIKE with a fixed pattern.
#include "core/engine/kernels/text.h"
#include "core/query/pattern.h"

namespace avq::engine {
namespace {

class Matcher {
 public:
  Matcher(Call& call, bool ignores_case)
      : ignores_case_(ignores_case),
        needs_ascii_(ignores_case && !call.HasRule(AVQ_TEXT_CASES_ONLY_ASCII)) {
    const Bytes text = Contents(call[1].datums()[0]);
    std::vector<uint8_t> lowered(text.size());
    ChangeCase(text, 'A', lowered.data());
    longest_ = std::min<size_t>(kMostSteps / (text.size() + 1), kMaxStringSize);
    if (!needs_ascii_ || IsAscii(text))
      pattern_ =
          Pattern::Parse(ignores_case ? Bytes(lowered) : text, call.HasRule(AVQ_TEXT_IS_UTF8));
  }

  bool Run(Call& call) {
    if (!pattern_) return false;
    const Datum* datums = call[0].plain_datums();
    const bool is_negated = call.variant() == 1;
    std::array<uint8_t, kVectorSize> outcomes;
    for (uint32_t row = 0; row < call.size();)
      row += MatchSome({datums + row, call.size() - row}, &outcomes[row]);
    return call.ForEachRow([&](uint32_t row) -> MaybeDatum {
      if (outcomes[row] == kDoubt) return std::nullopt;
      return (outcomes[row] == kMatch) != is_negated;
    });
  }

 private:
  enum Outcome : uint8_t { kNoMatch, kMatch, kDoubt };

  // The server takes a string on which the search could be long, since it can be cancelled.
  static constexpr size_t kMostSteps = size_t{1} << 24;
  static constexpr size_t kBytesAtOnce = size_t{64} << 10;

  // Copies strings back to back, where one search finds the few that may match. Returns how many.
  uint32_t MatchSome(std::span<const Datum> datums, uint8_t* outcomes) {
    copies_.Clear();
    while (copies_.count() < datums.size() && copies_.bytes().size() < kBytesAtOnce) {
      const Datum datum = datums[copies_.count()];
      Bytes text = datum != 0 ? Contents(datum) : Bytes();
      outcomes[copies_.count()] = text.size() > longest_ ? kDoubt : kNoMatch;
      if (text.size() > longest_) text = {};
      std::ranges::copy(text, copies_.Room(text.size()));
      copies_.Add(text.size());
    }
    if (ignores_case_) LowerCopies(outcomes);
    ForEachRow(pattern_->MatchAll(copies_), [&](uint32_t index) {
      if (outcomes[index] == kNoMatch) outcomes[index] = kMatch;
    });
    return copies_.count();
  }

  void LowerCopies(uint8_t* outcomes) {
    const size_t size = copies_.bytes().size();
    const uint8_t seen = Vectorized([size, bytes = copies_.Room(0) - size] {
      uint8_t all = 0;
      for (size_t i = 0; i < size; ++i)
        all |= bytes[i] ^= static_cast<uint8_t>(bytes[i] - 'A') < 26 ? 0x20 : 0;
      return all;
    });
    for (uint32_t index = 0; needs_ascii_ && seen >= 0x80 && index < copies_.count(); ++index)
      if (!IsAscii(copies_[index])) outcomes[index] = kDoubt;
  }

  bool ignores_case_;
  bool needs_ascii_;
  size_t longest_;
  std::optional<Pattern> pattern_;
  StringVector copies_;
};

bool Like(Call& call) { return call.Kept<Matcher>(call, false).Run(call); }
bool LikeInAnyCase(Call& call) { return call.Kept<Matcher>(call, true).Run(call); }

constexpr uint32_t kRules = AVQ_TEXT_HAS_CHARACTERS | AVQ_TEXT_EQUALS_BY_BYTES;

constexpr Family kFamilies[] = {
    {"text{like,nlike}", Like, 10, 0, kRules, 0b10},
    {"textic{like,nlike}", LikeInAnyCase, 12, 0, kRules | AVQ_TEXT_CASES_ASCII, 0b10},
};

}  // namespace

Families LikeKernels() { return kFamilies; }

}  // namespace avq::engine

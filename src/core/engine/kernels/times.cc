// Casts, arithmetic and mixed comparisons of dates, timestamps and intervals.
#include "core/engine/kernels/calendar.h"
#include "core/engine/kernels/comparisons.h"
#include "core/engine/kernels/numbers.h"

namespace avq::engine {
namespace {

using Time = std::optional<int64_t>;

Time Ordinary(Time time) { return time && IsOrdinary(*time) ? time : std::nullopt; }

// Reads an argument that is a date or a timestamp.
class Times {
 public:
  explicit Times(Vector& argument)
      : values_(argument.integers()), are_dates_(argument.type().length == 4) {}

  Time operator[](uint32_t row) const {
    if (!are_dates_) return Ordinary(values_[row]);
    return IsOrdinaryDay(values_[row]) ? Time(values_[row] * kDay) : std::nullopt;
  }

 private:
  const int64_t* values_;
  bool are_dates_;
};

enum Shift : uint8_t { kAsItIs, kToInstant, kToLocal };
enum Piece : uint8_t { kWhole, kDate, kTimeOfDay };

template <Shift kShift, Piece kPiece>
bool Cast(Call& call) {
  return call.ForEachRow([times = Times(call[0]), &zone = call.Kept<Zone>()](uint32_t row) -> Time {
    Time time = times[row];
    if (time && kShift != kAsItIs)
      time = kShift == kToLocal ? zone.ToLocal(*time) : zone.ToInstant(*time);
    if (!time || kPiece == kWhole) return time;
    const int64_t day = FloorQuotient(*time, kDay);
    return kPiece == kDate ? day : *time - day * kDay;
  });
}

// A date and a number of days, added or subtracted, or the difference of two dates.
bool AddDays(Call& call) {
  constexpr Range kOrdinary{kFirstOrdinaryDay, kEndOrdinaryDay - 1};
  const Operand left = IntegersOf(call[0]);
  const Operand right = IntegersOf(call[1]);
  const bool are_dates = call.variant() == 2;
  if (!AllWithin(call, left, kOrdinary) || (are_dates && !AllWithin(call, right, kOrdinary)))
    return false;
  const std::optional<Range> bounds =
      Calculate(call, call.variant() == 0 ? Arithmetic::kAdd : Arithmetic::kSubtract, left, right,
                are_dates ? LimitsOf(4) : kOrdinary, call.out().StartIntegers(call.size()));
  if (bounds) call.out().SetBounds(*bounds);
  return bounds.has_value();
}

// Months and days are added to the local time, one after the other.
Time Later(Time time, Interval span, int64_t sign, Zone* zone) {
  constexpr int32_t kMostMonths = 12 * 10'000;
  if (span.months < -kMostMonths || span.months > kMostMonths || !IsOrdinaryDay(span.days) ||
      !IsOrdinary(span.time))
    return std::nullopt;
  const auto move = [&](auto later) {
    if (time && zone != nullptr) time = zone->ToLocal(*time);
    if (time) time = Ordinary(later(*time));
    if (time && zone != nullptr) time = Ordinary(zone->ToInstant(*time));
  };
  if (span.months != 0) move([&](int64_t local) { return AddMonths(local, sign * span.months); });
  if (span.days != 0) move([&](int64_t local) { return local + sign * span.days * kDay; });
  return time ? Ordinary(*time + sign * span.time) : time;
}

template <bool kHasZone>
bool AddInterval(Call& call) {
  return call.ForEachRow([times = Times(call[0]), spans = call[1].datums(),
                          sign = call.variant() == 0 ? 1 : -1,
                          zone = kHasZone ? &call.Kept<Zone>() : nullptr](uint32_t row) {
    return Later(times[row], IntervalOf(spans[row]), sign, zone);
  });
}

bool Difference(Call& call) {
  return call.ForEachRow(
      [&, left = Times(call[0]), right = Times(call[1])](uint32_t row) -> std::optional<Datum> {
        const Time later = left[row];
        const Time earlier = right[row];
        if (!later || !earlier) return std::nullopt;
        const int64_t time = *later - *earlier;
        uint8_t* room = call.out().arena().Allocate(sizeof(Interval));
        Store(room, Interval{time % kDay, static_cast<int32_t>(time / kDay), 0});
        return AddressDatum(room);
      });
}

// A month counts as 30 days.
bool CompareIntervals(Call& call) {
  const auto length = [](Datum datum) {
    const Interval span = datum != 0 ? IntervalOf(datum) : Interval{};
    return Int128{span.months * int64_t{30} + span.days} * kDay + span.time;
  };
  const Datum* left = call[0].datums();
  const Datum* right = call[1].datums();
  Words signs;
  for (uint32_t row = 0; row < call.size(); ++row) {
    const Int128 excess = length(left[row]) - length(right[row]);
    signs[row] = (excess > 0) - (excess < 0);
  }
  return CompareIntegers(call, signs.data(), kZeros.data());
}

// A date that is too late for a timestamp lies between the last of those and infinity.
const int64_t* ComparableTimes(Vector& times, Words& room) {
  constexpr int64_t kEndOfTimestamps = 106'751'983;
  const int64_t* values = times.integers();
  if (times.type().length == 8) return values;
  Fill(room.data(), times.size(), [=](size_t row) {
    const int64_t day = values[row];
    return day == INT32_MIN   ? INT64_MIN
           : day == INT32_MAX ? INT64_MAX
                              : std::min(day, kEndOfTimestamps) * kDay;
  });
  return room.data();
}

bool CompareWithDates(Call& call) {
  Words room;
  return CompareIntegers(call, ComparableTimes(call[0], room), ComparableTimes(call[1], room));
}

// One side is a timestamptz.
template <size_t kLocalSide>
bool CompareInZone(Call& call) {
  const Times locals(call[kLocalSide]);
  Zone& zone = call.Kept<Zone>();
  Words instants;
  for (uint32_t row = 0; row < call.size(); ++row) {
    const Time local = IsNull(call.nulls(), row) ? 0 : locals[row];
    const Time instant = local ? zone.ToInstant(*local) : local;
    if (!instant) return false;
    instants[row] = *instant;
  }
  return kLocalSide == 0 ? CompareIntegers(call, instants.data(), call[1].integers())
                         : CompareIntegers(call, call[0].integers(), instants.data());
}

constexpr Family kFamilies[] = {
    {"date_timestamp", Cast<kAsItIs, kWhole>, 1},
    {"timestamp_date", Cast<kAsItIs, kDate>, 1.5F},
    {"timestamp_time", Cast<kAsItIs, kTimeOfDay>, 1.5F},
    {"{date,timestamp}_timestamptz", Cast<kToInstant, kWhole>, 3},
    {"timestamptz_timestamp", Cast<kToLocal, kWhole>, 3},
    {"timestamptz_date", Cast<kToLocal, kDate>, 3},
    {"timestamptz_time", Cast<kToLocal, kTimeOfDay>, 3},
    {"date_{pli,mii,mi}", AddDays, 0.4F},
    {"{date,timestamp}_{pl,mi}_interval", AddInterval<false>, 4},
    {"timestamptz_{pl,mi}_interval", AddInterval<true>, 8},
    {"timestamp_mi", Difference, 3},
    {"interval_{eq,ne,lt,ge,gt,le}", CompareIntervals, 3, kTotal},
    {"date_{eq,ne,lt,ge,gt,le}_timestamp timestamp_{eq,ne,lt,ge,gt,le}_date", CompareWithDates, 1,
     kTotal},
    {"{date,timestamp}_{eq,ne,lt,ge,gt,le}_timestamptz", CompareInZone<0>, 3},
    {"timestamptz_{eq,ne,lt,ge,gt,le}_date timestamptz_{eq,ne,lt,ge,gt,le}_timestamp",
     CompareInZone<1>, 3},
};

}  // namespace

Families TimeKernels() { return kFamilies; }

}  // namespace avq::engine

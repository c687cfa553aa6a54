// extract, date_part, date_trunc and date_bin. Most of their results stay the same for a while, so
// neighbouring rows of a table that is in the order of time share the work.
#include "core/engine/kernels/calendar.h"
#include "core/engine/kernels/numbers.h"

namespace avq::engine {
namespace {

// A result, and times that are known to have it.
struct Step {
  int64_t result;
  Period period;
};

using MaybeStep = std::optional<Step>;

// Returns the bounds of the results that it did not leave to the server.
template <typename StepAt>
Range FillBySteps(Call& call, const int64_t* times, StepAt step_at) {
  Step step{0, {0, 0}};
  Range bounds{INT64_MAX, INT64_MIN};
  call.ForEachRow([&](uint32_t row) -> std::optional<Datum> {
    const int64_t time = times[row];
    if (time < step.period.first || time >= step.period.end) {
      const MaybeStep found = IsOrdinary(time) ? step_at(time) : std::nullopt;
      if (!found) return std::nullopt;
      step = *found;
      step.period.end = std::min(step.period.end, kEndOrdinaryDay * kDay);
      step.period.first = std::max(step.period.first, kFirstOrdinaryDay * kDay);
      bounds = {std::min(bounds.lowest, step.result), std::max(bounds.highest, step.result)};
    }
    return step.result;
  });
  return bounds.lowest <= bounds.highest ? bounds : Range{0, 0};
}

// Calls step_at(local time, offset), and gives its period in instants. The zone may be null.
template <typename StepAt>
MaybeStep InZone(Zone* zone, int64_t instant, StepAt step_at) {
  if (zone == nullptr) return step_at(instant, 0);
  const AvqZoneStretch* found = zone->StretchAt(instant);
  if (found == nullptr || !IsOrdinary(instant + found->offset)) return std::nullopt;
  const AvqZoneStretch stretch = *found;
  MaybeStep step = step_at(instant + stretch.offset, stretch.offset);
  if (step) {
    step->period = {std::max(step->period.first - stretch.offset, stretch.first),
                    std::min(step->period.end - stretch.offset, stretch.end)};
  }
  return step;
}

struct Settings {
  explicit Settings(Call& call) : unit(UnitNamed(Contents(call[0].datums()[0]))) {}

  std::optional<Unit> unit;
  Zone zone;
};

bool Truncate(Call& call) {
  auto& settings = call.Kept<Settings>(call);
  if (!settings.unit || *settings.unit > Unit::kMillennium) return false;
  const Unit unit = *settings.unit;
  Zone* zone = call.variant() == 1 ? &settings.zone : nullptr;
  const Range bounds = FillBySteps(call, call[1].integers(), [=](int64_t time) {
    return InZone(zone, time, [=](int64_t local, int64_t offset) -> MaybeStep {
      const Period period = PeriodAround(local, unit);
      if (!IsOrdinary(period.first)) return std::nullopt;
      if (zone == nullptr || unit < Unit::kDay) return Step{period.first - offset, period};
      const std::optional<int64_t> start = zone->ToInstant(period.first);
      return start ? MaybeStep({*start, period}) : std::nullopt;
    });
  });
  if (call.doubts().empty()) call.out().SetBounds(bounds);
  return true;
}

bool Bin(Call& call) {
  const Interval stride = IntervalOf(call[0].datums()[0]);
  const int64_t origin = call[2].integers()[0];
  const Int128 length = Int128{stride.days} * kDay + stride.time;
  if (stride.months != 0 || !IsOrdinaryDay(stride.days) || length <= 0 ||
      length > kEndOrdinaryDay * kDay || !IsOrdinary(origin))
    return false;
  const Range bounds = FillBySteps(call, call[1].integers(), [=](int64_t time) -> MaybeStep {
    const auto step = static_cast<int64_t>(length);
    const int64_t first = origin + FloorQuotient(time - origin, step) * step;
    // Minor versions differ on the start of a bin that lies before the origin.
    const int64_t first_sure = first < origin ? first + 1 : first;
    if (!IsOrdinary(first) || time < first_sure) return std::nullopt;
    return Step{first, {first_sure, first + step}};
  });
  if (call.doubts().empty()) call.out().SetBounds(bounds);
  return true;
}

int64_t PartOfDay(int64_t day, Unit unit) {
  if (unit == Unit::kDayOfWeek) return (WeekdayOf(day) + 1) % 7;
  if (unit == Unit::kIsoDayOfWeek) return WeekdayOf(day) + 1;
  // A week belongs to the year of its Thursday.
  if (unit == Unit::kWeek || unit == Unit::kIsoYear) day += 3 - WeekdayOf(day);
  const Date date = DateOf(day);
  switch (unit) {
    case Unit::kDay:
      return date.day;
    case Unit::kWeek:
      return (day - FirstDayOf(date.year, 1)) / 7 + 1;
    case Unit::kDayOfYear:
      return day - FirstDayOf(date.year, 1) + 1;
    case Unit::kMonth:
      return date.month;
    case Unit::kQuarter:
      return (date.month + 2) / 3;
    case Unit::kDecade:
      return date.year / 10;
    case Unit::kCentury:
      return (date.year + 99) / 100;
    case Unit::kMillennium:
      return (date.year + 999) / 1000;
    default:
      return date.year;
  }
}

// Seconds and less, and the epoch, are in microseconds.
Step PartOf(int64_t time, Unit unit) {
  if (unit == Unit::kEpoch) return {time - kUnixEpoch, {time, time + 1}};
  const int64_t day = FloorQuotient(time, kDay);
  const int64_t of_day = time - day * kDay;
  if (unit <= Unit::kSecond) return {of_day % kMinute, {time, time + 1}};
  if (unit == Unit::kMinute) return {of_day / kMinute % 60, PeriodAround(time, Unit::kMinute)};
  if (unit == Unit::kHour) return {of_day / kHour, PeriodAround(time, Unit::kHour)};
  return {PartOfDay(day, unit), {day * kDay, (day + 1) * kDay}};
}

uint32_t ScaleOf(Unit unit) {
  return unit == Unit::kSecond || unit == Unit::kEpoch ? 6 : unit == Unit::kMillisecond ? 3 : 0;
}

// With the server's roundings.
double AsFloat(int64_t part, Unit unit) {
  const auto divisor = static_cast<double>(kPowersOfTen[ScaleOf(unit)]);
  if (unit != Unit::kSecond && unit != Unit::kMillisecond)
    return static_cast<double>(part) / divisor;
  const int64_t fraction = part % kSecond;
  return static_cast<double>(part - fraction) / divisor + static_cast<double>(fraction) / divisor;
}

bool GiveParts(Call& call, const int64_t* times, Zone* zone, Unit unit, bool drops_fraction) {
  const bool is_float = call.out().type().kind == AVQ_KIND_FLOAT;
  const Range bounds = FillBySteps(call, times, [=](int64_t time) {
    return InZone(zone, time, [=](int64_t local, int64_t /*offset*/) {
      Step step = PartOf(local, unit);
      if (drops_fraction) step.result /= kSecond;
      if (is_float) step.result = static_cast<int64_t>(DatumOf(AsFloat(step.result, unit)));
      return MaybeStep(step);
    });
  });
  if (is_float) return true;
  if (!call.doubts().empty()) return false;
  const int64_t* parts = call.out().integers();
  std::copy_n(parts, call.size(),
              call.out().StartDecimals(call.size(), drops_fraction ? 0 : ScaleOf(unit)));
  call.out().SetBounds(bounds);
  return true;
}

bool Extract(Call& call) {
  auto& settings = call.Kept<Settings>(call);
  if (!settings.unit) return false;
  const bool is_local = call.variant() == 1 && settings.unit != Unit::kEpoch;
  return GiveParts(call, call[1].integers(), is_local ? &settings.zone : nullptr, *settings.unit,
                   false);
}

bool ExtractFromDate(Call& call) {
  const std::optional<Unit> unit = call.Kept<Settings>(call).unit;
  if (!unit || *unit < Unit::kDay) return false;
  Words times;
  Fill(times.data(), call.size(), [days = call[1].integers()](size_t row) {
    return std::clamp(days[row], kFirstOrdinaryDay - 1, kEndOrdinaryDay) * kDay;
  });
  return GiveParts(call, times.data(), nullptr, *unit, unit == Unit::kEpoch);
}

// Only the epoch, and only of intervals without months, such as those between two timestamps.
bool ExtractFromInterval(Call& call) {
  if (call.Kept<Settings>(call).unit != Unit::kEpoch) return false;
  const bool is_float = call.out().type().kind == AVQ_KIND_FLOAT;
  const Datum* intervals = call[1].datums();
  int64_t* out = is_float ? call.out().StartIntegers(call.size())
                          : call.out().StartDecimals(call.size(), ScaleOf(Unit::kEpoch));
  for (uint32_t row = 0; row < call.size(); ++row) {
    const Interval span = intervals[row] != 0 ? IntervalOf(intervals[row]) : Interval{};
    if (span.months != 0 || !IsOrdinaryDay(span.days) || !IsOrdinary(span.time)) return false;
    const double seconds = static_cast<double>(span.time) / kSecond + span.days * 86'400.0;
    out[row] = is_float ? static_cast<int64_t>(DatumOf(seconds)) : span.days * kDay + span.time;
  }
  return true;
}

constexpr Family kFamilies[] = {
    {"{timestamp,timestamptz}_trunc", Truncate, 2, 0, 0, 0b1},
    {"{timestamp,timestamptz}_bin", Bin, 2, 0, 0, 0b101},
    {"extract_{timestamp,timestamptz} {timestamp,timestamptz}_part", Extract, 3, 0, 0, 0b1},
    {"extract_date", ExtractFromDate, 8, 0, 0, 0b1},
    {"extract_interval interval_part", ExtractFromInterval, 3, 0, 0, 0b1},
};

}  // namespace

Families TimePartKernels() { return kFamilies; }

}  // namespace avq::engine

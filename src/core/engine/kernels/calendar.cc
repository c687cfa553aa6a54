#include "core/engine/kernels/calendar.h"

#include <string>

#include "core/engine/host.h"
#include "core/engine/kernels/numbers.h"

namespace avq::engine {
namespace {

// Years are counted from March here, so that a leap day is a year's last.
constexpr int64_t kFirstOfMarch = 60;  // in 2000
constexpr int64_t kDaysIn400Years = 146'097;
constexpr int64_t kDaysIn4Years = 1461;

// Five months from March or from August have 153 days.
int64_t DaysBefore(int64_t month_from_march) { return (153 * month_from_march + 2) / 5; }

Period PeriodOfLength(int64_t time, int64_t length) {
  const int64_t first = FloorQuotient(time, length) * length;
  return {first, first + length};
}

// Such periods start at the months that lie `shift` after a multiple of their length.
Period PeriodOfMonths(int64_t time, int64_t months, int64_t shift = 0) {
  const Date date = DateOf(FloorQuotient(time, kDay));
  const int64_t first = (date.year * 12 + date.month - 1 - shift) / months * months + shift;
  return {FirstDayOf(0, first + 1) * kDay, FirstDayOf(0, first + months + 1) * kDay};
}

}  // namespace

Date DateOf(int64_t day) {
  const int64_t quarter_days = 4 * (day - kFirstOfMarch) + 3;
  const int64_t century = FloorQuotient(quarter_days, kDaysIn400Years);
  const int64_t of_century = (quarter_days - century * kDaysIn400Years) | 3;
  const int64_t of_year = of_century % kDaysIn4Years / 4;
  const int64_t month = (5 * of_year + 2) / 153;
  const int64_t is_next_year = month >= 10 ? 1 : 0;
  return {2000 + 100 * century + of_century / kDaysIn4Years + is_next_year,
          month + 3 - 12 * is_next_year, of_year - DaysBefore(month) + 1};
}

int64_t FirstDayOf(int64_t year, int64_t month) {
  const int64_t months = (year - 2000) * 12 + month - 3;
  const int64_t years = FloorQuotient(months, 12);
  const int64_t leap_days =
      FloorQuotient(years, 4) - FloorQuotient(years, 100) + FloorQuotient(years, 400);
  return kFirstOfMarch + 365 * years + leap_days + DaysBefore(months - 12 * years);
}

// The year 2000 began on a Saturday.
int64_t WeekdayOf(int64_t day) { return day + 5 - 7 * FloorQuotient(day + 5, 7); }

int64_t AddMonths(int64_t time, int64_t months) {
  const int64_t day = FloorQuotient(time, kDay);
  const Date date = DateOf(day);
  const int64_t later = std::min(FirstDayOf(date.year, date.month + months) + date.day,
                                 FirstDayOf(date.year, date.month + months + 1)) -
                        1;
  return time + (later - day) * kDay;
}

std::optional<Unit> UnitNamed(Bytes name) {
  constexpr std::string_view kNames[] = {
      "microsecond", "millisecond", "second",  "minute", "hour",    "day",
      "week",        "month",       "quarter", "year",   "decade",  "century",
      "millennium",  "dow",         "isodow",  "doy",    "isoyear", "epoch"};
  std::string lowered(name.begin(), name.end());
  for (char& letter : lowered)
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  for (size_t i = 0; i < std::size(kNames); ++i) {
    const auto unit = static_cast<Unit>(i);
    const bool has_plural = unit <= Unit::kDecade && unit != Unit::kQuarter;
    if (lowered == kNames[i] || (has_plural && lowered == std::string(kNames[i]) + "s"))
      return unit;
  }
  return std::nullopt;
}

Period PeriodAround(int64_t time, Unit unit) {
  switch (unit) {
    case Unit::kMillisecond:
      return PeriodOfLength(time, 1000);
    case Unit::kSecond:
      return PeriodOfLength(time, kSecond);
    case Unit::kMinute:
      return PeriodOfLength(time, kMinute);
    case Unit::kHour:
      return PeriodOfLength(time, kHour);
    case Unit::kDay:
      return PeriodOfLength(time, kDay);
    case Unit::kWeek: {
      const int64_t day = FloorQuotient(time, kDay);
      const int64_t monday = day - WeekdayOf(day);
      return {monday * kDay, (monday + 7) * kDay};
    }
    case Unit::kMonth:
      return PeriodOfMonths(time, 1);
    case Unit::kQuarter:
      return PeriodOfMonths(time, 3);
    case Unit::kYear:
      return PeriodOfMonths(time, 12);
    case Unit::kDecade:
      return PeriodOfMonths(time, 120);
    case Unit::kCentury:
      return PeriodOfMonths(time, 1200, 12);
    case Unit::kMillennium:
      return PeriodOfMonths(time, 12'000, 12);
    default:
      AVQ_ASSERT(unit == Unit::kMicrosecond);
      return {time, time + 1};
  }
}

const AvqZoneStretch* Zone::StretchAt(int64_t instant) {
  constexpr size_t kMostKnown = 1024;
  if (instant >= latest_.first && instant < latest_.end) return &latest_;
  const auto after = [&](int64_t time) {
    return std::ranges::upper_bound(known_, time, {}, &AvqZoneStretch::end);
  };
  if (const auto found = after(instant); found != known_.end() && found->first <= instant) {
    latest_ = *found;
    return &latest_;
  }
  CheckHost(Host().zone_stretch(instant, &latest_));
  if (instant < latest_.first || instant >= latest_.end) return nullptr;
  if (known_.size() == kMostKnown) known_.clear();
  known_.insert(after(latest_.end - 1), latest_);
  return &latest_;
}

std::optional<int64_t> Zone::ToLocal(int64_t instant) {
  const AvqZoneStretch* stretch = StretchAt(instant);
  if (stretch == nullptr || !IsOrdinary(instant + stretch->offset)) return std::nullopt;
  return instant + stretch->offset;
}

// The server looks at the first change after a day before. It alone decides a local time that the
// change skips or repeats.
std::optional<int64_t> Zone::ToInstant(int64_t local) {
  const AvqZoneStretch* stretch = StretchAt(local - kDay);
  if (stretch == nullptr) return std::nullopt;
  const AvqZoneStretch before = *stretch;
  const int64_t early = local - before.offset;
  if (std::max(local + kDay, early) < before.end) return early;

  const AvqZoneStretch* after = StretchAt(before.end);
  if (after == nullptr || after->offset == before.offset) return std::nullopt;
  const int64_t late = local - after->offset;
  if (std::max(early, late) < before.end) return early;
  return std::min(early, late) >= before.end + kSecond ? std::optional(late) : std::nullopt;
}

}  // namespace avq::engine

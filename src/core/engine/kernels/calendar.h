// The server's dates and timestamps: days and microseconds from the start of the year 2000, in the
// Gregorian calendar. Kernels take only the ordinary ones, of the years 1 to 9999.
#ifndef AVQ_CORE_ENGINE_KERNELS_CALENDAR_H
#define AVQ_CORE_ENGINE_KERNELS_CALENDAR_H

#include <optional>
#include <vector>

#include "core/engine/data/values.h"

namespace avq::engine {

inline constexpr int64_t kSecond = 1'000'000;
inline constexpr int64_t kMinute = 60 * kSecond;
inline constexpr int64_t kHour = 60 * kMinute;
inline constexpr int64_t kDay = 24 * kHour;
inline constexpr int64_t kUnixEpoch = -10'957 * kDay;

inline constexpr int64_t kFirstOrdinaryDay = -730'119;
inline constexpr int64_t kEndOrdinaryDay = 2'921'940;

inline bool IsOrdinaryDay(int64_t day) { return day >= kFirstOrdinaryDay && day < kEndOrdinaryDay; }
inline bool IsOrdinary(int64_t time) {
  return time >= kFirstOrdinaryDay * kDay && time < kEndOrdinaryDay * kDay;
}

struct Date {
  int64_t year;
  int64_t month;  // this and the day count from 1
  int64_t day;
};

Date DateOf(int64_t day);
// The month may lie outside the year.
int64_t FirstDayOf(int64_t year, int64_t month);
// Monday is 0.
int64_t WeekdayOf(int64_t day);
// A day that the new month lacks becomes its last.
int64_t AddMonths(int64_t time, int64_t months);

struct Interval {
  int64_t time;
  int32_t days;
  int32_t months;
};

inline Interval IntervalOf(Datum datum) { return Load<Interval>(AddressOf(datum)); }

// From the shortest. Those after kMillennium are not lengths of time.
enum class Unit : uint8_t {
  kMicrosecond,
  kMillisecond,
  kSecond,
  kMinute,
  kHour,
  kDay,
  kWeek,
  kMonth,
  kQuarter,
  kYear,
  kDecade,
  kCentury,
  kMillennium,
  kDayOfWeek,
  kIsoDayOfWeek,
  kDayOfYear,
  kIsoYear,
  kEpoch,
};

// Knows the singular and the plural of each name, in any case.
std::optional<Unit> UnitNamed(Bytes name);

// The times from `first` up to `end`.
struct Period {
  int64_t first;
  int64_t end;
};

// The hour, the month or the like around an ordinary time. The unit is a length of time.
Period PeriodAround(int64_t time, Unit unit);

// The session's time zone, as far as it has been asked for.
class Zone {
 public:
  // Each takes an ordinary time, and gives nothing if the server must decide.
  const AvqZoneStretch* StretchAt(int64_t instant);
  std::optional<int64_t> ToLocal(int64_t instant);
  std::optional<int64_t> ToInstant(int64_t local);

 private:
  AvqZoneStretch latest_{};
  std::vector<AvqZoneStretch> known_;  // by their ends
};

}  // namespace avq::engine

#endif

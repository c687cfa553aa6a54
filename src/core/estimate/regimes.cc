// Splits strata in two, again and again, for as long as the sides differ by more than noise.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "core/avq_estimate.h"
#include "core/base/error.h"

namespace avq {
namespace {

using Point = std::vector<double>;
using Members = std::vector<uint32_t>;

double SquaredDistance(std::span<const double> left, std::span<const double> right) {
  return std::inner_product(left.begin(), left.end(), right.begin(), 0.0, std::plus(),
                            [](double a, double b) { return (a - b) * (a - b); });
}

double Sum(std::span<const double> point) { return std::reduce(point.begin(), point.end()); }

class Grouping {
 public:
  explicit Grouping(const AvqStrata& strata) : strata_(strata) {}

  std::vector<Members> Find() const {
    Members tried;
    for (uint32_t stratum = 0; stratum < strata_.count; ++stratum)
      if (strata_.weights[stratum] > 0) tried.push_back(stratum);
    if (tried.empty()) return {};

    const double total = Weight(tried) * Sum(Mean(tried));
    std::vector<Members> groups{tried};
    for (size_t next = 0; next < groups.size() && groups.size() < AVQ_MAX_REGIMES;) {
      auto [left, right] = Halve(groups[next]);
      if (!Differ(groups[next], left, right, total)) {
        ++next;
        continue;
      }
      groups.erase(groups.begin() + static_cast<ptrdiff_t>(next));
      groups.push_back(std::move(left));
      groups.push_back(std::move(right));
    }
    return groups;
  }

  void Describe(const Members& group, uint32_t index, AvqRegimes& regimes) const {
    const Point mean = Mean(group);
    double squares = 0;
    for (const uint32_t stratum : group) {
      regimes.of_stratum[stratum] = index;
      squares += strata_.weights[stratum] * std::pow(Sum(At(stratum)) - Sum(mean), 2);
    }
    regimes.fraction[index] = Sum(mean);
    regimes.relative_deviation[index] =
        Sum(mean) > 0 ? std::sqrt(squares / Weight(group)) / Sum(mean) : 0;
    regimes.typical_stratum[index] = *std::ranges::min_element(group, {}, [&](uint32_t stratum) {
      return SquaredDistance(Mean(Neighbourhood(stratum)), mean);
    });
  }

 private:
  std::span<const double> At(uint32_t stratum) const {
    return {strata_.fractions + size_t{stratum} * strata_.column_count, strata_.column_count};
  }

  Members Neighbourhood(uint32_t stratum) const {
    Members near{stratum};
    if (stratum > 0) near.push_back(stratum - 1);
    if (stratum + 1 < strata_.count) near.push_back(stratum + 1);
    return near;
  }

  double Weight(const Members& members) const {
    double weight = 0;
    for (const uint32_t stratum : members) weight += strata_.weights[stratum];
    return weight;
  }

  Point Mean(const Members& members) const {
    const double weight = Weight(members);
    Point mean(strata_.column_count);
    for (const uint32_t stratum : members) {
      for (size_t column = 0; column < mean.size(); ++column)
        mean[column] += At(stratum)[column] * strata_.weights[stratum] / weight;
    }
    return mean;
  }

  double Scatter(const Members& members) const {
    const Point mean = Mean(members);
    double scatter = 0;
    for (const uint32_t stratum : members)
      scatter += strata_.weights[stratum] * SquaredDistance(At(stratum), mean);
    return scatter;
  }

  Point FarthestFrom(const Point& point, const Members& members) const {
    const auto farthest = At(*std::ranges::max_element(
        members, {}, [&](uint32_t stratum) { return SquaredDistance(At(stratum), point); }));
    return {farthest.begin(), farthest.end()};
  }

  // Two means, starting from the extremes.
  std::pair<Members, Members> Halve(const Members& members) const {
    constexpr int kRounds = 4;
    Point left_centre = FarthestFrom(Mean(members), members);
    Point right_centre = FarthestFrom(left_centre, members);
    Members left;
    Members right;
    for (int round = 0; round < kRounds; ++round) {
      left.clear();
      right.clear();
      for (const uint32_t stratum : members) {
        const bool is_left =
            SquaredDistance(At(stratum), left_centre) <= SquaredDistance(At(stratum), right_centre);
        (is_left ? left : right).push_back(stratum);
      }
      if (left.empty() || right.empty()) break;
      left_centre = Mean(left);
      right_centre = Mean(right);
    }
    return {left, right};
  }

  // Halving mere noise removes at most about two thirds of its scatter.
  bool Differ(const Members& all, const Members& left, const Members& right, double total) const {
    if (left.empty() || right.empty()) return false;
    const Point left_mean = Mean(left);
    const Point right_mean = Mean(right);
    const double gap =
        std::inner_product(left_mean.begin(), left_mean.end(), right_mean.begin(), 0.0, std::plus(),
                           [](double a, double b) { return std::abs(a - b); });
    const double relative_gap = gap / Sum(Mean(all));
    const double scatter_left = (Scatter(left) + Scatter(right)) / Scatter(all);
    const bool matters = gap * std::min(Weight(left), Weight(right)) >= 0.015 * total;
    return matters && (scatter_left <= 0.2 || (scatter_left <= 0.6 && relative_gap >= 0.3));
  }

  const AvqStrata& strata_;
};

}  // namespace
}  // namespace avq

AvqStatus avq_find_regimes(const AvqStrata* strata, AvqRegimes* regimes) noexcept {
  return avq::Guarded([&] {
    avq::CheckArgument(strata->count <= AVQ_MAX_STRATA, "too many strata");
    const avq::Grouping grouping(*strata);
    *regimes = {};
    for (const avq::Members& group : grouping.Find())
      grouping.Describe(group, regimes->count++, *regimes);
  });
}

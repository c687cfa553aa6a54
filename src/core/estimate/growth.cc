// From a sample to the whole.
#include <algorithm>
#include <cmath>

#include "core/avq_estimate.h"

// Fixed costs, such as a small dictionary, thin out as 1 / rows. Sorting saves, and a dictionary
// that is still filling costs, in proportion to log(rows). The truth is mostly between the two.
AvqGuess avq_extrapolate_size(double of_quarter, double of_whole, double growth) noexcept {
  if (growth <= 1 || of_quarter <= 0 || of_whole <= 0) return {of_whole, 0};
  const double fall = std::max(of_quarter - of_whole, 0.0);
  const double if_fixed = std::max(of_whole - fall / 3 * (1 - 1 / growth), of_whole / growth);
  const double quadruplings = std::log2(growth) / 2;
  const double if_steady =
      std::max(of_whole * std::pow(of_whole / (of_whole + fall), quadruplings), of_whole / growth);
  return {(if_fixed + if_steady) / 2, std::abs(if_fixed - if_steady) / 2};
}

// Robbins's rule: keys that were seen n times come again at (n + 1) times the number that were seen
// n + 1 times, over their own number.
double avq_rare_key_places(const double* keys_in, double growth) noexcept {
  double keys = 0;
  double seen = 0;
  double expected_again = 0;
  for (int runs = 1; runs <= AVQ_MAX_RARE_RUNS; ++runs) {
    keys += keys_in[runs];
    seen += runs * keys_in[runs];
    expected_again += (runs + 1) * keys_in[runs + 1];
  }
  return keys == 0 ? 1 : (seen + (growth - 1) * expected_again) / keys;
}

#include "core/avq_estimate.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>

namespace avq::test {
namespace {

constexpr uint32_t kStrata = 24;

AvqRegimes RegimesOf(const std::function<std::array<double, 2>(uint32_t)>& fractions_of) {
  const std::vector<double> weights(kStrata, 1);
  std::vector<double> fractions;
  for (uint32_t stratum = 0; stratum < kStrata; ++stratum)
    std::ranges::copy(fractions_of(stratum), std::back_inserter(fractions));
  const AvqStrata strata{kStrata, 2, weights.data(), fractions.data()};
  AvqRegimes regimes;
  EXPECT_EQ(avq_find_regimes(&strata, &regimes), AVQ_OK);
  return regimes;
}

TEST(Estimate, NoiseIsOneRegime) {
  for (uint64_t seed = 0; seed < 50; ++seed) {
    std::mt19937_64 random(seed);
    std::normal_distribution<double> noisy(0.1, 0.008);
    const AvqRegimes regimes = RegimesOf([&](uint32_t) {
      return std::array{noisy(random), noisy(random)};
    });
    EXPECT_EQ(regimes.count, 1U);
    EXPECT_NEAR(regimes.fraction[0], 0.2, 0.01);
  }
}

TEST(Estimate, ColumnsThatTradePlacesAreTwoRegimes) {
  const AvqRegimes regimes = RegimesOf([](uint32_t stratum) {
    return stratum < 8 ? std::array{0.1, 0.2} : std::array{0.2, 0.1};
  });
  ASSERT_EQ(regimes.count, 2U);
  EXPECT_NE(regimes.of_stratum[7], regimes.of_stratum[8]);
  EXPECT_LT(regimes.typical_stratum[regimes.of_stratum[0]], 7U);
  EXPECT_GT(regimes.typical_stratum[regimes.of_stratum[23]], 8U);
}

TEST(Estimate, ExtrapolationBracketsFixedCosts) {
  const auto row_size = [](double rows) { return 4 + 20000 / rows; };
  const AvqGuess guess = avq_extrapolate_size(row_size(8000), row_size(32000), 4);
  EXPECT_NEAR(guess.value, row_size(128000), 1.001 * guess.deviation);
  EXPECT_LT(guess.value, row_size(32000));
}

TEST(Estimate, RareKeysOfUniformData) {
  // Each key is in 30 places, and a hundredth of the table is sampled.
  std::array<double, AVQ_MAX_RARE_RUNS + 2> keys_in{};
  for (size_t runs = 1; runs < keys_in.size(); ++runs)
    keys_in[runs] = 1e5 * std::exp(-0.3) * std::pow(0.3, runs) / std::tgamma(runs + 1);
  EXPECT_NEAR(avq_rare_key_places(keys_in.data(), 100), 30, 1.5);

  const std::array<double, AVQ_MAX_RARE_RUNS + 2> unique{0, 40000};
  EXPECT_EQ(avq_rare_key_places(unique.data(), 100), 1);
}

}  // namespace
}  // namespace avq::test

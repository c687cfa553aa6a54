#include "core/codec/int_codec.h"

#include <gtest/gtest.h>

#include <random>

#include "core/codec/packing.h"

namespace avq {
namespace {

class IntCodecTest : public testing::TestWithParam<bool> {
  void SetUp() override { ForceScalar(GetParam()); }
  void TearDown() override { ForceScalar(false); }
};

// Uniform, rising, in runs, or skewed, with a few outliers.
std::vector<uint32_t> Sequence(std::mt19937& random, size_t length, uint32_t width, int shape) {
  std::vector<uint32_t> values(length);
  uint32_t previous = random();
  for (uint32_t& value : values) {
    value = random() & LowMask(width);
    if (shape == 1) value += previous;
    if (shape == 2 && random() % 9 != 0) value = previous;
    if (shape == 3) value >>= random() % 32;
    if (shape != 0 && random() % 200 == 0) value = random();
    previous = value;
  }
  return values;
}

TEST_P(IntCodecTest, EveryCodecRestoresEveryWidthAndShape) {
  std::mt19937 random(1);
  for (const IntCodec* codec : IntCodecs()) {
    for (uint32_t trial = 0; trial < 33 * 4 * 5; ++trial) {
      const uint32_t length = std::array{1U, 2U, 17U, 1024U, 3073U}[trial % 5];
      const std::vector<uint32_t> values =
          Sequence(random, length, trial % 33, static_cast<int>(trial % 4));
      CodecPolicy policy;
      policy.int_codec = codec->id;
      ByteWriter out;
      EncodeInts(values, policy).WriteTo(out, out);
      out.Extend(AVQ_READ_SLACK);
      const std::vector<uint8_t> bytes(out.bytes().begin(), out.bytes().end());
      ByteReader in(Bytes(bytes).first(bytes.size() - AVQ_READ_SLACK));
      IntSequence sequence(in, in, length);
      ASSERT_EQ(sequence.segment().codec(), codec->id);
      ASSERT_EQ(sequence.DecodeAll(), values) << "trial " << trial;
      for (uint32_t i = 0; sequence.has_random_access() && i < length; i += 7)
        ASSERT_EQ(sequence.At(i), values[i]);
    }
  }
}

TEST_P(IntCodecTest, DigitsAreExactForAnyDivisor) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 2000; ++trial) {
    const uint32_t weight = std::max<uint32_t>(random() >> random() % 32, 1);
    const uint32_t radix = std::max<uint32_t>(random() >> random() % 32, 1);
    std::vector<uint32_t> ordinals{UINT32_MAX, 0, weight, weight - 1,
                                   UINT32_MAX / weight * weight - 1};
    while (ordinals.size() < 35) ordinals.push_back(random());
    std::vector<uint32_t> digits(ordinals.size());
    ActiveKernels().digit(ordinals.data(), weight, radix, digits);
    for (size_t i = 0; i < digits.size(); ++i) ASSERT_EQ(digits[i], ordinals[i] / weight % radix);
  }
}

INSTANTIATE_TEST_SUITE_P(SimdAndScalar, IntCodecTest, testing::Bool());

}  // namespace
}  // namespace avq

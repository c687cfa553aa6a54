#include "core/codec/int_codec.h"

#include <gtest/gtest.h>

#include <random>

#include "core/codec/packing.h"
#include "test_pages.h"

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

// Fetches single values and stretches, from pages that end at any place in the chunks.
void ExpectFetches(const IntCodec& codec, const Segment& segment, Bytes bytes, Ints values,
                   std::mt19937& random) {
  test::TestPages pages(bytes,
                        AVQ_PAGE_BYTES - 1 - random() % std::min<size_t>(bytes.size(), 8000));
  PagedBytes paged;
  paged.Attach(pages.pages());
  const auto span_of = [&](Bytes part) {
    return PagedSpan(paged, part.data() - bytes.data(), part.size());
  };
  for (int trial = 0; trial < 24; ++trial) {
    const uint32_t vector = random() % VectorCount(values.size());
    const Ints expected = VectorOf(values, vector);
    const auto count = static_cast<uint32_t>(expected.size());
    const auto begin =
        static_cast<uint32_t>(trial < 4 ? trial / 2 * (count - 1) : random() % count);
    const Extent wanted{
        begin, begin + 1 + static_cast<uint32_t>(trial % 2 * (random() % (count - begin)))};
    std::vector<uint32_t> fetched(wanted.size());
    codec.fetch(span_of(segment.header()), span_of(segment.Chunk(vector)), count, wanted,
                fetched.data());
    ASSERT_TRUE(std::ranges::equal(fetched, expected.subspan(begin, wanted.size())))
        << CodecName(static_cast<uint32_t>(codec.id)) << " from " << begin << " to " << wanted.end;
  }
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
      ASSERT_NO_FATAL_FAILURE(ExpectFetches(*codec, sequence.segment(), bytes, values, random));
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

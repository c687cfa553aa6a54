#include "core/value/jsonb.h"

#include <gtest/gtest.h>

#include "test_json.h"

namespace avq::test {
namespace {

std::vector<uint8_t> BytesOf(const std::string& text) { return {text.begin(), text.end()}; }

bool FlattensAndRestores(const std::vector<uint8_t>& contents) {
  if (!IsRegularJsonb(contents)) return false;
  std::vector<uint8_t> flat(contents.size() + kMaxFlatHead);
  flat.resize(WriteFlat(ContainerItem(contents), flat.data()) - flat.data());
  std::vector<uint8_t> restored;
  RestoreJsonb(flat, restored);
  EXPECT_EQ(restored, contents);
  EXPECT_LT(flat.size(), contents.size());
  return true;
}

AvqStatus StatusOfRestoring(const std::vector<uint8_t>& flat) {
  std::vector<uint8_t> restored;
  return Guarded([&] { RestoreJsonb(flat, restored); });
}

TEST(JsonbTest, SoundValuesAreFlattened) {
  Random random(1);
  for (int trial = 0; trial < 2000; ++trial)
    EXPECT_TRUE(FlattensAndRestores(BytesOf(JsonArray({AnyJson(random, 3)}).bytes)));
}

TEST(JsonbTest, OtherBytesAreRefusedOrKeptExactly) {
  Random random(2);
  int refused = 0;
  for (int trial = 0; trial < 20000; ++trial) {
    std::vector<uint8_t> contents =
        BytesOf(JsonObject({{"a", AnyJson(random, 2)}, {"b", AnyJson(random, 0)}}).bytes);
    contents[random() % contents.size()] ^= 1U << random() % 8;
    if (trial % 8 == 0) contents.resize(random() % (contents.size() + 4));
    refused += FlattensAndRestores(contents) ? 0 : 1;
  }
  EXPECT_GT(refused, 10000);
}

TEST(JsonbTest, DamagedFlatFormsAreReported) {
  constexpr uint8_t kArrayOfOne = 1 << 3 | 5;
  constexpr uint8_t kNull = 4;
  EXPECT_EQ(StatusOfRestoring({kArrayOfOne, kNull}), AVQ_OK);
  EXPECT_EQ(StatusOfRestoring({kArrayOfOne}), AVQ_CORRUPT);
  EXPECT_EQ(StatusOfRestoring({kArrayOfOne, kNull, kNull}), AVQ_CORRUPT);
  EXPECT_EQ(StatusOfRestoring(std::vector<uint8_t>(60000, kArrayOfOne)), AVQ_CORRUPT);
  EXPECT_EQ(StatusOfRestoring({0xFE, 0xFF, 0xFF, 0xFF, 0x0F}), AVQ_CORRUPT);
}

}  // namespace
}  // namespace avq::test

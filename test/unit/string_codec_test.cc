// Seeded properties of the string codecs: what scans and fetches give back, how little a fetch
// touches, and which codec each shape of data gets.
#include "core/codec/string_codec.h"

#include <gtest/gtest.h>

#include <random>
#include <string>

#include "test_pages.h"

namespace avq::test {
namespace {

using Random = std::mt19937_64;
using Texts = std::vector<std::string>;

std::string Noise(Random& random, size_t size, std::string_view alphabet = {}) {
  std::string text(size, 0);
  for (char& byte : text)
    byte = alphabet.empty() ? static_cast<char>(random()) : alphabet[random() % alphabet.size()];
  return text;
}

std::string Hex(Random& random, size_t size) { return Noise(random, size, "0123456789abcdef"); }

std::string Words(Random& random, size_t count) {
  std::string text;
  while (count-- > 0) {
    std::minstd_rand word(1 + random() % (1 + random() % 500));
    for (size_t i = 2 + word() % 8; i > 0; --i) text += static_cast<char>('a' + word() % 26);
    text += ' ';
  }
  return text;
}

enum Shape {
  kWords,
  kSorted,
  kSessions,
  kEdits,
  kHex,
  kUuids,
  kTimedUuids,
  kPoints,
  kRepeats,
  kExtremes,
  kEmpty,
  kShapes
};

// Changes a stretch of the text, so that neighbours share any amount at either end.
std::string Edit(Random& random, std::string text) {
  const size_t place = random() % (text.size() + 1);
  return text.replace(place, random() % (2 + text.size() / 8), Noise(random, random() % 12, "ab"));
}

Texts MakeTexts(Random& random, int shape, size_t count) {
  Texts texts(count);
  std::string state;
  for (size_t i = 0; i < count; ++i) {
    std::string& text = texts[i];
    if (shape == kWords) text = Words(random, random() % 9);
    if (shape == kSorted) text = "https://" + Words(random, 3);
    if (shape == kSessions && i % 9 == 0) state = Hex(random, 40);
    if (shape == kSessions) text = Words(random, 1) + "in session " + state;
    if (shape == kEdits) text = state = Edit(random, state);
    if (shape == kHex) text = Hex(random, 32);
    if (shape == kUuids) text = Noise(random, 16);
    if (shape == kTimedUuids)
      text = std::string("\1\2\3") + static_cast<char>(i / 256) + static_cast<char>(i) +
             Noise(random, 11);
    if (shape == kPoints)
      text =
          "a header of 20 bytes" + Noise(random, 6) + Noise(random, 2, "@AB") + Noise(random, 19);
    if (shape == kRepeats) text = Hex(random, 30);
    for (int doubling = 0; shape == kRepeats && doubling < 5; ++doubling) text += text;
    if (shape == kExtremes && i % 1000 < 2)
      text =
          i % 2000 < 2 ? Noise(random, kMaxStringSize) : std::string(kMaxStringSize - i % 2, 'x');
  }
  if (shape == kSorted) std::ranges::sort(texts);
  return texts;
}

class CodedTexts {
 public:
  // With `cutter`, vectors have any lengths, as those of a column with NULLs do.
  CodedTexts(Texts texts, std::optional<CodecId> codec, Random* cutter = nullptr)
      : texts_(std::move(texts)) {
    for (const std::string& text : texts_)
      strings_.emplace_back(reinterpret_cast<const uint8_t*>(text.data()), text.size());
    for (Strings rest = strings_; !rest.empty(); rest = rest.subspan(vectors.back().size())) {
      const size_t length = cutter == nullptr ? kVectorSize : kVectorSize >> (*cutter)() % 12;
      vectors.push_back(rest.first(std::min(length, rest.size())));
    }
    CodecPolicy policy;
    policy.string_codec = codec;
    ByteWriter out;
    EncodeStrings(vectors, 0, policy).WriteTo(out, out);
    size = out.size();
    out.Extend(AVQ_READ_SLACK);
    bytes = {out.bytes().begin(), out.bytes().end()};
  }

  StringSequence Open() const {
    ByteReader in(Bytes(bytes).first(size));
    return {in, in, static_cast<uint32_t>(vectors.size())};
  }

  // Returns how many pages it touched.
  size_t Fetch(uint32_t start, uint32_t vector, Extent wanted, StringVector& out) const {
    const Segment segment = Open().segment();
    TestPages pages(Bytes(bytes).first(size), start);
    PagedBytes paged;
    paged.Attach(pages.pages());
    const auto span = [&](Bytes part) {
      return PagedSpan(paged, part.data() - bytes.data(), part.size());
    };
    FindStringCodec(segment.codec())
        .fetch(span(segment.header()), span(segment.Chunk(vector)), count(vector), wanted, out);
    return pages.touched.size();
  }

  uint32_t count(uint32_t vector) const { return static_cast<uint32_t>(vectors[vector].size()); }
  double bytes_each() const {
    return static_cast<double>(size) / static_cast<double>(texts_.size());
  }

  // Some strings of a vector that has any.
  std::pair<uint32_t, Extent> Pick(Random& random, uint32_t most) const {
    uint32_t vector = random() % vectors.size();
    while (count(vector) == 0) ++vector;
    const uint32_t begin = random() % count(vector);
    return {vector, {begin, std::min<uint32_t>(begin + 1 + random() % most, count(vector))}};
  }

  bool Matches(uint32_t vector, Extent wanted, const StringVector& out, uint32_t first) const {
    if (first > wanted.begin || first + out.count() < wanted.end) return false;
    for (uint32_t i = wanted.begin; i < wanted.end; ++i) {
      if (!std::ranges::equal(out[i - first], vectors[vector][i])) return false;
    }
    return true;
  }

  std::vector<Strings> vectors;
  std::vector<uint8_t> bytes;
  size_t size;

 private:
  Texts texts_;
  std::vector<Bytes> strings_;
};

void ExpectRoundTrip(const CodedTexts& coded, Random& random) {
  StringSequence sequence = coded.Open();
  StringVector out;
  for (uint32_t vector = 0; vector < coded.vectors.size(); ++vector) {
    const Extent all{0, coded.count(vector)};
    ASSERT_TRUE(coded.Matches(vector, all, out, sequence.Decode(vector, all.end, all, out)));
  }
  for (int trial = 0; trial < 24; ++trial) {
    const auto [vector, wanted] = coded.Pick(random, trial % 4 == 0 ? 300 : 1);
    const uint32_t first = sequence.Decode(vector, coded.count(vector), wanted, out);
    ASSERT_TRUE(coded.Matches(vector, wanted, out, first));
    // Half of the time, a page ends within the first bytes.
    const auto start = static_cast<uint32_t>(AVQ_PAGE_BYTES - 1 -
                                             random() % (trial % 2 == 0 ? AVQ_PAGE_BYTES : 300));
    StringVector fresh;
    StringVector& fetched = trial % 3 == 0 ? fresh : out;
    coded.Fetch(start, vector, wanted, fetched);
    ASSERT_EQ(fetched.count(), wanted.size());
    ASSERT_TRUE(coded.Matches(vector, wanted, fetched, wanted.begin));
  }
}

TEST(StringCodec, EveryCodecRestoresEveryShape) {
  Random random(1);
  for (const StringCodec* codec : StringCodecs()) {
    for (int shape = 0; shape < kShapes; ++shape) {
      for (const size_t count : {1, 2, 65, 1024, 1500}) {
        SCOPED_TRACE(testing::Message() << CodecName(static_cast<uint32_t>(codec->id)) << ", shape "
                                        << shape << ", " << count);
        const CodedTexts coded(MakeTexts(random, shape, count), codec->id,
                               count == 1024 ? nullptr : &random);
        ASSERT_EQ(coded.Open().segment().codec(), codec->id);
        ExpectRoundTrip(coded, random);
      }
    }
  }
}

TEST(StringCodec, ShapesGetTheirCodecsAndSizes) {
  struct Case {
    Shape shape;
    CodecId codec;
    double bytes_each;
    size_t pages;
  };
  Random random(2);
  for (const Case& expected :
       {Case{kWords, CodecId::kTokens, 6.5, 5}, Case{kSorted, CodecId::kTokens, 4.5, 5},
        Case{kSessions, CodecId::kTokens, 7, 5}, Case{kHex, CodecId::kTokens, 16.7, 5},
        Case{kUuids, CodecId::kVerbatim, 16.01, 3}, Case{kTimedUuids, CodecId::kRecords, 12.4, 4},
        Case{kPoints, CodecId::kRecords, 25.6, 4}, Case{kRepeats, CodecId::kFrames, 45, 4}}) {
    SCOPED_TRACE(expected.shape);
    const CodedTexts coded(
        MakeTexts(random, expected.shape, expected.shape == kRepeats ? 3000 : 30000), std::nullopt);
    EXPECT_EQ(coded.Open().segment().codec(), expected.codec);
    EXPECT_LE(coded.bytes_each(), expected.bytes_each);
    ExpectRoundTrip(coded, random);
    StringVector out;
    for (int trial = 0; trial < 100; ++trial) {
      const auto [vector, wanted] = coded.Pick(random, 1);
      ASSERT_LE(coded.Fetch(random() % AVQ_PAGE_BYTES, vector, wanted, out), expected.pages);
    }
  }
}

TEST(StringCodec, LongValuesThatAreNearlyTheSameShareAHistory) {
  Random random(3);
  Texts texts(500, Hex(random, 4000));
  for (std::string& text : texts) text.replace(random() % 3990, 4, Hex(random, 4));
  const CodedTexts coded(texts, std::nullopt);
  EXPECT_LT(coded.bytes_each(), 45);
  ExpectRoundTrip(coded, random);
}

TEST(StringCodec, ATableOfManyPagesIsFetchedFrom) {
  Random random(4);
  Texts words(6000);
  for (std::string& word : words) word = Noise(random, 3 + random() % 14);
  Texts texts(3000);
  for (std::string& text : texts) {
    for (size_t i = random() % 150; i > 0; --i) text += words[random() % words.size()];
  }
  const CodedTexts coded(texts, CodecId::kTokens);
  EXPECT_GT(coded.Open().segment().header().size(), size_t{5} * AVQ_PAGE_BYTES);
  ExpectRoundTrip(coded, random);
}

// These segments were written by the released encoder, and must never change.
TEST(StringCodec, ReadsEveryCodecOfFormat1) {
  const Texts texts{"",
                    "a road to the north",
                    "a road to the south",
                    "a road to the west",
                    "b",
                    std::string("\1\0\0\x20\1\0\0\x80\0\0\0\x30k", 13),  // jsonb: {"k": true}
                    std::string(70, 'z')};
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): each is too long for a line.
  const std::vector<std::string> segments{
      "0d0094010780c944126818016120726f616420746f20746865206e6f7274686120726f616420746f2074686520"
      "736f7574686120726f616420746f207468652077657374620100002001000080000000306b7a7a7a7a7a7a7a7a"
      "7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a"
      "7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a",
      "0e007c04e00e0007804981106818016120726f616420746f20746865206e6f727468736f757468776573746201"
      "00002001000080000000306b7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a"
      "7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a",
      "0f01460200074328b52ffd2093d50100e402026120726f616420746f20746865206e6f727468736f7577657374"
      "0262020100002001000080000000306b027a020300048736300fd74d26",
      "10014a0204e00e0000074328b52ffd2077d501002403026120726f616420746f20746865206e6f72746802736f"
      "75746802776573740262020100002001000080000000306b027a02010021288002",
      "11019401000780c944126818016120726f616420746f20746865206e6f7274686120726f616420746f20746865"
      "20736f7574686120726f616420746f207468652077657374620100002001000080000000306b7a7a7a7a7a7a7a"
      "7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a"
      "7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a",
      "1200510780c94412681801074728b52ffd208cf5010072440d12c0a703764d492a3800800be77fefef5261a786"
      "d94f9c5d86b6caec6fedbf259ab1efda99972a5af6faa5f1750480e44192922408010087a0200a",
      "13013f00012000073a28b52ffd208a8d01005402006120726f616420746f20746865206e6f727468736f757765"
      "73740062000e086b03007a00030082433f9887eb2613",
  };
  // NOLINTEND(bugprone-suspicious-missing-comma)
  for (size_t i = 0; i < segments.size(); ++i) {
    std::vector<uint8_t> bytes(segments[i].size() / 2 + AVQ_READ_SLACK);
    for (size_t at = 0; at < segments[i].size(); at += 2)
      bytes[at / 2] = static_cast<uint8_t>(std::stoi(segments[i].substr(at, 2), nullptr, 16));
    ByteReader in(Bytes(bytes).first(segments[i].size() / 2));
    StringSequence sequence(in, in, 1);
    ASSERT_EQ(static_cast<size_t>(sequence.segment().codec()),
              static_cast<size_t>(CodecId::kRaw) + i);
    const auto count = static_cast<uint32_t>(texts.size());
    StringVector out;
    ASSERT_EQ(sequence.Decode(0, count, {0, count}, out), 0U);
    for (uint32_t text = 0; text < count; ++text)
      EXPECT_EQ(std::string(out[text].begin(), out[text].end()), texts[text]);
  }
}

// Damage to a string's own bits cannot be told from another string, so not all of it is reported.
TEST(StringCodec, DamagedBytesAreReportedOrHarmless) {
  Random random(5);
  for (const StringCodec* codec : StringCodecs()) {
    int reported = 0;
    for (const int shape : {kWords, kSorted, kSessions, kEdits, kPoints, kEmpty}) {
      for (const size_t count : {3, 150}) {
        CodedTexts coded(MakeTexts(random, shape, count), codec->id);
        const std::vector<uint8_t> intact = coded.bytes;
        const size_t chunk = coded.Open().segment().Chunk(0).data() - coded.bytes.data();
        for (int trial = 0; trial < 200; ++trial) {
          std::ranges::copy(intact, coded.bytes.begin());
          const size_t place =
              std::array{random(), random() % 24, chunk + random() % 24}[trial % 3];
          coded.bytes[place % coded.size] ^= trial % 2 == 0 ? random() : 1U << random() % 8;
          // The codec's number stays, since those of format 1 cannot fetch.
          coded.bytes[0] = intact[0];
          const Extent wanted = coded.Pick(random, trial % 4 == 0 ? 1 : 150).second;
          StringVector out;
          for (const AvqStatus status :
               {Guarded([&] { coded.Fetch(8000, 0, wanted, out); }),
                Guarded([&] { coded.Open().Decode(0, coded.count(0), wanted, out); })}) {
            ASSERT_TRUE(status == AVQ_OK || status == AVQ_CORRUPT) << LastFailure();
            reported += status == AVQ_CORRUPT ? 1 : 0;
          }
        }
      }
    }
    EXPECT_GT(reported, 250);
  }
}

}  // namespace
}  // namespace avq::test

// Values a second for each codec, on a block of the kind of values that it is meant for.
#include <benchmark/benchmark.h>

#include "../../unit/test_table.h"
#include "core/simd/kernels.h"

namespace avq::test {
namespace {

constexpr uint32_t kValues = 64 * kVectorSize;

std::vector<uint32_t> IntsFor(CodecId codec) {
  Random random(1);
  std::vector<uint32_t> values(kValues);
  uint32_t previous = 0;
  for (uint32_t& value : values) {
    value = random() % 1024;
    if (codec == CodecId::kDelta || codec == CodecId::kAvq) value += previous;
    if (codec == CodecId::kRunLength && random() % 16 != 0) value = previous;
    if (codec == CodecId::kSparse && random() % 16 != 0) value = 0;
    if (codec == CodecId::kRestartHuffman) value >>= 2 + random() % 8;
    previous = value;
  }
  return values;
}

// `encode` makes a segment, and `open` returns a function that decodes one of its vectors.
template <typename Encode, typename Open>
void Register(CodecId codec, Encode encode, Open open) {
  const std::string name = CodecName(static_cast<uint32_t>(codec));
  benchmark::RegisterBenchmark((name + "/encode").c_str(), [=](benchmark::State& state) {
    while (state.KeepRunning()) benchmark::DoNotOptimize(encode());
    state.SetItemsProcessed(state.iterations() * kValues);
  });
  const auto decode_all = [=](benchmark::State& state) {
    ByteWriter out;
    encode().WriteTo(out, out);
    state.counters["bits"] = 8.0 * static_cast<double>(out.size()) / kValues;
    out.Extend(AVQ_READ_SLACK);
    ByteReader in(out.bytes());
    auto decode = open(in);
    ForceScalar(state.range(0) != 0);
    state.SetLabel(ActiveKernels().name);
    while (state.KeepRunning()) {
      for (uint32_t vector = 0; vector < VectorCount(kValues); ++vector) decode(vector);
    }
    ForceScalar(false);
    state.SetItemsProcessed(state.iterations() * kValues);
  };
  benchmark::RegisterBenchmark((name + "/decode").c_str(), decode_all)->DenseRange(0, 1);
}

void RegisterAll(StringVectors texts) {
  for (const IntCodec* codec : IntCodecs()) {
    CodecPolicy policy;
    policy.int_codec = codec->id;
    Register(
        codec->id, [policy, values = IntsFor(codec->id)] { return EncodeInts(values, policy); },
        [](ByteReader& in) {
          return [ints = IntSequence(in, in, kValues), out = IntVector()](uint32_t vector) mutable {
            ints.Decode(vector, out.data());
          };
        });
  }
  for (const StringCodec* codec : StringCodecs()) {
    CodecPolicy policy;
    policy.string_codec = codec->id;
    Register(
        codec->id, [=] { return EncodeStrings(texts, 0, policy); },
        [](ByteReader& in) {
          return [strings = StringSequence(in, in, VectorCount(kValues)),
                  out = StringVector()](uint32_t vector) mutable {
            strings.Decode(vector, kVectorSize, {0, kVectorSize}, out);
          };
        });
  }
}

}  // namespace
}  // namespace avq::test

int main(int argc, char** argv) {
  avq::test::Random random(2);
  std::vector<std::string> texts(avq::test::kValues);
  std::vector<avq::Bytes> strings;
  for (std::string& text : texts) {
    text = avq::test::RandomWords(random, 2 + random() % 6);
    strings.emplace_back(reinterpret_cast<const uint8_t*>(text.data()), text.size());
  }
  std::vector<avq::Strings> vectors(avq::VectorCount(strings.size()));
  for (size_t i = 0; i < vectors.size(); ++i) vectors[i] = avq::VectorOf(avq::Strings(strings), i);
  avq::test::RegisterAll(vectors);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}

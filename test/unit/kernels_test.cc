// Other tests run only the best instruction set, so this compares each one with the scalar form.
#include "core/simd/kernels.h"

#include <dlfcn.h>
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <random>

#include "core/query/query_kernels.h"

namespace avq {
namespace {

// Feeds each kernel the results of those before it, and returns them all.
std::vector<uint32_t> RunKernels(const Kernels& kernels, uint32_t width, uint32_t count) {
  std::mt19937 random(width + count);
  std::vector<uint8_t> bytes(4 * count + AVQ_READ_SLACK);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random());
  std::vector<uint32_t> values(count);
  std::vector<uint32_t> places(count);
  std::vector<uint32_t> results;
  const auto keep = [&] { results.insert(results.end(), values.begin(), values.end()); };

  kernels.unpack(bytes.data(), width, random(), values);
  keep();
  kernels.prefix_sum(random(), values);
  kernels.add_shifted(bytes.data(), width % 32, values);
  kernels.add(values.data(), results.data(), random(), values);
  keep();
  kernels.digit(values.data(), 1 + LowMask(width) / 3, count, places);
  Gather(results.data(), places.data(), values);
  keep();
  const Bounds bounds = kernels.bounds(values);
  results.insert(results.end(), {bounds.min, bounds.max, kernels.count_above(values, values[0])});

  FieldClasses table;
  for (uint8_t& byte : table.widths) byte = random() % (1 + width % 16) | (width == 32 ? 15 : 0);
  for (uint8_t& byte : table.base_lows) byte = random();
  for (uint8_t& byte : table.base_highs) byte = random();
  results.push_back(kernels.sum_widths(table, Bytes(bytes).first(count)));
  values.resize(count + 7);
  kernels.unpack_classed(table, {bytes.data(), &bytes[count], size_t{24} * count}, width % 3,
                         width % 8, {values.data(), count});
  values.resize(count);
  keep();
  return results;
}

#if HWY_ARCH_X86_64
// Highway's own library is the oracle. The program's definitions hide its functions from the
// linker.
TEST(Kernels, InstructionSetsAreThoseThatHighwayDetects) {
  void* library = dlopen("libhwy.so", RTLD_NOW);
  ASSERT_NE(library, nullptr);
  void* detect = dlsym(library, "_ZN3hwy16SupportedTargetsEv");
  ASSERT_NE(detect, nullptr);
  constexpr int64_t kOurs = HWY_SSE4 | HWY_AVX2 | HWY_AVX3;
  EXPECT_EQ(hwy::SupportedTargets() & kOurs, reinterpret_cast<int64_t (*)()>(detect)() & kOurs);
}
#endif

TEST(Kernels, EveryInstructionSetAgreesWithScalar) {
  for (int64_t targets = hwy::SupportedTargets(); targets != 0; targets &= targets - 1) {
    hwy::SetSupportedTargetsForTest(targets);
    const Kernels& kernels = BestKernels();
    for (uint32_t width = 0; width <= 32; ++width) {
      for (const uint32_t count : {1, 15, 16, 67, 1024}) {
        EXPECT_EQ(RunKernels(kernels, width, count), RunKernels(ScalarKernels(), width, count))
            << kernels.name << ", width " << width;
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Kernels, WidenTakesStepsOfAnySize) {
  const std::vector<uint32_t> codes(67, UINT32_MAX);
  for (const uint64_t step : {uint64_t{1}, uint64_t{UINT32_MAX}, uint64_t{UINT32_MAX} + 2}) {
    std::vector<uint64_t> numbers(codes.size());
    ActiveQueryKernels().widen(codes, 5, step, numbers.data());
    EXPECT_EQ(numbers, std::vector<uint64_t>(codes.size(), 5 + UINT32_MAX * step));
  }
}

}  // namespace
}  // namespace avq

// Tells Highway's dispatch which instruction sets the processor has. Highway's own library could,
// but loading it calibrates a timer for 5 ms, which every connection and parallel worker would wait
// for. With these functions defined here, the linker leaves that library out.
#include <hwy/targets.h>

#if HWY_ARCH_X86_64
#include <cpuid.h>

namespace hwy {
namespace {

int64_t targets_for_test = 0;

// For the features that not every compiler has a name for.
bool HasInEcx(unsigned leaf, unsigned bit) {
  unsigned eax, ebx, ecx, edx;
  return __get_cpuid(leaf, &eax, &ebx, &ecx, &edx) != 0 && (ecx & bit) != 0;
}

// Each target is compiled for these features, and for those of the targets before it.
int64_t DetectTargets() {
  int64_t targets = HWY_SCALAR | HWY_EMU128;
  __builtin_cpu_init();
  if (!(__builtin_cpu_supports("ssse3") && __builtin_cpu_supports("sse4.1") &&
        __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("pclmul") &&
        __builtin_cpu_supports("aes")))
    return targets;
  targets |= HWY_SSSE3 | HWY_SSE4;
  if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma") && HasInEcx(1, bit_F16C) &&
        HasInEcx(0x80000001, bit_LZCNT)))
    return targets;
  targets |= HWY_AVX2;
  if (!(__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw")))
    return targets;
  return targets | HWY_AVX3;
}

}  // namespace

ChosenTarget& GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

int64_t SupportedTargets() {
  static const int64_t detected = DetectTargets();
  return targets_for_test != 0 ? targets_for_test : detected;
}

void SetSupportedTargetsForTest(int64_t targets) {
  targets_for_test = targets;
  GetChosenTarget().DeInit();
}

}  // namespace hwy
#endif

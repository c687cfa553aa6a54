// The C entry point for the table of kernels.
#include "core/api/query_handles.h"
#include "core/engine/kernels/kernel.h"

AvqStatus avq_kernels(AvqKernels* kernels) noexcept {
  return avq::Guarded([&] {
    const std::span<const AvqKernel> all = avq::engine::AllKernels();
    *kernels = {all.data(), static_cast<uint32_t>(all.size())};
  });
}

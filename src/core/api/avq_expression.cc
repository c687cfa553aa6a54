// The C entry points for the table of kernels, and for conditions on a scan's rows.
#include "core/api/query_handles.h"
#include "core/engine/kernels/kernel.h"

using namespace avq;

AvqStatus avq_kernels(AvqKernels* kernels) noexcept {
  return Guarded([&] {
    const std::span<const AvqKernel> all = engine::AllKernels();
    *kernels = {all.data(), static_cast<uint32_t>(all.size())};
  });
}

AvqStatus avq_chunk_keep_rows(AvqChunk* chunk, AvqRowMask* rows, uint32_t* first) noexcept {
  return Guarded([&] {
    engine::Vector& flags = static_cast<engine::Chunk*>(chunk)->Column(0);
    const Datum* values = flags.datums();
    if (flags.size() == kVectorSize) {
      *rows = SelectCodes(values, 1, 1);
      return;
    }
    uint32_t place = 0;
    KeepRowsIf(*rows, [&](uint32_t row) {
      if (row < *first || place == flags.size()) return true;
      *first = row + 1;
      return values[place++] != 0;
    });
  });
}

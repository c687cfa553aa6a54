// Takes the coded blocks out of a table's file. The offsets are those of docs/architecture.md.
#ifndef AVQ_TEST_FUZZ_STORED_BLOCKS_H
#define AVQ_TEST_FUZZ_STORED_BLOCKS_H

#include <vector>

#include "core/avq_fetch.h"
#include "core/base/bytes.h"

namespace avq::test {

struct StoredBlock {
  std::vector<uint8_t> bytes;
  uint32_t directory_size;
};

inline std::vector<StoredBlock> BlocksOfTable(Bytes file) {
  constexpr size_t kPageSize = 8192;
  constexpr uint16_t kHeadKind = 0xA703;
  const auto payload_of = [&](size_t page) {
    return PartOf(file, page * kPageSize + 40, AVQ_PAGE_BYTES);
  };
  std::vector<StoredBlock> blocks;
  for (size_t page = 0; page < file.size() / kPageSize; ++page) {
    if (RecordAt<uint16_t>(file, page * kPageSize + 28) != kHeadKind) continue;
    const auto field = [&](size_t offset) {
      return size_t{RecordAt<uint32_t>(payload_of(page), offset)};
    };
    ByteWriter image;
    image.Append(payload_of(page));
    for (size_t body = 0; body < field(52); ++body) image.Append(payload_of(field(56 + 4 * body)));
    const Bytes coded =
        PartOf(image.bytes(), AlignUp(56 + 4 * field(52) + 8 * field(32), 8), field(44));
    blocks.push_back({{coded.begin(), coded.end()}, static_cast<uint32_t>(field(48))});
  }
  return blocks;
}

}  // namespace avq::test

#endif

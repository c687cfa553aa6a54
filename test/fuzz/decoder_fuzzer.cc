// libFuzzer's target for the decoders of blocks and of index runs. Whatever the bytes, they must
// report corruption or give values that lie in their own memory.
//
// With AVQ_FUZZ_SEEDS set to a folder, it first writes sound inputs there.
#include <cstdlib>
#include <fstream>

#include "core/avq_query.h"
#include "core/index/run.h"
#include "test_entries.h"

namespace avq::test {
namespace {

// An input is a kind, then a block's directory size or a run's seed, then the coded bytes.
enum Kind : uint8_t { kBlock = 0, kRun = 1, kScalar = 2 };
constexpr size_t kHeadSize = 1 + sizeof(uint32_t);
constexpr uint32_t kRunSeeds = 64;
// A few bytes can stand for millions of values, which would only be slow to read.
constexpr uint32_t kMaxRowsRead = 1100;
constexpr uint32_t kMaxColumnsRead = 12;

void Require(AvqStatus status) {
  if (status != AVQ_OK) throw Error(status, avq_error_message());
}

void ReadByVector(AvqBlock& block) {
  AvqReader* raw = nullptr;
  Require(avq_reader_create(&raw));
  const std::unique_ptr<AvqReader, void (*)(AvqReader*)> reader(raw, avq_reader_destroy);
  const uint32_t last = block.vector_count() - 1;
  const AvqRowMask rows =
      avq_mask_of_range(0, std::min(VectorLength(block.row_count(), last), 200U));
  AvqValues values;
  Require(avq_reader_attach(raw, &block));
  avq_reader_seek(raw, last);
  for (uint32_t column = 0; column < block.column_count(); ++column) {
    const AvqSpan* spans = nullptr;
    uint32_t span_count = 0;
    AvqColumnReport report;
    AvqRowMask present = rows;
    Require(avq_block_column_spans(&block, &column, 1, 0, block.row_count(), &spans, &span_count));
    Require(avq_block_describe(&block, column, &report));
    Require(avq_reader_values(raw, column, &rows, &values));
    Require(avq_reader_drop_nulls(raw, column, &present));
  }
}

void ReadBlock(Bytes coded, uint32_t directory_size) {
  std::vector<uint8_t> bytes(coded.size() + AVQ_READ_SLACK);
  std::ranges::copy(coded, bytes.begin());
  AvqBlock block({bytes.data(), coded.size()}, std::min<size_t>(directory_size, coded.size()));
  if (block.column_count() > kMaxColumnsRead) return;
  for (uint32_t page = 0; page < std::min(block.pages().page_count(), kMaxRowsRead); ++page)
    block.pages().Page(page);
  AvqCursor cursor;
  cursor.Attach(block);
  ReadRow(cursor, block, block.row_count() - 1);
  for (uint32_t row = 0; row < std::min(block.row_count(), kMaxRowsRead); row += 1 + row / 16)
    ReadRow(cursor, block, row);
  ReadByVector(block);
}

const CodedRun& SoundRun(uint32_t seed) {
  static const std::vector<CodedRun> kRuns = [] {
    std::vector<CodedRun> runs;
    for (uint32_t next = 0; next < kRunSeeds; ++next) {
      Random random(next);
      Table table = RandomIndexedTable(random, 60, 1 + next % 3);
      std::ranges::sort(table.rows, std::less());
      std::vector<uint64_t> tids(table.rows.size());
      for (size_t i = 0; i < tids.size(); ++i)
        tids[i] = (next % 2 == 0 ? i / 7 : random() % 5000) << 16 | (1 + i % 7);
      runs.emplace_back(EntryList(table, tids), 0, 2048);
    }
    return runs;
  }();
  return kRuns[seed % kRunSeeds];
}

// The columns and the representative are the caller's, which has its own checksum for them.
void ReadRun(Bytes coded, uint32_t seed) {
  CodedRun run = SoundRun(seed);
  run.size = coded.size();
  run.body = std::vector<uint8_t>(coded.size() + AVQ_READ_SLACK);
  std::ranges::copy(coded, run.body.begin());
  run.Decode();
}

void WriteSeed(const std::string& path, Kind kind, uint32_t number, const uint8_t* bytes,
               size_t size) {
  std::ofstream(path, std::ios::binary)
      << Fixed(kind) << Fixed(number) << std::string(bytes, bytes + size);
}

void WriteSeeds(const std::string& folder) {
  for (uint32_t seed = 0; seed < kRunSeeds; ++seed) {
    const CodedRun& run = SoundRun(seed);
    WriteSeed(folder + "/run" + std::to_string(seed), kRun, seed, run.body.data(), run.size);
  }
  for (uint32_t seed = 0; seed < 120; ++seed) {
    Random random(seed);
    const Table table = RandomTable(random, seed % 10 == 0 ? 1100 : 40, 1 + seed % 3);
    const Coded coded(table, RandomOptions(random));
    WriteSeed(folder + "/block" + std::to_string(seed), kBlock,
              static_cast<uint32_t>(coded.directory_size), coded.bytes.data(), coded.size);
  }
}

}  // namespace
}  // namespace avq::test

extern "C" int LLVMFuzzerInitialize(int*, char***) {
  if (const char* folder = std::getenv("AVQ_FUZZ_SEEDS")) avq::test::WriteSeeds(folder);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace avq::test;
  if (size < kHeadSize) return 0;
  avq_force_scalar((data[0] & kScalar) != 0);
  const AvqStatus status = avq::Guarded([&] {
    ((data[0] & kRun) != 0 ? ReadRun : ReadBlock)({data + kHeadSize, size - kHeadSize},
                                                  avq::Load<uint32_t>(data + 1));
  });
  if (status == AVQ_OK || status == AVQ_CORRUPT || status == AVQ_NEWER_FORMAT) return 0;
  std::fprintf(stderr, "not reported as damage: %s\n", avq_error_message());
  std::abort();
}

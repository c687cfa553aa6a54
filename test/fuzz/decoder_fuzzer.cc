// libFuzzer's target for the decoders of blocks and of index runs. Whatever the bytes, they must
// report corruption or give values that lie in their own memory.
//
// With AVQ_FUZZ_SEEDS set to a folder, it first writes sound inputs there, with the blocks of the
// table file that AVQ_FUZZ_TABLE names.
#include <cstdlib>
#include <fstream>

#include "core/avq_query.h"
#include "core/index/run.h"
#include "stored_blocks.h"
#include "test_entries.h"
#include "test_json.h"
#include "test_pages.h"

namespace avq::test {
namespace {

// An input is a kind, then a block's directory size or a run's seed, then the coded bytes.
enum Kind : uint8_t { kBlock = 0, kRun = 1, kScalar = 2, kFetch = 4 };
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

// A fetch parses no directory first, so it meets damage that opening the block would report.
void Fetch(Bytes coded) {
  TestPages pages(coded, AVQ_PAGE_BYTES - 8 * static_cast<uint32_t>(coded.size() % 200));
  std::vector<AvqColumnType> types;
  const auto head = RecordAt<BlockRecord>(coded, 0);
  for (uint32_t i = 0; i < std::min<uint32_t>(head.column_count, kMaxColumnsRead); ++i) {
    const auto record = RecordAt<ColumnRecord>(coded, head.ColumnOffset(i));
    types.push_back({record.length, record.alignment, record.by_value != 0, AVQ_HINT_OPAQUE});
  }
  const uint32_t last = std::clamp<uint32_t>(head.row_count, 1, AVQ_MAX_BLOCK_ROWS) - 1;
  FetchRows(pages.pages(), types, {last, last + 1});
  FetchRows(pages.pages(), types, {std::min(last, 3U), std::min(last + 1, 70U)});

  static RowFetcher fetcher;
  std::array<uint16_t, AVQ_MAX_PAGE_ITEMS> items;
  fetcher.Attach(pages.pages());
  fetcher.Page(head.pages.page_count / 2, items);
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
    const Table table = seed % 4 == 1
                            ? RandomDocuments(random, 30, seed % 3 == 0)
                            : RandomTable(random, seed % 10 == 0 ? 1100 : 40, 1 + seed % 3);
    EncodeOptions options = RandomOptions(random);
    options.force_documents = true;
    const Coded coded(table, options);
    WriteSeed(folder + "/block" + std::to_string(seed), kBlock,
              static_cast<uint32_t>(coded.directory_size), coded.bytes.data(), coded.size);
    WriteSeed(folder + "/fetch" + std::to_string(seed), kFetch, 0, coded.bytes.data(), coded.size);
  }
}

// Only stored tables have the blocks of older formats.
void WriteStoredSeeds(const std::string& folder, const std::string& table_file) {
  std::ifstream file(table_file, std::ios::binary);
  const std::vector<uint8_t> pages(std::istreambuf_iterator<char>(file), {});
  const std::vector<StoredBlock> blocks = BlocksOfTable(pages);
  if (blocks.empty()) throw std::runtime_error(table_file + " has no blocks");
  for (size_t i = 0; i < blocks.size(); ++i) {
    WriteSeed(folder + "/stored" + std::to_string(i), kBlock, blocks[i].directory_size,
              blocks[i].bytes.data(), blocks[i].bytes.size());
  }
}

void Read(uint8_t kind, Bytes coded, uint32_t number) {
  if ((kind & kRun) != 0) {
    ReadRun(coded, number);
  } else if ((kind & kFetch) != 0) {
    Fetch(coded);
  } else {
    ReadBlock(coded, number);
  }
}

}  // namespace
}  // namespace avq::test

extern "C" int LLVMFuzzerInitialize(int*, char***) {
  const char* folder = std::getenv("AVQ_FUZZ_SEEDS");
  const char* table_file = std::getenv("AVQ_FUZZ_TABLE");
  if (folder != nullptr) avq::test::WriteSeeds(folder);
  if (folder != nullptr && table_file != nullptr) avq::test::WriteStoredSeeds(folder, table_file);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace avq::test;
  if (size < kHeadSize) return 0;
  avq_force_scalar((data[0] & kScalar) != 0);
  const AvqStatus status = avq::Guarded([&] {
    Read(data[0], {data + kHeadSize, size - kHeadSize}, avq::Load<uint32_t>(data + 1));
  });
  if (status == AVQ_OK || status == AVQ_CORRUPT || status == AVQ_NEWER_FORMAT) return 0;
  std::fprintf(stderr, "not reported as damage: %s\n", avq_error_message());
  std::abort();
}

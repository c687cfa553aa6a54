#include "core/engine/spill/exchange.h"

#include "core/engine/host.h"

namespace avq::engine {
namespace {

// Differs from the seeds with which an operator spills.
constexpr uint64_t kSeed = UINT64_MAX;

// A part ends with its directory: each stretch with its partition, and then their number.
struct Entry {
  uint64_t partition;
  FileExtent extent;
};

class Exchange final : public Operator {
 public:
  Exchange(Types input, std::span<const AvqKey> keys, Types output, const AvqExchange& exchange,
           size_t memory, PartitionRunner::MakeOperator make)
      : exchange_(exchange),
        output_(output.begin(), output.end()),
        writer_(input, keys, kSeed, {memory, exchange.files}),
        stretches_(writer_.count()),
        runner_(
            input, [this](auto& stretches) { return Claim(stretches); }, std::move(make)) {}

  // What a late process adds can only be the empty totals of no rows.
  void Add(Chunk& chunk) override {
    if (!exchange_.is_closed) writer_.Add(chunk);
  }

  void Finish() override {
    if (!exchange_.is_closed) Publish();
    parts_.reserve(exchange_.process_count);
    for (uint32_t process = 0; process < exchange_.process_count; ++process) Open(process);
    is_finished_ = true;
  }

  Chunk* Next() override {
    Chunk* chunk = is_finished_ ? runner_.Next() : nullptr;
    for (size_t i = 0; chunk == nullptr && i < parts_.size(); ++i) parts_[i].Close();
    return chunk;
  }

  Types types() const override { return output_; }
  AvqUsage usage() const override {
    AvqUsage total = written_;
    AddLaterUsage(total, runner_.usage());
    return total;
  }

 private:
  void Publish() {
    TemporaryFile& file = writer_.file();
    uint64_t count = 0;
    writer_.Finish();
    for (uint32_t partition = 0; partition < writer_.count(); ++partition) {
      for (const FileExtent extent : writer_.ExtentsOf(partition)) {
        Store(file.Append(sizeof(Entry)), Entry{partition, extent});
        ++count;
      }
    }
    Store(file.Append(sizeof(count)), count);

    Bytes small = file.Unwritten().value_or(Bytes());
    if (small.empty() || small.size() > AVQ_SMALL_PART_BYTES) {
      small = {};
      file.Flush();
      written_ = writer_.usage();
    }
    CheckHost(Host().publish_part(exchange_.server, small.data(),
                                  small.empty() ? file.size() : small.size()));
    file.Close();
  }

  void Open(uint32_t process) {
    AvqPart part{};
    CheckHost(Host().open_part(exchange_.server, process, &part));
    if (part.size == 0) return;
    const TemporaryFile& file = parts_.emplace_back(TemporaryFile::Of(part));
    uint64_t count = 0;
    file.Read(part.size - sizeof(count), {reinterpret_cast<uint8_t*>(&count), sizeof(count)});
    CheckIntact(count < part.size / sizeof(Entry) + 1, "a temporary file is damaged");
    std::vector<Entry> entries(count);
    file.Read(part.size - sizeof(count) - count * sizeof(Entry),
              {reinterpret_cast<uint8_t*>(entries.data()), count * sizeof(Entry)});
    for (const Entry& entry : entries)
      stretches_.at(entry.partition).push_back({&file, entry.extent});
  }

  bool Claim(std::vector<PartitionRunner::Stretch>& stretches) {
    uint32_t partition = 0;
    CheckHost(Host().claim_partition(exchange_.server, &partition));
    if (partition >= stretches_.size()) return false;
    stretches = std::move(stretches_[partition]);
    return true;
  }

  AvqExchange exchange_;
  std::vector<Type> output_;
  PartitionWriter writer_;
  AvqUsage written_{};
  bool is_finished_ = false;
  std::vector<TemporaryFile> parts_;
  std::vector<std::vector<PartitionRunner::Stretch>> stretches_;
  PartitionRunner runner_;
};

}  // namespace

std::unique_ptr<Operator> MakeExchange(Types input, std::span<const AvqKey> keys, Types output,
                                       const AvqExchange& exchange, size_t memory,
                                       PartitionRunner::MakeOperator make) {
  return std::make_unique<Exchange>(input, keys, output, exchange, memory, std::move(make));
}

}  // namespace avq::engine

#include "core/engine/sort/sorter.h"

#include <numeric>

#include "core/engine/host.h"
#include "core/engine/sort/row_budget.h"

namespace avq::engine {
namespace {

// Smaller pieces cost too many reads, and larger ones are no faster.
constexpr size_t kLeastPiece = size_t{4} << 10;
constexpr size_t kLargestPiece = size_t{256} << 10;
constexpr size_t kLeastFanIn = 4;
constexpr size_t kLargestFanIn = 512;
// Places are 32 bits.
constexpr uint32_t kMostRows = 1U << 31;

// An array has up to half its size to spare, or else part of a huge page. With a limit, the rows
// that stay are copied.
size_t BudgetOf(size_t memory, size_t columns, uint64_t limit) {
  constexpr size_t kHugePage = size_t{2} << 20;
  const size_t budget = memory - std::min(memory / 3, 2 * (columns + 1) * kHugePage);
  return limit < kMostRows ? budget / 3 * 2 : budget;
}

}  // namespace

// A piece may be twice its usual size, and a merge may be writing pieces too.
Sorter::Sorter(Types types, std::span<const AvqSortKey> keys, AvqResources resources,
               uint64_t limit)
    : keys_(TypedKeys(types, keys)),
      resources_(resources),
      limit_(limit),
      order_bytes_(RowOrder::BytesPerRow(keys_)),
      piece_bytes_(std::clamp(resources.memory / 128, kLeastPiece, kLargestPiece)),
      fan_in_(std::clamp(resources.memory / (3 * piece_bytes_), kLeastFanIn, kLargestFanIn)),
      budget_(BudgetOf(resources.memory, types.size(), limit)),
      output_(types),
      part_(types),
      store_(NewStore()),
      file_(resources.files) {
  AVQ_ASSERT(limit > 0);
}

RowStore Sorter::NewStore() const {
  RowStore store(types());
  for (const SortKey& key : keys_) store.Expand(key.column);
  return store;
}

void Sorter::NoteMemory(size_t more) {
  usage_.peak_memory = std::max(usage_.peak_memory, store_.memory() + order_.memory() + more);
}

void Sorter::Add(Chunk& chunk) {
  for (uint32_t begin = 0, end = 0; begin < chunk.size(); begin = end) {
    end = EndOfFit(chunk, begin, keys_, order_bytes_, budget_ - std::min(budget_, HeldBytes()));
    store_.Append(part_.SelectStretch(chunk, {begin, end}));
    // Arrays grow by leaps, so the first run finds out how many bytes of rows really fit.
    if (runs_.empty() && store_.memory() + store_.size() * order_bytes_ > resources_.memory)
      budget_ = std::min(budget_, std::max(HeldBytes(), resources_.memory / 4));
    if (HeldBytes() >= budget_ || store_.size() >= kMostRows || store_.size() / 2 >= limit_)
      MakeRoom();
  }
}

Ints Sorter::SortStore() {
  const Ints places = order_.Sort(store_, keys_, limit_);
  NoteMemory(0);
  return places;
}

void Sorter::SetBound(uint32_t place) {
  output_.Show(store_, {&place, 1});
  bound_words_.clear();
  for (size_t i = 0; i < keys_.size(); ++i) {
    if (i == bound_.size()) bound_.emplace_back(keys_[i].type);
    bound_[i].Clear();
    bound_[i].Append(output_.Column(keys_[i].column));
    bound_words_.push_back(WordsOf(bound_[i]));
  }
}

void Sorter::MakeRoom() {
  const Ints places = SortStore();
  if (places.size() == limit_) SetBound(places.back());
  if (places.size() > store_.size() / 2) return WriteRun(places);
  KeepOnly(places);
  if (HeldBytes() > budget_ / 4 * 3) WriteRun(SortStore());
}

void Sorter::KeepOnly(Ints places) {
  RowStore kept = NewStore();
  for (size_t vector = 0; vector < VectorCount(places.size()); ++vector) {
    CheckInterrupts();
    output_.Show(store_, VectorOf(places, vector));
    kept.Append(output_);
  }
  NoteMemory(kept.memory());
  store_ = std::move(kept);
}

void Sorter::WriteRun(Ints places) {
  const uint64_t begin = file_.size();
  WritePieces(store_, places, piece_bytes_, file_);
  runs_.push_back({begin, file_.size()});
  widest_row_ = std::max(widest_row_, (file_.size() - begin) / places.size());
  ++usage_.spills;
  usage_.spilled_bytes += file_.size() - begin;
  store_.Clear();
}

FileExtent Sorter::MergeInto(TemporaryFile& to, std::span<const FileExtent> runs) {
  const uint64_t begin = to.size();
  RunMerge merge(types(), keys_, file_, runs);
  std::vector<uint32_t> places;
  for (uint64_t left = limit_;; left -= merge.size()) {
    const bool has_rows = merge.Advance(left);
    if (has_rows) store_.Append(merge);
    if (has_rows && store_.bytes() < piece_bytes_) continue;
    NoteMemory(merge.memory());
    places.resize(store_.size());
    std::iota(places.begin(), places.end(), 0);
    WritePieces(store_, places, piece_bytes_, to);
    store_.Clear();
    if (!has_rows) return {begin, to.size()};
  }
}

void Sorter::MergePass() {
  TemporaryFile to(resources_.files);
  std::vector<FileExtent> merged;
  for (size_t first = 0; first < runs_.size(); first += fan_in_)
    merged.push_back(MergeInto(to, {&runs_[first], std::min(fan_in_, runs_.size() - first)}));
  to.Flush();
  usage_.spilled_bytes += to.size();
  file_.Close();
  file_ = std::move(to);
  runs_ = std::move(merged);
}

void Sorter::Finish() {
  if (runs_.empty()) {
    places_ = SortStore();
    return;
  }
  if (store_.size() > 0) WriteRun(SortStore());
  file_.Flush();
  store_ = NewStore();
  order_ = RowOrder();
  // Rows that are wider than a piece leave room for fewer runs.
  fan_in_ = std::clamp(resources_.memory / (3 * widest_row_), size_t{2}, fan_in_);
  while (runs_.size() > fan_in_) MergePass();
  merge_ = std::make_unique<RunMerge>(types(), keys_, file_, runs_);
  NoteMemory(merge_->memory());
  left_ = limit_;
}

Chunk* Sorter::Next() {
  if (merge_ != nullptr) {
    if (merge_->Advance(left_)) {
      left_ -= merge_->size();
      return merge_.get();
    }
    merge_.reset();
    file_.Close();
  }
  if (places_.empty()) return nullptr;
  output_.Show(store_, VectorOf(places_, 0));
  places_ = places_.subspan(output_.size());
  return &output_;
}

std::unique_ptr<Operator> MakeSort(Types types, std::span<const AvqSortKey> keys,
                                   AvqResources resources) {
  return std::make_unique<Sorter>(types, keys, resources);
}

}  // namespace avq::engine

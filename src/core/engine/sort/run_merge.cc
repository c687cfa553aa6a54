#include "core/engine/sort/run_merge.h"

namespace avq::engine {

WordView RunMerge::Run::Column(uint32_t column) {
  if (columns[column].words == nullptr)
    columns[column] = rooms[column].Of(piece.Column(column), false);
  return columns[column];
}

RunMerge::RunMerge(Types types, SortKeys keys, const TemporaryFile& file,
                   std::span<const FileExtent> runs)
    : Chunk(types), keys_(keys), gathered_(types.size()) {
  for (const FileExtent extent : runs) {
    Run& run = *runs_.emplace_back(std::make_unique<Run>(types));
    run.number = runs_.size();
    run.piece.Open(file, extent, 0);
    if (ReadPiece(run)) heap_.push_back(&run);
  }
  for (size_t place = heap_.size() / 2; place-- > 0;) SiftDown(place);
}

size_t RunMerge::memory() const {
  size_t sum = 0;
  for (const auto& run : runs_) sum += run->piece.memory();
  return sum;
}

bool RunMerge::ReadPiece(Run& run) {
  if (!run.piece.Advance()) return false;
  run.row = 0;
  std::ranges::fill(run.columns, WordView{});
  run.keys.clear();
  for (const SortKey& key : keys_) run.keys.push_back(run.Column(key.column));
  return true;
}

inline bool RunMerge::Precedes(const Run& run, uint32_t row, const Run& other) const {
  const int sign = CompareRows(keys_, run.keys.data(), row, other.keys.data(), other.row);
  return sign != 0 ? sign < 0 : run.number < other.number;
}

void RunMerge::SiftDown(size_t place) {
  Run* run = heap_[place];
  for (size_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
    if (child + 1 < heap_.size() &&
        Precedes(*heap_[child + 1], heap_[child + 1]->row, *heap_[child]))
      ++child;
    if (Precedes(*run, run->row, *heap_[child])) break;
    heap_[place] = heap_[child];
    place = child;
  }
  heap_[place] = run;
}

// Where the first run's rows stop coming before all others, by steps that double and then halve.
uint32_t RunMerge::EndOfLead(uint32_t end) const {
  if (heap_.size() == 1) return end;
  const bool is_right = heap_.size() > 2 && Precedes(*heap_[2], heap_[2]->row, *heap_[1]);
  const Run& second = *heap_[is_right ? 2 : 1];
  uint32_t last = heap_[0]->row;
  uint32_t step = 1;
  const auto leads = [&] { return last + step < end && Precedes(*heap_[0], last + step, second); };
  for (; leads(); step *= 2) last += step;
  while ((step /= 2) > 0) last += leads() ? step : 0;
  return last + 1;
}

// The rows point into the pieces, so they stop where a piece does.
bool RunMerge::Advance(uint64_t most) {
  constexpr uint32_t kLongStreak = 2;
  if (!heap_.empty() && heap_[0]->row == heap_[0]->piece.size()) {
    if (!ReadPiece(*heap_[0])) {
      heap_[0] = heap_.back();
      heap_.pop_back();
    }
    if (!heap_.empty()) SiftDown(0);
  }
  stretches_.clear();
  const auto wanted = static_cast<uint32_t>(std::min<uint64_t>(most, kVectorSize));
  uint32_t count = 0;
  while (count < wanted && !heap_.empty()) {
    Run* run = heap_[0];
    const uint32_t end = streak_ < kLongStreak
                             ? run->row + 1
                             : EndOfLead(std::min(run->piece.size(), run->row + wanted - count));
    stretches_.push_back({run, {run->row, end}});
    count += end - std::exchange(run->row, end);
    if (end == run->piece.size()) break;
    SiftDown(0);
    streak_ = heap_[0] == run ? streak_ + 1 : 0;
  }
  Start(count);
  return count > 0;
}

Vector& RunMerge::Load(uint32_t column) {
  uint64_t* words = gathered_[column].words.get();
  uint8_t* nulls = nullptr;
  uint32_t to = 0;
  for (const Stretch& stretch : stretches_) {
    const WordView from = stretch.run->Column(column);
    if (from.nulls != nullptr) {
      if (nulls == nullptr) std::fill_n(nulls = gathered_[column].nulls.get(), size(), 0);
      std::copy_n(from.nulls + stretch.rows.begin, stretch.rows.size(), nulls + to);
    }
    for (uint32_t row = stretch.rows.begin; row < stretch.rows.end; ++row)
      words[to++] = from.words[row];
  }
  ShowWords({words, size()}, nulls, Own(column));
  Own(column).SetMayBeToasted(
      std::ranges::any_of(heap_, [&](Run* run) { return run->piece.MayBeToasted(column); }));
  return Own(column);
}

}  // namespace avq::engine

#include "core/engine/aggregate/finisher.h"

#include <numeric>

#include "core/engine/data/big_decimal.h"
#include "core/engine/host.h"

namespace avq::engine {
namespace {

std::vector<Type> TypesOfResults(const std::vector<Result>& results) {
  std::vector<Type> types(results.size());
  std::ranges::transform(results, types.begin(), &Result::type);
  return types;
}

// Sets each row by compute(row, datum), which returns false for NULL.
template <typename Compute>
void ComputeEach(Rows rows, Vector& out, Compute compute) {
  Datum* datums = out.StartDatums(static_cast<uint32_t>(rows.size()));
  uint8_t* nulls = out.StartNulls();
  for (uint32_t row = 0; row < rows.size(); ++row) {
    datums[row] = 0;
    nulls[row] = compute(row, datums[row]) ? 0 : 1;
  }
}

class Finisher final : public Operator, Chunk {
 public:
  explicit Finisher(std::vector<Result> results)
      : Chunk(TypesOfResults(results)), results_(std::move(results)) {}

  void Add(Chunk& chunk) override {
    totals_ = &chunk;
    is_new_ = true;
    Start(chunk.size());
  }
  void Finish() override {}
  Chunk* Next() override { return std::exchange(is_new_, false) ? this : nullptr; }
  Types types() const override { return Chunk::types(); }

  bool MayBeToasted(uint32_t column) override {
    return results_[column].kind == Result::kTotal && totals_->MayBeToasted(results_[column].total);
  }

 private:
  Vector& Load(uint32_t column) override {
    if (results_[column].kind == Result::kTotal) return totals_->Column(results_[column].total);
    std::array<uint16_t, kVectorSize> rows;
    std::iota(rows.begin(), rows.begin() + size(), 0);
    ReadAlone(column, {rows.data(), size()}, Own(column));
    return Own(column);
  }

  bool ReadAlone(uint32_t column, Rows rows, Vector& out) override {
    const Result& result = results_[column];
    switch (result.kind) {
      case Result::kTotal:
        totals_->Read(result.total, rows, out);
        break;
      case Result::kCount:
        std::copy_n(Counts(result, rows), rows.size(),
                    out.StartIntegers(static_cast<uint32_t>(rows.size())));
        break;
      case Result::kTotalOrNull:
        ReadOrNull(result, rows, out);
        break;
      case Result::kExactAverage:
        ReadExactAverage(result, rows, out);
        break;
      case Result::kFromExactSums:
        ReadFromExactSums(result, rows, out);
        break;
      default:
        ReadFromOneTotal(result, rows, out);
    }
    return true;
  }

  Vector TotalsAt(uint32_t column, Rows rows) {
    Vector totals(totals_->types()[column]);
    totals_->Read(column, rows, totals);
    return totals;
  }

  const int64_t* Counts(const Result& result, Rows rows) {
    const int64_t* all = totals_->Column(result.rows).integers();
    const int64_t* nulls = totals_->Column(result.nulls).integers();
    int64_t* counts = counts_.get();
    for (size_t i = 0; i < rows.size(); ++i) counts[i] = all[rows[i]] - nulls[rows[i]];
    return counts;
  }

  void ReadOrNull(const Result& result, Rows rows, Vector& out) {
    const std::span counts(Counts(result, rows), rows.size());
    if (result.call->addend == 0) {
      totals_->Read(result.total, rows, out);
    } else {
      const int64_t* sums = totals_->Column(result.total).integers();
      int64_t* shifted = out.StartIntegers(static_cast<uint32_t>(rows.size()));
      for (size_t i = 0; i < rows.size(); ++i)
        shifted[i] = sums[rows[i]] + counts[i] * result.call->addend;
    }
    if (std::ranges::find(counts, 0) == counts.end()) return;
    uint8_t* nulls = out.StartNulls();
    for (size_t row = 0; row < rows.size(); ++row) nulls[row] = counts[row] == 0 ? 1 : 0;
    out.SetNulls(nulls);
  }

  void ReadExactAverage(const Result& result, Rows rows, Vector& out) {
    const int64_t* counts = Counts(result, rows);
    Vector sums = TotalsAt(result.total, rows);
    const Datum* datums = sums.datums();
    BigDecimal average;
    ComputeEach(rows, out, [&](uint32_t row, Datum& datum) {
      if (counts[row] == 0) return false;
      average.Clear();
      sums.type().by_value ? average.Add(static_cast<int64_t>(datums[row]), 0)
                           : average.Add(datums[row]);
      average.Divide(counts[row]);
      datum = average.Write(out.arena());
      return true;
    });
  }

  void ReadFromExactSums(const Result& result, Rows rows, Vector& out) {
    const int64_t* counts = Counts(result, rows);
    Vector sums = TotalsAt(result.total, rows);
    Vector squares = TotalsAt(result.squares, rows);
    ComputeEach(rows, out, [&](uint32_t row, Datum& datum) {
      const std::array totals{static_cast<Datum>(counts[row]), sums.datums()[row],
                              squares.datums()[row]};
      return FinishInServer(result.call->server, 0, totals.data(), out, datum);
    });
  }

  void ReadFromOneTotal(const Result& result, Rows rows, Vector& out) {
    Vector totals = TotalsAt(result.total, rows);
    const Datum* datums = totals.datums();
    ComputeEach(rows, out, [&](uint32_t row, Datum& datum) {
      if (result.kind == Result::kFromState)
        return FinishInServer(result.call->server, 0, &datums[row], out, datum);
      if (result.kind == Result::kBySet) {
        datum = static_cast<Datum>(int64_t{result.call->by_set[datums[row]]});
        return true;
      }
      const auto moments = avq::Load<AvqMoments>(AddressOf(datums[row]));
      if (moments.count > 0) datum = DatumOf(moments.sum / moments.count);
      return moments.count > 0;
    });
  }

  std::vector<Result> results_;
  Chunk* totals_ = nullptr;
  bool is_new_ = false;
  RowBuffer<int64_t> counts_;
};

}  // namespace

bool FinishInServer(void* server, uint32_t group, const Datum* totals, Vector& owner,
                    Datum& result) {
  const Type type = owner.type();
  bool is_null = false;
  CheckHost(Host().finish_aggregate(server, group, totals, &result, &is_null));
  result = is_null         ? 0
           : type.by_value ? SignExtended(result, type.length)
                           : owner.arena().Copy(type, result);
  return !is_null;
}

std::unique_ptr<Operator> MakeFinisher(std::vector<Result> results) {
  return std::make_unique<Finisher>(std::move(results));
}

}  // namespace avq::engine

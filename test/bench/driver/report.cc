#include "bench/driver/report.h"

#include <algorithm>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <sstream>
#include <stdexcept>

#include "bench/driver/measure.h"

namespace avq::bench {
namespace {

std::string FormatNumber(std::optional<double> number) {
  if (!number) return "-";
  const int decimals = *number < 1 ? 3 : *number < 100 ? 2 : *number < 1000 ? 1 : 0;
  std::ostringstream text;
  text << std::fixed << std::setprecision(decimals) << *number;
  return text.str();
}

void PrintAligned(const Rows& rows) {
  std::vector<int> widths(rows.front().size());
  for (const Strings& row : rows) {
    for (size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], static_cast<int>(row[i].size()));
  }
  for (const Strings& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) {
      std::cout << "  " << (i == 0 ? std::left : std::right) << std::setw(widths[i]) << row[i];
    }
    std::cout << '\n';
  }
}

}  // namespace

bool Report::Attempt(const std::string& step, const Engine& engine,
                     const std::function<void()>& work) {
  std::cout << step << " on " << engine.name << "... " << std::flush;
  try {
    const double seconds = SecondsFor(work);
    std::cout << "ok (" << FormatNumber(seconds) << " s)" << std::endl;
    return true;
  } catch (const std::exception& error) {
    std::cout << "FAILED: " << error.what() << std::endl;
    failures_.push_back(step + " on " + engine.name + ": " + error.what());
    failed_ = failed_ || !engine.IsPeer();
    return false;
  }
}

void Report::NoteFailure(const std::string& message) {
  failures_.push_back(message);
  failed_ = true;
}

void Report::Record(const Metric& metric, const std::string& item, const Engine& engine,
                    double value) {
  Strings& items = items_by_metric_[metric.name];
  if (!Contains(items, item)) items.push_back(item);
  values_[{metric.name, item, engine.name}] = value;
}

std::optional<double> Report::Find(const Metric& metric, const std::string& item,
                                   const Engine& engine) const {
  const auto found = values_.find({metric.name, item, engine.name});
  return found == values_.end() ? std::nullopt : std::optional(found->second);
}

Strings Report::Items(const Metric& metric) const {
  const auto found = items_by_metric_.find(metric.name);
  return found == items_by_metric_.end() ? Strings() : found->second;
}

std::optional<double> Report::RatioToHeap(const Metric& metric, const std::string& item,
                                          const Engine& engine) const {
  const std::optional<double> heap = Find(metric, item, {"heap"});
  const std::optional<double> value = Find(metric, item, engine);
  if (!heap || !value || metric.ratio == Ratio::kNone) return std::nullopt;
  return metric.ratio == Ratio::kEngineOverHeap ? *value / *heap : *heap / *value;
}

Rows Report::Tabulate(const Metric& metric) const {
  const Strings items = Items(metric);
  Rows rows(1, {""});
  for (const std::string& item : items) rows.push_back({item});

  // A column with no value in it is left out.
  const auto add_column = [&](const std::string& heading, const auto& value_of, double unit_size) {
    if (std::none_of(items.begin(), items.end(), value_of)) return;
    rows[0].push_back(heading);
    for (size_t i = 0; i < items.size(); ++i) {
      std::optional<double> value = value_of(items[i]);
      if (value) *value /= unit_size;
      rows[i + 1].push_back(FormatNumber(value));
    }
  };
  for (const Engine& engine : engines_) {
    add_column(
        engine.name, [&](const std::string& item) { return Find(metric, item, engine); },
        metric.unit_size);
  }
  for (const Engine& engine : engines_) {
    if (engine.IsHeap()) continue;
    add_column(
        metric.ratio == Ratio::kEngineOverHeap ? engine.name + "/heap" : "heap/" + engine.name,
        [&](const std::string& item) { return RatioToHeap(metric, item, engine); }, 1);
  }
  return rows;
}

void Report::Print() const {
  for (const Metric* metric : kMetrics) {
    if (Items(*metric).empty()) continue;
    std::cout << '\n' << metric->title << " (" << metric->unit << ")\n";
    PrintAligned(Tabulate(*metric));
  }
  std::cout << '\n';
  for (const std::string& failure : failures_) std::cout << "FAILED: " << failure << '\n';
  if (values_.empty()) {
    std::cout << "Nothing was measured.\n";
  } else if (failures_.empty()) {
    std::cout << "Every check passed.\n";
  }
}

void Report::WriteTsv(const std::filesystem::path& path) const {
  std::ofstream file(path);
  file << "metric\titem\tengine\tvalue\tunit\tvalue_over_heap\n";
  for (const Metric* metric : kMetrics) {
    for (const std::string& item : Items(*metric)) {
      const std::optional<double> heap = Find(*metric, item, {"heap"});
      for (const Engine& engine : engines_) {
        const std::optional<double> value = Find(*metric, item, engine);
        if (!value) continue;
        file << Join({metric->name, item, engine.name}, "\t") << '\t' << *value / metric->unit_size
             << '\t' << metric->unit << '\t';
        if (heap) file << *value / *heap;
        file << '\n';
      }
    }
  }
  if (!file.flush()) throw std::runtime_error("cannot write " + path.string());
}

}  // namespace avq::bench

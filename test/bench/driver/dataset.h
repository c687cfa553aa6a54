#ifndef AVQ_BENCH_DRIVER_DATASET_H_
#define AVQ_BENCH_DRIVER_DATASET_H_

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "bench/driver/options.h"
#include "bench/driver/workload.h"

namespace avq::bench {

struct Column {
  std::string name;
  std::string type;
};

// A heap table in the source schema.
struct SourceTable {
  std::string name;
  std::vector<Column> columns;
  std::string fingerprint;

  std::string QualifiedName() const;
  // The column list of a CREATE TABLE, without parentheses.
  std::string Definition() const;
  // The same rows in a temporary file, which is written on first use.
  std::filesystem::path Csv() const;
};

// A workload whose rows are in the source schema.
struct Dataset {
  Workload workload;
  // The first is the one that has the workload's name; only that one is measured.
  std::vector<SourceTable> tables;

  const std::string& Name() const { return workload.name; }
  const SourceTable& MainTable() const { return tables.front(); }
};

// Reads the definition and the fingerprint of a table in the source schema.
SourceTable DescribeSourceTable(const std::string& name);

// Replaces what the source schema holds. If the data file is missing, says where to get it instead.
std::optional<Dataset> PrepareDataset(const Workload& workload, const Options& options);

}  // namespace avq::bench

#endif  // AVQ_BENCH_DRIVER_DATASET_H_

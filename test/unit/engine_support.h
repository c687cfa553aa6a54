// For tests of the engine: a mock of the server, chunks of plain values, and a way to run
// operators.
#ifndef AVQ_TEST_UNIT_ENGINE_SUPPORT_H
#define AVQ_TEST_UNIT_ENGINE_SUPPORT_H

#include <functional>
#include <string>
#include <variant>

#include "core/engine/data/row_store.h"
#include "core/engine/operator.h"

namespace avq::engine::test {

// NULL; an integer, or an opaque by-value datum; a float; or a string. The last is a text's
// contents, a value of fixed length, or a numeric as the server prints it.
using Cell = std::variant<std::monostate, int64_t, double, std::string>;
using Record = std::vector<Cell>;
using Records = std::vector<Record>;

inline const Cell kNull{};

Datum DatumOfCell(Type type, const Cell& cell, Arena& arena);
// The datum must not be NULL. It may be toasted by the mock.
Cell CellOfDatum(Type type, Datum datum);

// The handle of an order or an equality that only the server knows.
struct MockOrder {
  std::function<int(Datum, Datum)> compare;
  std::function<uint32_t(Datum)> hash = {};
};

// The handle of an expression that the server evaluates. It gives the result of a row, or nothing
// for NULL, and may throw Error.
using MockExpression =
    std::function<std::optional<Datum>(const AvqDatums* arguments, uint32_t row)>;

// Is the engine's host while it lives. Its files are in memory.
class MockHost {
 public:
  MockHost();
  ~MockHost();
  MockHost(const MockHost&) = delete;
  MockHost& operator=(const MockHost&) = delete;

  AvqResources resources(size_t memory = size_t{1} << 30) { return {memory, this}; }
  size_t open_files() const;

  uint64_t calls = 0;  // of any function
  uint64_t comparisons = 0;
  uint64_t evaluations = 0;
  uint64_t bytes_written = 0;
  // That call fails, as if it had been cancelled. No other may follow it.
  uint64_t failing_call = UINT64_MAX;

 private:
  struct Functions;
  struct File;

  std::vector<std::unique_ptr<File>> files_;
  std::vector<uint64_t> expanded_;
};

struct ChunkOptions {
  uint32_t rows = kVectorSize;  // in each chunk
  bool coded = false;           // with one dictionary for each column
  bool toasted = false;         // varlenas look compressed
};

// Shows records a chunk at a time. Each chunk's values are freed when the next is shown.
class RecordChunks final : public Chunk {
 public:
  // The records must outlive it.
  RecordChunks(Types types, const Records& records, ChunkOptions options = {});
  ~RecordChunks() override;

  bool Advance();
  // How many values of a column have been read.
  uint64_t values_read(uint32_t column) const { return values_read_[column]; }

 private:
  class Entries;

  Vector& Load(uint32_t column) override;
  bool ReadAlone(uint32_t column, Rows rows, Vector& out) override;

  const Records& records_;
  ChunkOptions options_;
  size_t first_ = 0;
  std::vector<std::unique_ptr<Entries>> entries_;
  std::vector<uint64_t> values_read_;
};

std::vector<Cell> CellsOf(Vector& values);
void AppendRecords(Chunk& chunk, Records& records);

// Feeds an operator in the order that avq_engine.h asks for, and returns all that it gives out.
Records RunOperator(Operator& step, RecordChunks& input);
Records RunOperator(Operator& step, Types types, const Records& input, ChunkOptions options = {});

}  // namespace avq::engine::test

#endif

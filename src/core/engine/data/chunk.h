// Up to kVectorSize rows, on their way from one operator to the next. A column is decoded or
// computed only when it is read, and then only for the rows that are left.
#ifndef AVQ_CORE_ENGINE_DATA_CHUNK_H
#define AVQ_CORE_ENGINE_DATA_CHUNK_H

#include "core/engine/data/vector.h"

struct AvqChunk {};

namespace avq::engine {

// What a chunk can tell of a column without decoding it.
struct Summary {
  std::optional<uint32_t> null_count;
  std::optional<Range> bounds;  // of integers
  bool bounds_are_tight = false;
};

class Chunk : public AvqChunk {
 public:
  explicit Chunk(Types types);
  virtual ~Chunk() = default;
  Chunk(const Chunk&) = delete;
  Chunk& operator=(const Chunk&) = delete;

  uint32_t size() const { return size_; }
  Types types() const { return types_; }
  // No other set of rows has it, in any chunk.
  uint64_t serial() const { return serial_; }

  Vector& Column(uint32_t column) {
    Slot& slot = slots_[column];
    if (slot.serial != serial_) {
      slot.loaded = &Load(column);
      slot.serial = serial_;
    }
    AVQ_ASSERT(slot.loaded->size() == size_);
    return *slot.loaded;
  }

  // Starts `out` on some rows of a column.
  void Read(uint32_t column, Rows rows, Vector& out) {
    if (slots_[column].serial == serial_ || !ReadAlone(column, rows, out))
      out.Gather(Column(column), rows);
  }

  // False promises that Column() has no toasted value.
  virtual bool MayBeToasted(uint32_t column) { return Column(column).may_be_toasted(); }
  virtual Summary Summarize(uint32_t /*column*/) { return {}; }

 protected:
  // Moves on to other rows.
  void Start(uint32_t size);
  // A vector that the chunk keeps for the column.
  Vector& Own(uint32_t column);

  virtual Vector& Load(uint32_t column) = 0;
  // Reads just these rows, or returns false if that is no cheaper than reading all.
  virtual bool ReadAlone(uint32_t /*column*/, Rows /*rows*/, Vector& /*out*/) { return false; }

 private:
  struct Slot {
    uint64_t serial = 0;
    Vector* loaded = nullptr;
    std::unique_ptr<Vector> own;
  };

  std::vector<Type> types_;
  std::vector<Slot> slots_;
  uint32_t size_ = 0;
  uint64_t serial_ = 0;
};

// Some rows of another chunk.
class Selection final : public Chunk {
 public:
  using Chunk::Chunk;

  // Room in which to list the rows.
  uint16_t* room() { return room_.get(); }
  // The rows must be in ascending order, and last as long as the selection. If they are all of the
  // base's, it returns the base.
  Chunk& Select(Chunk& base, Rows rows);
  Chunk& SelectStretch(Chunk& base, Extent rows);

  bool MayBeToasted(uint32_t column) override { return base_->MayBeToasted(column); }
  Summary Summarize(uint32_t column) override;

 private:
  Vector& Load(uint32_t column) override;
  bool ReadAlone(uint32_t column, Rows rows, Vector& out) override;

  Chunk* base_ = nullptr;
  Rows rows_;
  RowBuffer<uint16_t> room_;
};

// Vectors that somebody else keeps.
class VectorChunk final : public Chunk {
 public:
  explicit VectorChunk(Types types) : Chunk(types), vectors_(types.size()) {}

  using Chunk::Own;
  using Chunk::Start;
  // A column that is not set is Own()'s.
  void Set(uint32_t column, Vector& vector) { vectors_[column] = &vector; }

 private:
  Vector& Load(uint32_t column) override {
    return vectors_[column] != nullptr ? *vectors_[column] : Own(column);
  }

  std::vector<Vector*> vectors_;
};

// Columns of another chunk, in any order, among vectors that somebody else keeps.
class Rearrangement final : public Chunk {
 public:
  explicit Rearrangement(Types types) : Chunk(types), origins_(types.size()) {}

  void Show(Chunk& base) {
    base_ = &base;
    Start(base.size());
  }
  void SetColumn(uint32_t column, uint32_t of_base) { origins_[column] = {of_base, nullptr}; }
  void SetVector(uint32_t column, Vector& vector) { origins_[column] = {0, &vector}; }

  bool MayBeToasted(uint32_t column) override;
  Summary Summarize(uint32_t column) override;

 private:
  struct Origin {
    uint32_t column = 0;
    Vector* vector = nullptr;
  };

  Vector& Load(uint32_t column) override;
  bool ReadAlone(uint32_t column, Rows rows, Vector& out) override;

  Chunk* base_ = nullptr;
  std::vector<Origin> origins_;
};

}  // namespace avq::engine

#endif

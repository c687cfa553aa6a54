// The one kind of column that all operators share: a value for each of up to kVectorSize rows.
//
// A vector may be coded, so that work can be done once for each entry of its dictionary. Whatever
// form it was given, it derives the others when they are asked for. It may point into the vectors
// that it was made from, and lasts as long as their chunk's rows do.
#ifndef AVQ_CORE_ENGINE_DATA_VECTOR_H
#define AVQ_CORE_ENGINE_DATA_VECTOR_H

#include <optional>

#include "core/engine/data/memory.h"

namespace avq::engine {

// Rows of a chunk, each at most once.
using Rows = std::span<const uint16_t>;

// Encloses the values that are not NULL.
struct Range {
  int64_t lowest;
  int64_t highest;
};

// Numerics times 10^scale. A row shows scale - drops[row] decimals, and the rest of them are zeros.
struct Decimals {
  const int64_t* scaled;
  uint32_t scale;        // at most kMaxScale
  const uint8_t* drops;  // null if all are 0
};

class Vector;

// What codes stand for. A code may stand for NULL, and two may stand for the same value.
class Dictionary {
 public:
  struct Traits {
    uint64_t identity = 0;  // while it stays the same, so does the meaning of each code
    uint32_t size = 0;
    uint32_t rows = 0;         // about how many will bring codes under this identity
    bool is_ordered = false;   // a higher code has a higher value by the kind's order, NULL aside
    uint32_t first_value = 0;  // if it is ordered, only the codes below this stand for NULL
  };

  static uint64_t NewIdentity();

  virtual ~Dictionary() = default;
  const Traits& traits() const { return traits_; }
  // Whether a table by code is likely to be worth its upkeep.
  bool codes_recur() const { return traits_.size / 2 <= traits_.rows; }
  // Starts `out` on the values of codes that some row has brought.
  virtual void Decode(Ints codes, Vector& out) = 0;

 protected:
  Traits traits_;
};

// Room for an item of each row, which is allocated when it is first used.
template <typename T>
class RowBuffer {
 public:
  T* get() {
    if (room_ == nullptr) room_ = std::make_unique_for_overwrite<Room>();
    return room_->items;
  }

 private:
  struct alignas(64) Room {
    T items[kVectorSize];
  };
  std::unique_ptr<Room> room_;
};

class Vector {
 public:
  explicit Vector(Type type) : type_(type) {}

  Type type() const { return type_; }
  uint32_t size() const { return size_; }
  // Whether it has one value in every row, in every chunk.
  bool is_constant() const { return is_constant_; }
  // Both are null unless it is coded.
  Dictionary* dictionary() const { return dictionary_; }
  const uint32_t* codes() const { return codes_; }

  // 1 for NULL, else 0. Null means that there are none. In every form, NULL's value is 0.
  const uint8_t* nulls() { return Decoded().nulls_; }
  // In the server's form, and perhaps toasted.
  const Datum* datums();
  // The same, with toasted values expanded.
  const Datum* plain_datums();
  const int64_t* integers() { return reinterpret_cast<const int64_t*>(datums()); }
  // Of numerics. Null if some are not finite, or do not fit 64 bits at one scale.
  const Decimals* decimals();
  // Whether decimals() needs no parsing.
  bool has_decimals() { return Decoded().decimals_.scaled != nullptr; }
  bool may_be_toasted() { return Decoded().may_be_toasted_; }

  // Of integers, or of decimals that exist. The first is often known without a look at the rows.
  Range bounds() { return Decoded().bounds_ ? *bounds_ : tight_bounds(); }
  Range tight_bounds();

  // Each of these forgets the earlier rows, and the values in the arena. The caller fills the room.
  Datum* StartDatums(uint32_t size);
  int64_t* StartIntegers(uint32_t size) { return reinterpret_cast<int64_t*>(StartDatums(size)); }
  int64_t* StartDecimals(uint32_t size, uint32_t scale);
  uint32_t* StartCodes(uint32_t size, Dictionary& dictionary);
  // These point at what somebody else keeps.
  void BorrowDatums(uint32_t size, const Datum* datums);
  void BorrowCodes(Ints codes, Dictionary& dictionary);
  // Every row has the one value. Later calls of Resize keep it.
  void StartConstant(Datum datum, bool is_null);
  void Resize(uint32_t size);
  void Gather(Vector& from, Rows rows);

  // These add to rows that have been started.
  uint8_t* StartNulls() { return Started(nulls_, null_room_); }
  uint8_t* StartDrops() { return Started(decimals_.drops, drop_room_); }
  // Points at the flags, which may be null, and gives those rows the value 0.
  void SetNulls(const uint8_t* nulls);
  void BorrowNulls(const uint8_t* nulls) { nulls_ = nulls; }
  // Copies the values that its own datums point to into its arena.
  void OwnValues();
  void SetBounds(Range bounds) { bounds_ = bounds; }
  void SetMayBeToasted(bool may) { may_be_toasted_ = may; }
  Arena& arena() { return arena_; }

 private:
  Vector& Decoded() {
    if (!is_decoded_) Decode();
    return *this;
  }
  static uint8_t* Started(const uint8_t*& flags, RowBuffer<uint8_t>& room) {
    flags = room.get();
    return room.get();
  }
  void Start(uint32_t size);
  void Decode();
  void WriteNumerics();
  bool ParseNumerics();

  Type type_;
  uint32_t size_ = 0;
  bool is_constant_ = false;
  bool is_decoded_ = true;
  bool may_be_toasted_ = false;
  bool has_no_decimals_ = false;

  Dictionary* dictionary_ = nullptr;
  const uint32_t* codes_ = nullptr;
  const uint8_t* nulls_ = nullptr;
  const Datum* datums_ = nullptr;
  const Datum* plain_datums_ = nullptr;
  Decimals decimals_{};
  std::optional<Range> bounds_;

  RowBuffer<uint32_t> code_room_;
  RowBuffer<uint8_t> null_room_;
  RowBuffer<Datum> datum_room_;
  RowBuffer<Datum> plain_room_;
  RowBuffer<int64_t> scaled_room_;
  RowBuffer<uint8_t> drop_room_;
  Arena arena_;
};

inline bool IsNull(const uint8_t* nulls, uint32_t row) {
  return nulls != nullptr && nulls[row] != 0;
}

// Lists the rows whose flag is not 0, into room for a vector.
Rows RowsWhere(const int64_t* flags, uint32_t size, uint16_t* room);

}  // namespace avq::engine

#endif

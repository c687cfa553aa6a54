// Lists of one column's values in a run, none of them NULL: as digits if they are numbers, and else
// each as the bytes that it does not share with the one before.
#ifndef AVQ_CORE_INDEX_RUN_VALUES_H
#define AVQ_CORE_INDEX_RUN_VALUES_H

#include "core/index/digits.h"
#include "core/value/datum.h"

namespace avq {

// Hands out the memory that decoded values point into.
class ValueRoom {
 public:
  ValueRoom(uint8_t* start, size_t size) : next_(start), left_(size) {}

  static size_t SpaceFor(size_t size) { return AlignUp(size, sizeof(uint64_t)); }

  uint8_t* Take(size_t size) {
    const size_t space = SpaceFor(size);
    CheckIntact(space <= left_, "a run's values are larger than it says");
    left_ -= space;
    next_ += space;
    return next_ - space;
  }

 private:
  uint8_t* next_;
  size_t left_;
};

// The reference is the representative's value, or 0 if that is NULL. Returns the room that the
// reader needs.
size_t WriteValues(const AvqColumnType& type, Datum reference, std::span<const Datum> values,
                   ByteWriter& out);
void ReadValues(const AvqColumnType& type, Datum reference, ByteReader& in, ValueRoom& room,
                std::span<Datum> out);

}  // namespace avq

#endif

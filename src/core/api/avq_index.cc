// The C entry points for index leaves.
#include "core/index/run.h"

using avq::Guarded;

AvqStatus avq_run_encode(const AvqColumnType* columns, const AvqEntries* entries, uint8_t* out,
                         size_t capacity, AvqRunBody* body) noexcept {
  return Guarded([&] { *body = avq::EncodeRun(columns, *entries, {out, capacity}); });
}

AvqStatus avq_run_room(const uint8_t* body, size_t size, AvqRunRoom* room) noexcept {
  return Guarded([&] {
    avq::ByteReader reader({body, size});
    *room = avq::ReadRunRoom(reader);
  });
}

AvqStatus avq_run_decode(const AvqColumnType* columns, const uint8_t* body, size_t size,
                         uint32_t wanted_columns, const AvqEntries* entries,
                         uint8_t* value_room) noexcept {
  return Guarded([&] {
    avq::DecodeRun(columns, {body, size}, wanted_columns, *entries, value_room);
  });
}

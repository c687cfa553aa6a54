// The C entry points for joins.
#include "core/api/query_handles.h"
#include "core/simd/kernels.h"

using avq::Guarded;

AvqStatus avq_dictionary_create(const AvqColumnType* type, AvqDictionary** dictionary) noexcept {
  return Guarded([&] { *dictionary = std::make_unique<AvqDictionary>(*type).release(); });
}

void avq_dictionary_destroy(AvqDictionary* dictionary) noexcept { delete dictionary; }

size_t avq_dictionary_memory(const AvqDictionary* dictionary) noexcept {
  return dictionary->memory();
}

AvqStatus avq_dictionary_add(AvqDictionary* dictionary, uint64_t value, uint32_t* code) noexcept {
  return Guarded([&] { *code = dictionary->Add(value); });
}

AvqStatus avq_dictionary_finish(AvqDictionary* dictionary, AvqJoinedColumn* column) noexcept {
  return Guarded([&] { dictionary->Finish(*column); });
}

AvqStatus avq_reader_join(AvqReader* reader, uint32_t first_index, const AvqJoinedColumn* columns,
                          uint32_t count) noexcept {
  return Guarded([&] { reader->Join(first_index, {columns, count}); });
}

void avq_look_up(const uint32_t* table, const uint32_t* indexes, uint32_t* found,
                 AvqRowMask* rows) noexcept {
  avq::Gather(table, indexes, {found, avq::kVectorSize});
  avq::Intersect(*rows, avq::SelectCodes(found, 1, UINT32_MAX));
}

void avq_clear_marks(uint32_t mark, uint32_t* found, AvqRowMask* marked) noexcept {
  *marked = avq::SelectCodes(found, mark, mark);
  avq::ForEachRow(*marked, [&](uint32_t row) { found[row] = 0; });
}

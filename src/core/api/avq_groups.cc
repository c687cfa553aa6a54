// The C entry points for numbering the keys of a join.
#include "core/api/query_handles.h"

using avq::Guarded;

AvqStatus avq_groups_create(const AvqColumnType* keys, uint32_t key_count, size_t code_table_bytes,
                            AvqGroups** groups) noexcept {
  return Guarded([&] {
    *groups = std::make_unique<AvqGroups>(std::span(keys, key_count), code_table_bytes).release();
  });
}

void avq_groups_destroy(AvqGroups* groups) noexcept { delete groups; }

void avq_groups_clear(AvqGroups* groups) noexcept { groups->Clear(); }

uint32_t avq_groups_count(const AvqGroups* groups) noexcept { return groups->count(); }

size_t avq_groups_memory(const AvqGroups* groups) noexcept { return groups->memory(); }

AvqStatus avq_groups_match(AvqGroups* groups, AvqReader* reader, const uint32_t* columns,
                           const AvqRowMask* rows, AvqRowMask* unknown) noexcept {
  return Guarded([&] { *unknown = groups->Match(reader, columns, *rows); });
}

AvqStatus avq_groups_resolve(AvqGroups* groups, const AvqValues* const* keys) noexcept {
  return Guarded([&] { groups->Resolve(keys); });
}

const uint32_t* avq_groups_of_rows(const AvqGroups* groups) noexcept { return groups->of_rows(); }

void avq_groups_key(const AvqGroups* groups, uint32_t group, uint64_t* datums,
                    bool* nulls) noexcept {
  groups->keys().Get(group, datums, nulls);
}

// The C entry points for grouping and aggregation.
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

AvqStatus avq_totals_create(AvqTotalKind kind, AvqNumberType type, AvqTotals** totals) noexcept {
  return Guarded([&] { *totals = std::make_unique<AvqTotals>(kind, type).release(); });
}

void avq_totals_destroy(AvqTotals* totals) noexcept { delete totals; }

void avq_totals_clear(AvqTotals* totals) noexcept { totals->Clear(); }

size_t avq_totals_memory(const AvqTotals* totals) noexcept { return totals->memory(); }

bool avq_totals_overflowed(const AvqTotals* totals) noexcept { return totals->overflowed(); }

AvqStatus avq_totals_count_rows(AvqTotals* totals, AvqGroups* groups,
                                const AvqRowMask* rows) noexcept {
  return Guarded([&] { totals->CountRows(*groups, *rows); });
}

AvqStatus avq_totals_add_formula(AvqTotals* totals, AvqGroups* groups, AvqFormula* formula,
                                 AvqReader* reader, const AvqRowMask* rows, bool* done) noexcept {
  return Guarded([&] {
    AvqRowMask present = *rows;
    const avq::Numbers* numbers = formula->Evaluate(*reader, present);
    *done = numbers != nullptr;
    if (*done) totals->Add(*groups, *numbers, present);
  });
}

AvqStatus avq_totals_add_values(AvqTotals* totals, AvqGroups* groups, const AvqValues* values,
                                AvqRowMask* rows) noexcept {
  return Guarded([&] { totals->AddValues(*groups, *values, *rows); });
}

void avq_totals_get(const AvqTotals* totals, uint32_t group, AvqTotal* total) noexcept {
  totals->Get(group, *total);
}

AvqStatus avq_extremes_create(AvqExtremes** extremes) noexcept {
  return Guarded([&] { *extremes = std::make_unique<AvqExtremes>().release(); });
}

void avq_extremes_destroy(AvqExtremes* extremes) noexcept { delete extremes; }

void avq_extremes_clear(AvqExtremes* extremes) noexcept { extremes->Clear(); }

size_t avq_extremes_memory(const AvqExtremes* extremes) noexcept { return extremes->memory(); }

AvqStatus avq_extremes_filter(AvqExtremes* extremes, AvqExtremeRule rule, AvqGroups* groups,
                              AvqReader* reader, uint32_t column, AvqRowMask* rows) noexcept {
  return Guarded([&] { extremes->Filter(rule, *groups, *reader, column, *rows); });
}

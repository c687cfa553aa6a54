// The C entry points for sorts and windows.
#include "core/engine/sort/distinct_on.h"
#include "core/engine/sort/sort.h"
#include "core/engine/sort/top_rows.h"
#include "core/engine/window/window.h"

using avq::Guarded;
using namespace avq::engine;

AvqStatus avq_sort_create(const AvqSortPlan* plan, AvqResources resources,
                          AvqOperator** step) noexcept {
  return Guarded([&] {
    const Types types = TypesOf(plan->types);
    const std::span keys(plan->keys, plan->key_count);
    *step = (plan->distinct_count > 0 ? MakeDistinctOn(*plan, resources)
             : plan->limit > 0        ? MakeTopRows(types, keys, plan->limit, resources)
                                      : MakeSort(types, keys, resources))
                .release();
  });
}

AvqStatus avq_window_create(const AvqWindowPlan* plan, AvqResources resources,
                            AvqOperator** step) noexcept {
  return Guarded([&] { *step = MakeWindow(*plan, resources).release(); });
}

// A window function, which is computed for a segment at a time.
#ifndef AVQ_CORE_ENGINE_WINDOW_FUNCTION_H
#define AVQ_CORE_ENGINE_WINDOW_FUNCTION_H

#include "core/engine/window/layout.h"

namespace avq::engine {

class WindowFunction {
 public:
  virtual ~WindowFunction() = default;
  // It must see every segment, in their order. Returns how many rows it computed before a float
  // overflowed, which is usually all.
  virtual uint32_t Compute(const Layout& layout, Vector& out) = 0;
};

// The plan and the spool must outlive each.

// From row_number to ntile, and a count of rows. These need only positions.
std::unique_ptr<WindowFunction> MakeRanking(const AvqWindowFunction& plan);
// Those that give the value of some row. An extreme keeps a queue of up to `memory` bytes.
std::unique_ptr<WindowFunction> MakePick(const AvqWindowFunction& plan, Spool& spool,
                                         size_t memory);
// A count, sum or average of an argument.
std::unique_ptr<WindowFunction> MakeTotal(const AvqWindowFunction& plan, Spool& spool);

}  // namespace avq::engine

#endif

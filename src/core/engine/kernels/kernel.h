// A kernel does for a vector what one of the server's built-in functions does for a row.
//
// It raises no error. Where the server would, or where the kernel cannot be sure of the result, it
// declines all the rows by returning false, or leaves single rows to the server.
#ifndef AVQ_CORE_ENGINE_KERNELS_KERNEL_H
#define AVQ_CORE_ENGINE_KERNELS_KERNEL_H

#include <any>

#include "core/engine/dispatch.h"
#include "core/engine/expression/expression.h"

namespace avq::engine {

using Words = std::array<int64_t, kVectorSize>;

inline constexpr Words kZeros{};
inline constexpr std::array<uint8_t, kVectorSize> kNoFlags{};

inline const uint8_t* OrNoFlags(const uint8_t* flags) {
  return flags != nullptr ? flags : kNoFlags.data();
}

// One place in an expression where a kernel is called, with the current rows' arguments.
class Call {
 public:
  Call(const AvqExpression& plan, Vector& out)
      : plan_(plan), out_(out), arguments_(plan.argument_count) {}

  const AvqExpression& plan() const { return plan_; }
  // The place of the function's name within the last braces of its family's.
  uint32_t variant() const { return plan_.kernel->variant; }
  bool HasRule(uint32_t text_rule) const { return (plan_.text_rules & text_rule) != 0; }

  uint32_t size() const { return size_; }
  size_t argument_count() const { return arguments_.size(); }
  Vector& operator[](size_t argument) const { return *arguments_[argument]; }
  Vector& out() const { return out_; }
  Evaluation& evaluation() const { return *evaluation_; }

  // The rows whose result is NULL, whatever the kernel writes for them. It may be null.
  const uint8_t* nulls() const { return nulls_; }
  uint8_t* ChangeNulls();

  // What the kernel keeps from one vector to the next, such as a parsed pattern.
  template <typename State, typename... Arguments>
  State& Kept(Arguments&&... arguments) {
    if (!state_.has_value()) state_.emplace<State>(std::forward<Arguments>(arguments)...);
    return *std::any_cast<State>(&state_);
  }

  // Fills the result row by row, skipping NULLs. A row for which the function gives no datum is
  // left to the server.
  template <typename Function>
  bool ForEachRow(Function function) {
    Datum* results = row_results_ = out_.StartDatums(size_);
    const uint8_t* nulls = OrNoFlags(nulls_);
    for (uint32_t row = 0, size = size_; row < size; ++row) {
      const std::optional<Datum> result = nulls[row] != 0 ? 0 : std::optional<Datum>(function(row));
      results[row] = result.value_or(0);
      if (!result) doubts_.get()[doubt_count_++] = static_cast<uint16_t>(row);
    }
    return true;
  }
  // For that function to return.
  Datum NullAt(uint32_t row) {
    ChangeNulls()[row] = 1;
    return 0;
  }

  // The rest is for the interpreter.
  void SetArgument(size_t argument, Vector& values) { arguments_[argument] = &values; }
  // Returns false if the kernel declines.
  bool Run(uint32_t size, Evaluation& evaluation);
  Rows doubts() { return doubt_count_ == 0 ? Rows() : Rows(doubts_.get(), doubt_count_); }
  void ResolveDoubts(Vector& answers);

 private:
  void AddNulls(const uint8_t* nulls);

  const AvqExpression& plan_;
  Vector& out_;
  std::vector<Vector*> arguments_;
  std::any state_;

  uint32_t size_ = 0;
  Evaluation* evaluation_ = nullptr;
  const uint8_t* nulls_ = nullptr;
  RowBuffer<uint8_t> null_room_;
  Datum* row_results_ = nullptr;
  RowBuffer<uint16_t> doubts_;
  uint32_t doubt_count_ = 0;
};

enum KernelTrait : uint32_t {
  kTotal = 1,       // it never needs the server
  kTakesNulls = 2,  // otherwise a NULL argument makes the result NULL, and no fixed one is NULL
  kCompares = 4,    // as in AvqKernel
};

// The kernel of several functions, which it tells apart by their types or by Call::variant().
struct Family {
  // Between blanks, and with braces as in a shell: "int{4,8}pl". A dash only takes up a place.
  const char* names;
  bool (*run)(Call& call);
  float cost;  // this and the last two are as in AvqKernel
  uint32_t traits = 0;
  uint32_t text_rules = 0;
  uint32_t fixed_arguments = 0;
};

using Families = std::span<const Family>;

Families ComparisonKernels();
Families ConversionKernels();
Families DocumentKernels();
Families FloatKernels();
Families IntegerKernels();
Families LikeKernels();
Families LogicKernels();
Families NumericKernels();
Families OrderKernels();
Families RegexKernels();
Families StringKernels();
Families TimeKernels();
Families TimePartKernels();

std::span<const AvqKernel> AllKernels();

inline const Family& FamilyOf(const AvqKernel& kernel) {
  return *static_cast<const Family*>(kernel.family);
}

// out[row] = function(row), in a loop that the compiler can vectorise. Capture by value.
template <typename T, typename Function>
void Fill(T* out, uint32_t size, Function function) {
  Vectorized([=] {
    T* __restrict to = out;
    for (size_t row = 0; row < size; ++row) to[row] = static_cast<T>(function(row));
  });
}

// Whether the test holds for a row whose result is not NULL.
template <typename Test>
bool AnyRow(const Call& call, Test test) {
  return Vectorized([test, nulls = call.nulls(), size = call.size()] {
    int64_t found = 0;
    for (size_t row = 0; nulls == nullptr && row < size; ++row) found |= test(row) ? 1 : 0;
    for (size_t row = 0; nulls != nullptr && row < size; ++row)
      found |= (test(row) ? 1 : 0) & ~int64_t{nulls[row]};
    return found != 0;
  });
}

inline int64_t* StartBooleans(Call& call) {
  int64_t* flags = call.out().StartIntegers(call.size());
  call.out().SetBounds({0, 1});
  return flags;
}

}  // namespace avq::engine

#endif

// Makes the interpreter's nodes from their descriptions, and owns them.
#ifndef AVQ_CORE_ENGINE_EXPRESSION_COMPILER_H
#define AVQ_CORE_ENGINE_EXPRESSION_COMPILER_H

#include <map>

#include "core/engine/expression/expression.h"

namespace avq::engine {

class Compiler {
 public:
  // Nodes that always meet the same rows, and so can share their results.
  struct Scope {
    std::map<const AvqExpression*, Expression*> nodes;
    bool is_by_code = false;  // it sees each code of its one column once
  };

  // Results that are kept by code may take `memory` together.
  Compiler(Types input, size_t memory) : input_(input), memory_left_(memory) {}

  Types input() const { return input_; }
  // With `keep_coded`, an expression of one coded column is coded even if it is cheap.
  Expression& Compile(const AvqExpression& plan, Scope& scope, bool keep_coded = false);
  // Whether it may as well be evaluated for all of the scope's rows, though only some need it.
  static bool IsHarmless(const AvqExpression& plan, const Scope& scope);

 private:
  std::unique_ptr<Expression> Make(const AvqExpression& plan, Scope& scope);

  Types input_;
  size_t memory_left_;
  std::vector<std::unique_ptr<Expression>> nodes_;
};

}  // namespace avq::engine

#endif

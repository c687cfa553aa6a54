// Describes expressions as the server's translator would, for tests and benchmarks.
#ifndef AVQ_TEST_UNIT_EXPRESSION_SUPPORT_H
#define AVQ_TEST_UNIT_EXPRESSION_SUPPORT_H

#include <deque>
#include <set>

#include "core/engine/expression/projection.h"
#include "core/engine/kernels/kernel.h"
#include "engine_support.h"

namespace avq::engine::test {

using Node = const AvqExpression*;
using Nodes = std::vector<Node>;

// Owns what it makes. A node without a handle must never reach the server.
class Expressions {
 public:
  explicit Expressions(std::vector<Type> input) : input_(std::move(input)) {}

  Types input() const { return input_; }

  Node Column(uint32_t column) { return &Add(AVQ_FORM_COLUMN, input_[column], {}, {column}); }

  Node Constant(Type type, const Cell& cell) {
    AvqExpression& node = Add(AVQ_FORM_CONSTANT, type, {}, {});
    node.is_null = cell == kNull;
    node.constant = node.is_null ? 0 : DatumOfCell(type, cell, arena_);
    return &node;
  }

  Node Server(Type type, std::set<uint32_t> columns, MockExpression server) {
    AvqExpression& node = Add(AVQ_FORM_SERVER, type, {}, std::move(columns));
    node.server = &handles_.emplace_back(std::move(server));
    return &node;
  }

  Node Choice(AvqForm form, Type type, Nodes arguments) {
    return &Add(form, type, std::move(arguments), {});
  }

  Node Call(std::string_view name, Type type, Nodes arguments, MockExpression server = nullptr) {
    const std::span<const AvqKernel> kernels = AllKernels();
    const auto found = std::ranges::find(kernels, name, &AvqKernel::name);
    CheckArgument(found != kernels.end(), "there is no such kernel");
    AvqExpression& node = Add(AVQ_FORM_CALL, type, std::move(arguments), {});
    node.kernel = &*found;
    node.text_rules = found->text_rules | AVQ_TEXT_IS_UTF8;
    node.server = &handles_.emplace_back(std::move(server));
    return &node;
  }

  AvqProjectionPlan Plan(Nodes conditions, Nodes outputs) {
    AvqProjectionPlan plan{};
    plan.input = {input_.data(), static_cast<uint32_t>(input_.size())};
    plan.condition_count = static_cast<uint32_t>(conditions.size());
    plan.conditions = lists_.emplace_back(std::move(conditions)).data();
    plan.output_count = static_cast<uint32_t>(outputs.size());
    plan.outputs = lists_.emplace_back(std::move(outputs)).data();
    plan.memory = size_t{64} << 20;
    return plan;
  }

 private:
  AvqExpression& Add(AvqForm form, Type type, Nodes arguments, std::set<uint32_t> columns) {
    for (const Node argument : arguments)
      columns.insert(argument->columns, argument->columns + argument->column_count);
    AvqExpression& node = nodes_.emplace_back();
    node.form = form;
    node.type = type;
    node.argument_count = static_cast<uint32_t>(arguments.size());
    node.arguments = lists_.emplace_back(std::move(arguments)).data();
    node.column_count = static_cast<uint32_t>(columns.size());
    node.columns = columns_.emplace_back(columns.begin(), columns.end()).data();
    return node;
  }

  std::vector<Type> input_;
  std::deque<AvqExpression> nodes_;
  std::deque<Nodes> lists_;
  std::deque<std::vector<uint32_t>> columns_;
  std::deque<MockExpression> handles_;
  Arena arena_;
};

}  // namespace avq::engine::test

#endif

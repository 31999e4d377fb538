#include "sql/plan/operator.hpp"

namespace firn::sql {

OperatorPtr make_operator(Operator::Node node, OperatorPtr first, OperatorPtr second) {
  auto result = std::make_unique<Operator>(Operator{.node = std::move(node)});
  if (first) result->inputs.push_back(std::move(first));
  if (second) result->inputs.push_back(std::move(second));
  return result;
}

}  // namespace firn::sql

#include "sql/optimizer/planning/sampler.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/optimizer/expressions/fold.hpp"
#include "sql/optimizer/expressions/simplify.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

// On a smaller table no guess is far off, and generating the test would cost more than the whole query.
constexpr size_t fewest_rows_worth_code = 16;

// Comparisons with constants are so common that they should not wait for generated code.
std::optional<size_t> count_directly(const SampledTable& source, const Terms& terms) {
  struct Test {
    size_t position;
    Comparison comparison;
    Datum operand;
  };
  std::vector<Test> tests;
  for (const ExprPtr& term : terms) {
    const std::optional<ColumnTest> test = column_test(*term, ColumnSet(source.columns));
    if (!test || !test->operand->as<Constant>() || is_null(*test->operand)) return std::nullopt;
    const size_t position = std::ranges::find(source.columns, test->column) - source.columns.begin();
    tests.push_back({position, test->comparison, test->operand->as<Constant>()->value.datum});
  }
  const RowBuffer& sample = source.statistics->sample;
  return std::ranges::count_if(sample.rows(), [&](const Value* row) {
    return std::ranges::all_of(tests, [&](const Test& test) {
      const Value& value = row[test.position];
      return !value.is_null &&
             satisfies(test.comparison, compare(sample.types()[test.position].id, value.datum, test.operand));
    });
  });
}

bool calls_routine(const Expr& root) {
  bool found = false;
  for_each_node(root, [&](const Expr& expr) { found |= expr.as<RoutineCall>() != nullptr; });
  return found;
}

}  // namespace

std::optional<size_t> Sampler::count(const SampledTable& source, const Terms& terms) {
  if (!source.statistics || source.statistics->sample.empty()) return std::nullopt;
  const ExprPtr original = make_and(terms);
  for (const Measurement& known : measurements_) {
    if (equal(*known.condition, *original)) return known.matches;
  }
  const ExprPtr condition = is_movable(*original) && !calls_routine(*original) ? typical(original) : nullptr;
  if (!condition) return std::nullopt;
  std::optional<size_t> matches = count_directly(source, terms_of(condition));
  if (!matches && source.statistics->sample.size() >= fewest_rows_worth_code)
    matches = context_.count_matches(condition, source.columns, source.statistics->sample);
  measurements_.push_back({original, matches});
  return matches;
}

ExprPtr Sampler::typical(const ExprPtr& expr) {
  const std::span<const Value> values = context_.typical_parameters();
  bool complete = true;
  const ExprPtr bound = rewrite_nodes(expr, [&](const ExprPtr& node) {
    const auto* parameter = node->as<Parameter>();
    if (!parameter) return node;
    complete &= parameter->index < values.size();
    return complete ? make_constant(node->type, values[parameter->index]) : node;
  });
  if (!complete) return nullptr;
  return bound == expr ? expr : simplify(bound, context_.environment());
}

}  // namespace firn::sql

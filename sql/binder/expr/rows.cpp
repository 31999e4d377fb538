#include "sql/binder/expr/rows.hpp"

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/names.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"

namespace firn::sql::binding {
namespace {

// Each field may add a few levels to the expression.
constexpr size_t max_row_fields = 250;

void check_sizes(const Row& left, const Row& right) {
  if (left.size() != right.size())
    throw SqlError(SqlState::SyntaxError, "unequal number of entries in row expressions");
}

bool is_row_value(const Row& row) { return row.size() == 1 && is_row_type(row[0]->type.id); }

// A constructor that meets a row value has to become one itself.
Row like(State& state, const Row& other, const Row& row) {
  return is_row_value(other) && row.size() != 1 ? Row{make_record(state, row)} : row;
}

ExprPtr compare_fields(State& state, Compare how, const Row& left, const Row& right) {
  std::vector<ExprPtr> terms;
  for (size_t i = 0; i < left.size(); ++i) terms.push_back(compare(state, how, left[i], right[i]));
  return how.comparison == Comparison::Equal ? make_and(std::move(terms)) : make_or(std::move(terms));
}

// (a, b) < (x, y) is a <= x AND (a < x OR b < y), whose first term can bound an index scan. It is NULL if a or x is.
ExprPtr order_rows(State& state, Comparison comparison, const Row& left, const Row& right) {
  bool less = comparison == Comparison::Less || comparison == Comparison::LessEqual;
  SharedOperands shared(state.columns);
  Row a = share_row(shared, left);
  Row b = share_row(shared, right);
  ExprPtr result = compare(state, {comparison}, a.back(), b.back());
  for (size_t i = a.size() - 1; i-- > 0;) {
    ExprPtr decided = compare(state, {less ? Comparison::Less : Comparison::Greater}, a[i], b[i]);
    ExprPtr possible = compare(state, {less ? Comparison::LessEqual : Comparison::GreaterEqual}, a[i], b[i]);
    result = make_and({std::move(possible), make_or({std::move(decided), std::move(result)})});
  }
  return shared.wrap(std::move(result));
}

}  // namespace

Row bind_row(Scope& scope, const Node* node) {
  if (!FIRN_NODE_IS(node, ROW_EXPR)) return {bind_expression(scope, node)};
  Row row = bind_expanding(scope, FIRN_NODES(*node->row_expr, args));
  if (row.size() > max_row_fields) {
    throw SqlError(SqlState::TooManyColumns, "row expressions can have at most {} entries", max_row_fields);
  }
  return row;
}

Row share_row(SharedOperands& shared, Row row) {
  for (ExprPtr& field : row) field = shared.share(std::move(field));
  return row;
}

ExprPtr compare_rows(State& state, std::string_view symbol, const Row& first, const Row& second) {
  Row left = like(state, second, first);
  Row right = like(state, first, second);
  check_sizes(left, right);
  if (left.empty()) throw SqlError(SqlState::FeatureNotSupported, "cannot compare rows of zero length");
  std::optional<Comparison> comparison = comparison_of(symbol);
  if (left.size() == 1 || !comparison) {
    ExprPtr result = apply_operator(state, symbol, left[0], right[0]);
    if (result->type.id != TypeId::Bool) {
      throw SqlError(SqlState::DatatypeMismatch, "row comparison operator must yield type boolean, not type {}",
                     name_of(result->type.id));
    }
    if (left.size() > 1) throw not_supported(fmt::format("the operator {} between rows", symbol));
    return result;
  }
  if (comparison == Comparison::Equal || comparison == Comparison::NotEqual) {
    return compare_fields(state, {*comparison}, left, right);
  }
  return order_rows(state, *comparison, left, right);
}

ExprPtr rows_are_distinct(State& state, const Row& first, const Row& second, bool negated) {
  Row left = like(state, second, first);
  Row right = like(state, first, second);
  check_sizes(left, right);
  return compare_fields(state, {negated ? Comparison::Equal : Comparison::NotEqual, true}, left, right);
}

}  // namespace firn::sql::binding

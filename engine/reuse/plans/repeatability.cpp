#include "engine/reuse/plans/repeatability.hpp"

#include <algorithm>
#include <array>

#include "common/types/type_info.hpp"
#include "sql/optimizer/expressions/terms.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::engine::reuse {
namespace {

bool is_string(TypeId type) { return type == TypeId::Text || type == TypeId::Varchar || type == TypeId::Char; }

// A Stable function may read the clock, the catalog or any setting. These read only the time zone and the styles.
bool depends_on_format_only(const sql::Function& function) {
  constexpr auto names = std::to_array<std::string_view>(
      {"+", "-", "date", "date_part", "date_trunc", "extract", "time", "timestamp", "timestamptz", "timezone"});
  const auto has = [&](TypeId type) {
    return function.result == type || std::ranges::count(function.parameters, type);
  };
  return (function.name == "to_char" || (std::ranges::count(names, function.name) > 0 && has(TypeId::TimestampTz))) &&
         !has(TypeId::TimeTz);
}

bool is_repeatable(const sql::Function& function) {
  return function.volatility == sql::Volatility::Immutable ||
         (function.volatility == sql::Volatility::Stable && depends_on_format_only(function));
}

bool is_repeatable_node(const sql::Expr& expr) {
  if (expr.as<sql::RoutineCall>() != nullptr || expr.as<sql::Parameter>() != nullptr) return false;
  if (const sql::Function* function = sql::function_of(expr)) return is_repeatable(*function);
  const auto* cast = expr.as<sql::Cast>();
  if (cast == nullptr || cast->method != sql::Cast::Method::ViaText) return true;
  // Other text forms can name the present moment, or objects of the catalog.
  const auto is_plain = [](TypeId type) {
    return is_string(type) || sql::is_integer(type) || type == TypeId::Numeric || type == TypeId::Uuid;
  };
  const TypeId from = expr.arguments.front()->type.id;
  return is_plain(expr.type.id) && (is_plain(from) || type_info(from).category == 'D');
}

bool is_repeatable_node(const sql::Operator& op) {
  if (const auto* scan = op.as<sql::Scan>()) return !scan->row_id && !scan->index && scan->restrictions.empty();
  if (const auto* scan = op.as<sql::FunctionScan>()) {
    const auto* function = std::get_if<const sql::Function*>(&scan->source);
    return function != nullptr && is_repeatable(**function);
  }
  const auto has_repeatable_function = [](const auto& term) { return is_repeatable(*term.function); };
  if (const auto* aggregate = op.as<sql::Aggregate>())
    return std::ranges::all_of(aggregate->terms, has_repeatable_function);
  if (const auto* window = op.as<sql::Window>()) return std::ranges::all_of(window->terms, has_repeatable_function);
  // A recursion may be endless unless something above it stops reading.
  return op.as<sql::RecursiveUnion>() == nullptr && op.as<sql::LockRows>() == nullptr &&
         sql::modification_of(op) == nullptr;
}

bool ignores_order(const sql::AggregateTerm& term) {
  using enum sql::Intrinsic;
  const sql::Intrinsic kind = term.function->intrinsic;
  if (kind == CountRows || kind == Count) return true;
  if (kind == None) return false;
  const Type type = term.arguments.front()->type;
  return sql::equality_is_identity(type) ||
         ((kind == Sum || kind == Average) && type.id == TypeId::Numeric && !term.distinct);
}

}  // namespace

bool is_repeatable(const sql::Operator& tree) {
  bool is_so = sql::free_columns(tree).empty();
  std::vector<sql::SpoolId> spools;
  sql::for_each_operator(tree, [&](const sql::Operator& op) {
    if (const auto* spool = op.as<sql::Spool>()) spools.push_back(spool->id);
    if (const auto* scan = op.as<sql::SpoolScan>()) is_so &= std::ranges::count(spools, scan->id) > 0;
    is_so &= is_repeatable_node(op);
    sql::for_each_expr(op, [&](const sql::ExprPtr& root) {
      sql::for_each_node(*root, [&](const sql::Expr& expr) { is_so &= is_repeatable_node(expr); });
    });
  });
  return is_so;
}

bool has_one_answer(const sql::Operator& tree, const sql::ColumnTable& columns) {
  bool is_so = true;
  sql::for_each_operator(tree, [&](const sql::Operator& op) {
    is_so &= op.as<sql::Limit>() == nullptr && op.as<sql::Window>() == nullptr && op.as<sql::Sort>() == nullptr;
    const auto* aggregate = op.as<sql::Aggregate>();
    if (aggregate == nullptr) return;
    const auto has_no_twins = [&](sql::ColumnId key) { return sql::equality_is_identity(columns.type(key)); };
    is_so &= std::ranges::all_of(aggregate->terms, ignores_order) && std::ranges::all_of(aggregate->keys, has_no_twins);
  });
  return is_so;
}

bool is_linear_in(const sql::Operator& op, size_t input) {
  if (const auto* join = op.as<sql::Join>())
    return input == 0 ? join->kind != sql::Join::Kind::Full : join->kind == sql::Join::Kind::Inner;
  return op.as<sql::Filter>() != nullptr || op.as<sql::Map>() != nullptr;
}

}  // namespace firn::engine::reuse

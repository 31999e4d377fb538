#include "sql/optimizer/expressions/fold.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/types/array.hpp"
#include "common/types/type_info.hpp"
#include "sql/optimizer/expressions/terms.hpp"

namespace firn::sql {
namespace {

// Each call returns nothing if the node cannot be folded. All arguments are constants.
class Folder {
 public:
  using Result = std::optional<Value>;

  Folder(const Expr& expr, Environment& environment) : expr_(expr), environment_(environment) {}

  Result operator()(const FunctionCall& node) { return call(*node.function); }
  Result operator()(const Cast& cast) {
    if (value(0).is_null) return Value::null();
    if (cast.per_element || cast.method == Cast::Method::ViaText) return std::nullopt;
    Result result = cast.method == Cast::Method::Function ? call(*cast.function) : value(0);
    if (result && !result->is_null && expr_.type.has_modifier()) {
      result->datum = fit_modifier(expr_.type, result->datum, cast.is_explicit, arena_);
    }
    return result;
  }
  Result operator()(const Compare& node) {
    if (!value(0).is_null && !value(1).is_null) return boolean(satisfies(node.comparison, order(1)));
    if (!node.nulls_equal) return Value::null();
    return boolean(satisfies(node.comparison, value(0).is_null == value(1).is_null ? 0 : 1));
  }
  Result operator()(const InList&) {
    if (value(0).is_null) return Value::null();
    Value result = boolean(false);
    for (size_t i = 1; i < expr_.arguments.size(); ++i) {
      if (value(i).is_null) {
        result = Value::null();
      } else if (order(i) == 0) {
        return boolean(true);
      }
    }
    return result;
  }
  Result operator()(const Not&) { return value(0).is_null ? value(0) : boolean(value(0).datum.low == 0); }
  Result operator()(const IsNull&) { return boolean(value(0).is_null); }
  Result operator()(const MakeArray&) {
    std::vector<Value> elements;
    for (size_t i = 0; i < expr_.arguments.size(); ++i) elements.push_back(value(i));
    return Value{make_array(expr_.arguments[0]->type.id, elements, arena_)};
  }
  Result operator()(const auto&) { return std::nullopt; }

 private:
  static Value boolean(bool value) { return {{value ? 1 : 0}}; }
  const Value& value(size_t index) const { return expr_.arguments[index]->as<Constant>()->value; }
  int order(size_t index) const { return compare(expr_.arguments[0]->type.id, value(0).datum, value(index).datum); }

  Result call(const Function& function) {
    if (function.volatility != Volatility::Immutable || !function.scalar) return std::nullopt;
    for (size_t i = 0; i < expr_.arguments.size(); ++i) {
      if (function.strict && value(i).is_null) return Value::null();
      arguments_.push_back({value(i).datum, value(i).is_null, expr_.arguments[i]->type.id});
    }
    return function.scalar({arena_, environment_, arguments_});
  }

  const Expr& expr_;
  Environment& environment_;
  std::vector<Argument> arguments_;
  Arena arena_;
};

}  // namespace

ExprPtr fold_constant(const ExprPtr& expr, Environment& environment) {
  const auto is_constant = [](const ExprPtr& argument) { return argument->as<Constant>() != nullptr; };
  if (!std::ranges::all_of(expr->arguments, is_constant)) return expr;
  if (expr->arguments.empty() && !expr->as<FunctionCall>()) return expr;
  try {
    Folder folder(*expr, environment);
    const Folder::Result result = std::visit(folder, expr->node);
    return result ? make_constant(expr->type, *result) : expr;
  } catch (const SqlError& error) {
    if (error.state() == SqlState::QueryCanceled) throw;
    return expr;
  }
}

bool satisfies(Comparison comparison, int order) {
  const bool outcomes[] = {order == 0, order != 0, (order < 0), order <= 0, (order > 0), order >= 0};
  return outcomes[raw(comparison)];
}

}  // namespace firn::sql

#include "codegen/expr/expression.hpp"

#include <algorithm>

#include "codegen/expr/calls.hpp"
#include "codegen/expr/casts.hpp"
#include "codegen/expr/comparison.hpp"
#include "codegen/expr/strings.hpp"
#include "codegen/runtime/rows.hpp"
#include "codegen/runtime/values.hpp"
#include "common/types/type_info.hpp"
#include "sql/catalog/routine_types.hpp"

namespace firn::codegen {
namespace {

// From here on a binary search beats a chain of comparisons.
constexpr size_t long_list_items = 12;

// One call operator for each kind of node.
class NodeEmitter {
 public:
  NodeEmitter(Emitter& e, const sql::Expr& expr) : e_(e), b_(e.b()), type_(expr.type), arguments_(expr.arguments) {}

  SqlValue operator()(const sql::Constant& node) const { return e_.constant(type_, node); }
  SqlValue operator()(const sql::Parameter& node) const { return e_.parameter(node.index, type_); }
  SqlValue operator()(const sql::ColumnRef& node) const { return e_.column(node.id); }
  SqlValue operator()(const sql::Cast& node) const { return emit_cast(e_, node, argument(0), type_); }
  SqlValue operator()(const sql::Subquery& node) const { return evaluate_subquery(e_, node, type_); }
  SqlValue operator()(const sql::IsNull&) const { return SqlValue::boolean(argument(0).is_null); }
  SqlValue operator()(const sql::And&) const { return connective(false); }
  SqlValue operator()(const sql::Or&) const { return connective(true); }

  SqlValue operator()(const sql::Not&) const {
    const SqlValue value = argument(0);
    return SqlValue::boolean(!value.low, value.is_null);
  }

  SqlValue operator()(const sql::FunctionCall& node) const {
    const sql::Intrinsic intrinsic = node.function->intrinsic;
    // These get much better code if all but their first argument are known, which is worth a piece of it for each
    // value.
    const bool embeds = intrinsic == sql::Intrinsic::Divide || intrinsic == sql::Intrinsic::Modulo ||
                        intrinsic == sql::Intrinsic::Substring;
    std::vector<SqlValue> values;
    for (const sql::ExprPtr& argument : arguments_) {
      const auto* constant = embeds && !values.empty() ? argument->as<sql::Constant>() : nullptr;
      values.push_back(constant != nullptr ? e_.constant(argument->type, *constant, true) : evaluate(e_, *argument));
    }
    const auto* pattern = intrinsic == sql::Intrinsic::Like ? arguments_[1]->as<sql::Constant>() : nullptr;
    if (pattern != nullptr && !pattern->value.is_null) {
      if (const auto matches = emit_simple_like(e_, values[0], Text::view_of(pattern->value.datum))) return *matches;
    }
    return emit_call(e_, *node.function, values, type_);
  }

  SqlValue operator()(const sql::RoutineCall& node) const {
    auto [id, site] = e_.add_site<RowsSite>();
    site.routine = node.routine;
    site.types = {type_};
    site.packs_row = sql::returns_row(*node.routine);
    const ValueArray arguments(b_, evaluate_all(e_, arguments_));
    const Word list = e_.call<&runtime::rows_of_routine>(id, arguments.address(), arguments_.size());
    return load_value(b_, b_.load(b_.load(list, offsetof(RowList, begin))), 0, type_);
  }

  SqlValue operator()(const sql::Compare& node) const {
    const SqlValue left = argument(0);
    const SqlValue right = argument(1);
    if (!node.nulls_equal) return emit_comparison(e_, node.comparison, left, right);
    const Word same = emit_not_distinct(e_, left, right);
    return SqlValue::boolean(node.comparison == Comparison::Equal ? same : !same);
  }

  SqlValue operator()(const sql::CompareArray& node) const {
    const ValueArray operands(b_, evaluate_all(e_, arguments_));
    const Word outcome =
        e_.call<&runtime::compare_with_array>(arguments_[0]->type.id, node.comparison, node.all, operands.address());
    return SqlValue::boolean(outcome & 1, outcome >> 1);
  }

  SqlValue operator()(const sql::InList&) const {
    const SqlValue value = argument(0);
    const auto items = std::span(arguments_).subspan(1);
    const auto is_plain_constant = [](const sql::ExprPtr& item) {
      return item->as<sql::Constant>() != nullptr && !item->as<sql::Constant>()->value.is_null;
    };
    if (items.size() >= long_list_items && std::ranges::all_of(items, is_plain_constant)) return search(value, items);
    Word found = 0;
    Word unknown = 0;
    for (const sql::ExprPtr& item : items) {
      const SqlValue equal = emit_comparison(e_, Comparison::Equal, value, evaluate(e_, *item));
      found = found | equal.is_true();
      unknown = unknown | equal.is_null;
    }
    return SqlValue::boolean(found, unknown & !found);
  }

  SqlValue operator()(const sql::Case&) const {
    SqlVar result(b_, type_);
    b_.block([&](Label end) {
      for (size_t i = 0; i + 1 < arguments_.size(); i += 2) {
        when_true(e_, *arguments_[i], [&] {
          result.set(argument(i + 1));
          b_.jump(end);
        });
      }
      result.set(argument(arguments_.size() - 1));
    });
    return result.merged();
  }

  SqlValue operator()(const sql::Coalesce&) const {
    SqlVar result(b_, type_);
    b_.block([&](Label end) {
      for (size_t i = 0; i + 1 < arguments_.size(); ++i) {
        SqlValue value = argument(i);
        b_.when(!std::exchange(value.is_null, 0), [&] {
          result.set(value);
          b_.jump(end);
        });
      }
      result.set(argument(arguments_.size() - 1));
    });
    return result.merged();
  }

  SqlValue operator()(const sql::Extremum& node) const {
    SqlVar best(b_, type_);
    best.set(argument(0));
    for (size_t i = 1; i < arguments_.size(); ++i) {
      const SqlValue value = argument(i);
      const SqlValue better =
          emit_comparison(e_, node.greatest ? Comparison::Greater : Comparison::Less, value, best.get());
      b_.when(best.get().is_null | better.is_true(), [&] { best.set(value); });
    }
    return best.merged();
  }

  SqlValue operator()(const sql::Let& node) const {
    e_.bind(node.column, argument(0));
    return argument(1);
  }

  SqlValue operator()(const sql::MakeArray&) const {
    const TypeId element = arguments_.empty() ? type_info(type_.id).element : arguments_.front()->type.id;
    const ValueArray elements(b_, evaluate_all(e_, arguments_));
    const ValueArray result(b_, 1);
    e_.call<&runtime::build_array>(element, elements.address(), arguments_.size(), result.address());
    return load_value(b_, result.address(), 0, type_, false);
  }

 private:
  SqlValue argument(size_t index) const { return evaluate(e_, *arguments_[index]); }

  // Stops at the first term that is `decisive`, so that a term may guard those after it.
  SqlValue connective(bool decisive) const {
    SqlVar result(b_, type_);
    b_.block([&](Label end) {
      result.set(SqlValue::boolean(decisive));
      Word unknown = 0;
      for (size_t i = 0; i < arguments_.size(); ++i) {
        const SqlValue term = argument(i);
        b_.jump_if(decisive ? term.is_true() : term.is_false(), end);
        unknown = unknown | term.is_null;
      }
      result.set(SqlValue::boolean(!decisive, unknown));
    });
    return result.merged();
  }

  SqlValue search(const SqlValue& value, std::span<const sql::ExprPtr> items) const {
    const auto list = e_.add_site<SortedListSite>();
    SortedListSite& site = list.site;
    site.type = value.type.id;
    site.owners.assign(items.begin(), items.end());
    for (const sql::ExprPtr& item : items) site.items.push_back(item->as<sql::Constant>()->value.datum);
    std::ranges::sort(site.items, [&](Datum left, Datum right) { return compare(site.type, left, right) < 0; });
    const Var found(b_, 0);
    b_.when(!value.is_null, [&] { found.set(e_.call<&runtime::in_sorted_list>(list.id, value.low, value.high)); });
    return SqlValue::boolean(found.peek(), value.is_null);
  }

  Emitter& e_;
  Builder& b_;
  Type type_;
  const std::vector<sql::ExprPtr>& arguments_;
};

}  // namespace

SqlValue evaluate(Emitter& e, const sql::Expr& expr) { return std::visit(NodeEmitter(e, expr), expr.node); }

std::vector<SqlValue> evaluate_all(Emitter& e, std::span<const sql::ExprPtr> exprs) {
  std::vector<SqlValue> values;
  values.reserve(exprs.size());
  for (const sql::ExprPtr& expr : exprs) values.push_back(evaluate(e, *expr));
  return values;
}

std::vector<SqlValue> column_values(const Emitter& e, std::span<const sql::ColumnId> columns) {
  std::vector<SqlValue> values;
  values.reserve(columns.size());
  for (const sql::ColumnId id : columns) values.push_back(e.column(id));
  return values;
}

void jump_unless_true(Emitter& e, const sql::Expr& condition, Label target) {
  if (condition.as<sql::And>() != nullptr) {
    for (const sql::ExprPtr& term : condition.arguments) jump_unless_true(e, *term, target);
  } else if (condition.as<sql::Or>() != nullptr) {
    e.b().block([&](Label holds) {
      for (const sql::ExprPtr& term : condition.arguments) when_true(e, *term, [&] { e.b().jump(holds); });
      e.b().jump(target);
    });
  } else {
    e.b().jump_unless(evaluate(e, condition).is_true(), target);
  }
}

void when_true(Emitter& e, const sql::Expr& condition, Builder::Emit then) {
  e.b().block([&](Label end) {
    jump_unless_true(e, condition, end);
    then();
  });
}

}  // namespace firn::codegen

#include "engine/reuse/plans/partial_aggregate.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "engine/reuse/plans/repeatability.hpp"
#include "engine/reuse/plans/scales.hpp"
#include "sql/functions/aggregates/partial.hpp"
#include "sql/optimizer/expressions/calls.hpp"
#include "sql/optimizer/expressions/terms.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::engine::reuse {
namespace {

using sql::ColumnId;
using sql::ExprPtr;
using sql::Intrinsic;

void remove_terms(sql::Operator& tree, std::span<const ExprPtr> terms) {
  if (auto* filter = tree.as<sql::Filter>()) {
    sql::Terms left = sql::terms_of(filter->condition);
    std::erase_if(left, [&](const ExprPtr& term) { return std::ranges::count(terms, term) > 0; });
    filter->condition = sql::make_and(std::move(left));
  }
  for (size_t input = 0; input < tree.inputs.size(); ++input) {
    if (is_linear_in(tree, input)) remove_terms(*tree.inputs[input], terms);
  }
}

Signature::Condition describe(const sql::Expr& term, Naming& naming) {
  Signature::Condition condition{naming.name(term)};
  const auto* compare = term.as<sql::Compare>();
  for (size_t side = 0; compare != nullptr && !compare->nulls_equal && side < 2; ++side) {
    const sql::Expr& subject = *term.arguments[side];
    const sql::Expr& operand = *term.arguments[1 - side];
    const bool are_integers = sql::is_integer(subject.type.id) && sql::is_integer(operand.type.id);
    if (operand.as<sql::Constant>() == nullptr || sql::is_null(operand) || !sql::equality_is_identity(subject.type) ||
        (subject.type.id != operand.type.id && !are_integers))
      continue;
    condition = {condition.name, naming.name(subject),
                 side == 0 ? compare->comparison : sql::mirrored(compare->comparison),
                 are_integers ? TypeId::Int8 : subject.type.id};
    ColumnPacker constant({condition.type});
    constant.add(operand.as<sql::Constant>()->value);
    constant.append_to(condition.constant);
    break;
  }
  return condition;
}

class Splitter {
 public:
  Splitter(const sql::Operator& input, std::span<const ExprPtr> deferred, sql::ColumnTable& columns)
      : columns_(columns), input_(sql::copy_plan(input)) {
    remove_terms(*input_, deferred);
    never_null_ = sql::never_null_columns(*input_);
    out_->joins = naming_.name_joins(*input_);
    for (const ExprPtr& term : naming_.conditions()) out_->signature.conditions.push_back(describe(*term, naming_));
    std::ranges::sort(out_->signature.conditions, {}, &Signature::Condition::name);
    count(nullptr);
  }

  bool keys_have_twins() const { return out_->shape.keys_have_twins; }

  // A column that the finished groups have too.
  bool add_key(ColumnId column) {
    if (!type_info(columns_.type(column).id).ordered) return false;
    if (std::ranges::count(keys_, column) == 0) keys_.push_back(column);
    out_->shape.keys_have_twins |= !tell_twins_apart(columns_.ref(column));
    return true;
  }

  bool add_term(const sql::AggregateTerm& term) {
    if (!term.order.empty() || term.arguments.size() > 1) return false;
    ExprPtr value = term.arguments.empty() ? nullptr : term.arguments.front();
    if (term.filter) {
      if (!value) value = sql::make_bool(true);
      value = sql::make_expr(sql::Case{}, value->type, {term.filter, value, sql::make_null(value->type)});
    }
    if (term.distinct) return add_distinct(term, value);
    ExprPtr result = finished(term, value);
    results_.push_back({term.column, result});
    return result != nullptr;
  }

  // With `original`, the plan that finishes computes its terms. Otherwise it only reads the groups.
  std::unique_ptr<PartialAggregate> finish(const sql::Aggregate* original, std::span<const ExprPtr> deferred) {
    lay_out();
    out_->finish =
        sql::make_operator(sql::FunctionScan{.source = sql::FunctionScan::CachedRows{}, .columns = out_->columns});
    if (original != nullptr) {
      out_->finish = sql::with_filter(std::move(out_->finish), {deferred.begin(), deferred.end()});
      const sql::ColumnSet own_keys = sql::ColumnSet(original->keys) | sql::ColumnSet(original->carried);
      if (original->keys.empty() || sql::ColumnSet(keys_) != own_keys || !distinct_terms_.empty())
        merge_groups(*original);
      out_->finish = sql::with_map(std::move(out_->finish), std::move(results_));
    }
    return std::move(out_);
  }

 private:
  struct State {
    GroupState::Kind kind;
    std::string name;
    const sql::Function* function;
    ExprPtr value;  // Null for count(*).
    ColumnId column;
    ColumnId count;
    bool has_twins = false;
  };

  ColumnId hidden_key(const ExprPtr& value) {
    const std::string name = naming_.name(*value);
    for (const ColumnId key : keys_) {
      if (name_of_key(key) == name) return key;
    }
    if (const std::optional<ColumnId> column = sql::column_of(*value)) return keys_.emplace_back(*column);
    computed_keys_.push_back({columns_.add(value->type, ""), value});
    return keys_.emplace_back(computed_keys_.back().column);
  }

  std::string name_of_key(ColumnId key) {
    const auto computed = std::ranges::find(computed_keys_, key, &sql::Definition::column);
    return computed != computed_keys_.end() ? naming_.name(*computed->expr) : naming_.name(key);
  }

  // Anything for a NULL or a NaN. A choice among constants is cheaper than a call, and known to make few groups.
  ExprPtr scale_of(const ExprPtr& number) {
    if (const std::optional<int32_t> scale = fixed_scale(*number, *input_))
      return sql::make_integer(TypeId::Int4, *scale);
    if (number->as<sql::Case>() == nullptr) return sql::call_builtin("scale", {number});
    std::vector<ExprPtr> arguments = number->arguments;
    for (size_t i = 0; i < arguments.size(); ++i) {
      if (i % 2 == 1 || i + 1 == arguments.size()) arguments[i] = scale_of(arguments[i]);
    }
    return sql::make_expr(sql::Case{}, {TypeId::Int4}, std::move(arguments));
  }

  // Sees to it that within a group equal values are identical, if that can be done.
  bool tell_twins_apart(const ExprPtr& value) {
    if (value->type.id != TypeId::Numeric) return sql::equality_is_identity(value->type);
    if (!fixed_scale(*value, *input_)) hidden_key(scale_of(value));
    return true;
  }

  ExprPtr add_state(GroupState::Kind kind, const sql::Function* function, const ExprPtr& value, Type type) {
    const std::string name = std::string{'s', static_cast<char>(kind)} + (value ? naming_.name(*value) : "");
    const auto found = std::ranges::find(states_, name, &State::name);
    if (found != states_.end()) return columns_.ref(found->column);
    const ColumnId column = columns_.add(type, "");
    const bool counts = kind == GroupState::Kind::Count;
    const ColumnId counted = counts ? column : count(value)->as<sql::ColumnRef>()->id;
    states_.push_back({kind, name, function, value, column, counted, !counts && !tell_twins_apart(value)});
    return columns_.ref(column);
  }

  ExprPtr count(const ExprPtr& value) {
    if (value && sql::is_never_null(*value, never_null_)) return count(nullptr);
    const sql::Function* function = sql::builtin("count", value ? std::vector{TypeId::Any} : std::vector<TypeId>());
    return add_state(GroupState::Kind::Count, function, value, {TypeId::Int8});
  }

  ExprPtr sum(const ExprPtr& value) {
    const sql::Function* function = sql::builtin("sum", {value->type.id});
    return add_state(GroupState::Kind::Sum, function, value, {function->result});
  }

  ExprPtr average(const ExprPtr& value) {
    const ExprPtr total = sum(value);
    return sql::average_of(total, count(value));
  }

  // Null if the term has no partial form.
  ExprPtr finished(const sql::AggregateTerm& term, const ExprPtr& value) {
    const Intrinsic kind = term.function->intrinsic;
    if (kind == Intrinsic::CountRows || kind == Intrinsic::Count) {
      return sql::make_expr(sql::Coalesce{}, {TypeId::Int8}, {count(value), sql::make_integer(TypeId::Int8, 0)});
    }
    if (kind == Intrinsic::Minimum || kind == Intrinsic::Maximum) {
      return add_state(kind == Intrinsic::Minimum ? GroupState::Kind::Least : GroupState::Kind::Greatest, term.function,
                       value, columns_.type(term.column));
    }
    if (kind == Intrinsic::Sum || kind == Intrinsic::Average) {
      if (value->type.id == TypeId::Float4) return nullptr;
      return kind == Intrinsic::Sum ? sum(value) : average(value);
    }
    const sql::Function* spread = sql::spread_from_sums(*term.function);
    if (spread == nullptr || !fixed_scale(*value, *input_)) return nullptr;
    const ExprPtr number = sql::convert_number(value, TypeId::Numeric);
    return sql::make_expr(
        sql::FunctionCall{spread}, {TypeId::Numeric},
        {sql::convert_number(count(value), TypeId::Numeric), sql::convert_number(sum(value), TypeId::Numeric),
         sum(sql::call_builtin("*", {number, number}))});
  }

  // The groups list the values that occur, and the aggregate itself runs over those.
  bool add_distinct(sql::AggregateTerm term, const ExprPtr& value) {
    if (term.function->intrinsic == Intrinsic::None || !tell_twins_apart(value)) return false;
    term.arguments = {columns_.ref(hidden_key(value))};
    term.filter = nullptr;
    distinct_terms_.push_back(std::move(term));
    return true;
  }

  void lay_out() {
    GroupShape& shape = out_->shape;
    const auto add_column = [&](ColumnId column, std::string name) {
      out_->columns.push_back(column);
      out_->signature.columns.push_back(std::move(name));
      shape.types.push_back(columns_.type(column));
    };
    const auto number_of = [&](ColumnId column) {
      return static_cast<uint32_t>(std::ranges::find(out_->columns, column) - out_->columns.begin());
    };
    for (const ColumnId key : keys_) add_column(key, name_of_key(key));
    out_->signature.key_count = shape.key_count = static_cast<uint32_t>(keys_.size());
    sql::Aggregate partial{keys_};
    for (const State& state : states_) {
      add_column(state.column, state.name);
      partial.terms.push_back({state.column, state.function});
      if (state.value) partial.terms.back().arguments = {state.value};
      shape.states.push_back({state.kind, number_of(state.column), number_of(state.count), state.has_twins});
      for (uint32_t rank = 1; shape.states.back().is_extreme() && rank < kept_extremes; ++rank) {
        add_column(columns_.add(columns_.type(state.column), ""), std::to_string(rank) + state.name);
        partial.terms.push_back({out_->columns.back(),
                                 &sql::ranked_value(state.kind == GroupState::Kind::Greatest),
                                 {state.value, sql::make_integer(TypeId::Int4, rank)}});
      }
    }
    out_->plan = sql::make_operator(std::move(partial), sql::with_map(std::move(input_), computed_keys_));
  }

  void merge_groups(const sql::Aggregate& original) {
    sql::Aggregate merge{original.keys, original.carried, distinct_terms_};
    sql::Substitution merged;
    for (const State& state : states_) {
      const Type type = columns_.type(state.column);
      const bool adds = state.kind <= GroupState::Kind::Sum;
      const sql::Function* function = adds ? sql::builtin("sum", {type.id}) : state.function;
      const ColumnId column = columns_.add(adds ? Type{function->result} : type, "");
      merge.terms.push_back({column, function, {columns_.ref(state.column)}});
      merged[state.column] = sql::convert_number(columns_.ref(column), type.id);
    }
    for (sql::Definition& result : results_) result.expr = sql::substitute(result.expr, merged);
    out_->finish = sql::make_operator(std::move(merge), std::move(out_->finish));
  }

  sql::ColumnTable& columns_;
  sql::OperatorPtr input_;
  std::unique_ptr<PartialAggregate> out_ = std::make_unique<PartialAggregate>();
  Naming& naming_ = out_->naming;
  sql::ColumnSet never_null_;
  std::vector<ColumnId> keys_;
  std::vector<sql::Definition> computed_keys_;
  std::vector<State> states_;  // Each after the count of its arguments.
  std::vector<sql::AggregateTerm> distinct_terms_;
  std::vector<sql::Definition> results_;
};

}  // namespace

std::unique_ptr<PartialAggregate> split_aggregate(const sql::Aggregate& aggregate, const sql::Operator& input,
                                                  std::span<const ExprPtr> deferred, sql::ColumnTable& columns) {
  if (aggregate.keys.empty() && !aggregate.carried.empty()) return nullptr;
  Splitter splitter(input, deferred, columns);
  const auto add_key = [&](ColumnId column) { return splitter.add_key(column); };
  const auto add_deferred = [&](const ExprPtr& term) { return add_key(*sql::used_columns(*term).begin()); };
  const auto add_term = [&](const sql::AggregateTerm& term) { return splitter.add_term(term); };
  const bool splits = std::ranges::all_of(aggregate.keys, add_key) && std::ranges::all_of(aggregate.carried, add_key) &&
                      std::ranges::all_of(deferred, add_deferred) && std::ranges::all_of(aggregate.terms, add_term);
  return splits ? splitter.finish(&aggregate, deferred) : nullptr;
}

std::unique_ptr<PartialAggregate> count_rows(const sql::Operator& input, const sql::ColumnSet& needed,
                                             sql::ColumnTable& columns) {
  Splitter splitter(input, {}, columns);
  for (const ColumnId column : needed) {
    if (!splitter.add_key(column)) return nullptr;
  }
  return splitter.keys_have_twins() ? nullptr : splitter.finish(nullptr, {});
}

}  // namespace firn::engine::reuse

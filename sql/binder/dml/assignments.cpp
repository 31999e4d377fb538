#include "sql/binder/dml/assignments.hpp"

#include <algorithm>

#include "sql/binder/dml/modification.hpp"
#include "sql/binder/expr/arrays.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/names.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/expr/subqueries.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/select.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::binding {
namespace {

using Generation = ColumnDef::Generation;

bool is_scalar_subquery(const Node& node) {
  return FIRN_NODE_IS(&node, SUB_LINK) && node.sub_link->sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXPR_SUBLINK;
}

// Subqueries and stable routines see the tables as the statement found them. So they have to be read with the input,
// before the first row changes.
bool reads_old_state(const Expr& value) {
  bool found = has_subquery(value);
  for_each_node(value, [&](const Expr& node) {
    const auto* call = node.as<RoutineCall>();
    found = found || (call != nullptr && call->routine->volatility != Volatility::Volatile);
  });
  return found;
}

class SetList {
 public:
  SetList(Scope& scope, const ChangeTarget& target, std::span<const ColumnId> old, OperatorPtr* input)
      : scope_(scope),
        state_(scope.state),
        target_(target),
        table_(*target.table()),
        old_(old),
        input_(input),
        values_(old.size()),
        whole_(old.size()) {}

  void add(const PgQuery__ResTarget& item) {
    ColumnPosition position = target_.find_column(item.name, item.location);
    const ColumnDef& column = target_.column(position);
    ExprPtr value =
        FIRN_NODE_IS(item.val, MULTI_ASSIGN_REF) ? field_of_row(*item.val->multi_assign_ref) : bind_value(item.val);
    Nodes subscripts = FIRN_NODES(item, indirection);
    if (whole_[position] || (values_[position] && subscripts.empty())) {
      throw SqlError(SqlState::SyntaxError, "multiple assignments to same column \"{}\"", column.name);
    }
    if (value && (column.generation == Generation::Stored || column.generation == Generation::IdentityAlways)) {
      throw SqlError(SqlState::GeneratedAlways, "column \"{}\" can only be updated to DEFAULT", column.name);
    }
    whole_[position] = subscripts.empty();
    if (!subscripts.empty()) {
      if (!value) throw not_supported("setting an array element to DEFAULT");
      state_.count_relation();
      value = assign_element(scope_, column, values_[position] ? values_[position] : state_.columns.ref(old_[position]),
                             subscripts, value);
    }
    values_[position] =
        value ? coerce_to_column(state_, value, column, start_of(item.val)) : bind_default(state_, column);
  }

  std::vector<Assignment> finish() {
    for (ExprPtr& value : values_) {
      if (input_ && value && reads_old_state(*value))
        value = make_column(define(scope_.state, *input_, value, ""), value->type);
    }
    for (size_t i = 0; i < values_.size(); ++i) {
      if (table_.columns[i].generation == Generation::Stored) regenerate(i);
    }
    std::vector<Assignment> assignments;
    for (size_t i = 0; i < values_.size(); ++i) {
      if (values_[i]) assignments.push_back({static_cast<ColumnPosition>(i), values_[i]});
    }
    return assignments;
  }

 private:
  // Null stands for DEFAULT.
  ExprPtr bind_value(const Node* node) {
    return FIRN_NODE_IS(node, SET_TO_DEFAULT) ? nullptr : bind_expression(scope_, node);
  }

  // `SET (a, b) = ...` is one item for each column, and each has a copy of the source.
  ExprPtr field_of_row(const PgQuery__MultiAssignRef& reference) {
    if (input_ == nullptr && is_scalar_subquery(*reference.source)) {
      return bind_subquery_column(scope_, *reference.source->sub_link, reference.colno - 1, reference.ncolumns);
    }
    if (reference.colno == 1) bind_row(*reference.source);
    if (std::ssize(row_) != reference.ncolumns) {
      throw SqlError(SqlState::SyntaxError, "number of columns does not match number of values");
    }
    return row_[reference.colno - 1];
  }

  void bind_row(const Node& source) {
    row_.clear();
    if (FIRN_NODE_IS(&source, ROW_EXPR)) {
      for (Node* const& item : FIRN_NODES(*source.row_expr, args)) {
        if (FIRN_NODE_IS(item, SET_TO_DEFAULT)) {
          row_.emplace_back();
        } else {
          std::ranges::move(bind_expanding(scope_, {&item, 1}), std::back_inserter(row_));
        }
      }
    } else if (is_scalar_subquery(source)) {
      bind_subquery_row(*source.sub_link->subselect->select_stmt);
    } else {
      throw SqlError(SqlState::FeatureNotSupported,
                     "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression");
    }
  }

  void bind_subquery_row(const PgQuery__SelectStmt& select) {
    state_.count_relation();
    Relation relation = bind_select(state_, &scope_, select);
    for (const Field& field : settle_fields(state_, relation)) row_.push_back(state_.columns.ref(field.column));
    *input_ = make_join(Join::Kind::Single, std::move(*input_), std::move(relation.plan));
  }

  // The new value of a column, in a form that may be used more than once.
  const ExprPtr& repeatable_value(size_t position) {
    ExprPtr& value = values_[position];
    if (!is_unrepeatable(value)) return value;
    if (input_ == nullptr)
      throw not_supported("a generated column that depends on a subquery or volatile value in this statement");
    return value = state_.columns.ref(define(state_, *input_, value, table_.columns[position].name));
  }

  void regenerate(size_t position) {
    const ColumnDef& column = table_.columns[position];
    ExprPtr over_old = bind_row_expression(state_, table_, old_, clause::generated, column.default_sql);
    ExprPtr over_new = rewrite(over_old, [&](const ExprPtr& expr) -> ExprPtr {
      const auto* read = expr->as<ColumnRef>();
      size_t source = read != nullptr ? std::ranges::find(old_, read->id) - old_.begin() : old_.size();
      return source < old_.size() && values_[source] ? repeatable_value(source) : nullptr;
    });
    if (over_new != over_old || values_[position]) values_[position] = coerce_to_column(state_, over_new, column);
  }

  Scope& scope_;
  State& state_;
  const ChangeTarget& target_;
  const TableDef& table_;
  std::span<const ColumnId> old_;
  OperatorPtr* input_;
  std::vector<ExprPtr> values_;  // By position; null where nothing changes.
  std::vector<bool> whole_;      // Assigned without subscripts.
  std::vector<ExprPtr> row_;
};

}  // namespace

std::vector<Assignment> bind_assignments(Scope& scope, const ChangeTarget& target, std::span<const ColumnId> old,
                                         Nodes items, OperatorPtr* input) {
  Override within(scope.clause, &clause::update);
  SetList list(scope, target, old, input);
  for (const Node* item : items) located(item->res_target->location, [&] { list.add(*item->res_target); });
  return list.finish();
}

}  // namespace firn::sql::binding

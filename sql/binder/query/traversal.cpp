#include "sql/binder/query/traversal.hpp"

#include <algorithm>

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::binding {
namespace {

class Traversal {
 public:
  Traversal(State& state, const CommonTable& table, Operator& recursion)
      : state_(state), table_(table), recursion_(recursion), reader_(*table.readers[0]) {}

  void search(const PgQuery__CTESearchClause& clause) {
    const Nodes keys = FIRN_NODES(clause, search_col_list);
    Fields first = fields_named(keys, 0);
    Fields next = fields_named(keys, 1);
    if (!clause.search_breadth_first)
      return show(clause.search_seq_column, add_path(first, next, read_previous(path_type())));
    const ExprPtr zero = make_integer(TypeId::Int8, 0);
    const ExprPtr deeper = call_built_in(state_, "+", {read_previous(bigint_type), make_integer(TypeId::Int8, 1)});
    add_column(zero, deeper);
    first.insert(first.begin(), {"*DEPTH*", zero});
    next.insert(next.begin(), {"*DEPTH*", deeper});
    read_previous({TypeId::Record});
    show(clause.search_seq_column, add_column(make_record(state_, first), make_record(state_, next)));
  }

  void cycle(const PgQuery__CTECycleClause& clause) {
    const Nodes keys = FIRN_NODES(clause, cycle_col_list);
    const Fields first = fields_named(keys, 0);
    const Fields next = fields_named(keys, 1);
    Scope constants(state_);
    ExprPtr marks[] = {bind_expression(constants, clause.cycle_mark_value),
                       bind_expression(constants, clause.cycle_mark_default)};
    const Type type = unify(state_, marks, "CYCLE");
    require_equality(type);
    const ExprPtr previous_mark = read_previous(type);
    const ExprPtr path = read_previous(path_type());
    const ExprPtr repeats = make_expr(CompareArray{Comparison::Equal}, boolean_type, {make_record(state_, next), path});
    show(clause.cycle_mark_column, add_column(marks[1], make_if(repeats, marks[0], marks[1])));
    show(clause.cycle_path_column, add_path(first, next, path));
    OperatorPtr scan = make_operator(std::move(reader_.node));
    reader_.node = Filter{compare(state_, {Comparison::NotEqual}, previous_mark, marks[0])};
    reader_.inputs.push_back(std::move(scan));
  }

  std::vector<Field> shown() && { return std::move(shown_); }

 private:
  using Fields = std::vector<NamedExpr>;

  static Type path_type() { return {array_of(TypeId::Record)}; }

  // As one of the two terms yields them.
  Fields fields_named(Nodes names, size_t term) const {
    Fields fields;
    for (const std::string_view name : names_of(names)) {
      const size_t position = std::ranges::find(table_.fields, name, &Field::name) - table_.fields.begin();
      if (position == table_.fields.size()) {
        throw SqlError(SqlState::SyntaxError, "column \"{}\" is not in the WITH query's column list", name);
      }
      if (std::ranges::count(fields, name, &NamedExpr::name) > 0) {
        throw SqlError(SqlState::DuplicateColumn, "column \"{}\" specified more than once", name);
      }
      fields.push_back(
          {std::string(name), state_.columns.ref(recursion_.as<RecursiveUnion>()->sources[term][position])});
    }
    return fields;
  }

  // Each added column has to be read, and in the order in which they are added.
  ExprPtr read_previous(Type type) {
    const ColumnId column = reader_.as<SpoolScan>()->columns.emplace_back(state_.columns.add(type, "previous"));
    if (output_columns(*recursion_.inputs[1]).contains(column)) return state_.columns.ref(column);
    throw not_supported("SEARCH or CYCLE where the recursive term groups its rows");
  }

  ColumnId add_column(const ExprPtr& first, const ExprPtr& next) {
    RecursiveUnion& node = *recursion_.as<RecursiveUnion>();
    node.sources[0].push_back(define(state_, recursion_.inputs[0], first, "first"));
    node.sources[1].push_back(define(state_, recursion_.inputs[1], next, "next"));
    return node.columns.emplace_back(state_.columns.add(next->type, "traversal"));
  }

  ColumnId add_path(const Fields& first, const Fields& next, const ExprPtr& previous) {
    return add_column(make_expr(MakeArray{}, path_type(), {make_record(state_, first)}),
                      call_built_in(state_, "array_append", {previous, make_record(state_, next)}));
  }

  void show(const std::string& name, ColumnId column) {
    if (std::ranges::count(table_.fields, name, &Field::name) + std::ranges::count(shown_, name, &Field::name) > 0) {
      throw SqlError(SqlState::SyntaxError, "column name \"{}\" is already used in the WITH query", name);
    }
    shown_.push_back({name, column});
  }

  State& state_;
  const CommonTable& table_;
  Operator& recursion_;
  Operator& reader_;
  std::vector<Field> shown_;
};

}  // namespace

std::vector<Field> add_traversal(State& state, const CommonTable& table, Operator& recursion) {
  const PgQuery__CommonTableExpr& node = *table.node;
  if (node.search_clause == nullptr && node.cycle_clause == nullptr) return {};
  const PgQuery__SelectStmt& terms = *node.ctequery->select_stmt;
  if (terms.larg->larg != nullptr || terms.rarg->larg != nullptr) {
    throw SqlError(terms.larg->larg != nullptr ? SqlState::FeatureNotSupported : SqlState::SyntaxError,
                   "with SEARCH or CYCLE, each side of the UNION must be a SELECT");
  }
  if (table.recurs_in_subquery) throw not_supported("SEARCH or CYCLE with the recursive reference in a subquery");
  Traversal traversal(state, table, recursion);
  if (node.search_clause != nullptr) traversal.search(*node.search_clause);
  if (node.cycle_clause != nullptr) traversal.cycle(*node.cycle_clause);
  return std::move(traversal).shown();
}

}  // namespace firn::sql::binding

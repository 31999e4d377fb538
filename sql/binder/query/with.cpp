#include "sql/binder/query/with.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "sql/binder/dml/modification.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/select.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql::binding {
namespace {

using Stage = CommonTable::Stage;

Relation bind_body(Scope& scope, CommonTable& table) {
  const Node& query = *table.node->ctequery;
  if (FIRN_NODE_IS(&query, SELECT_STMT)) {
    return bind_select(scope.state, &scope, *query.select_stmt, scope.with_is_recursive ? &table : nullptr);
  }
  if (scope.parent != nullptr || scope.state.origin.is_view) {
    throw SqlError(SqlState::FeatureNotSupported,
                   "WITH clause containing a data-modifying statement must be at the top level");
  }
  Relation relation = bind_modification(scope.state, &scope, query);
  table.modifies = true;
  table.returns_rows = !relation.targets.empty();
  return relation;
}

void bind_table(Scope& scope, CommonTable& table) {
  State& state = scope.state;
  const PgQuery__CommonTableExpr& node = *table.node;

  state.count_relation();
  uint32_t effects_before = state.side_effects;
  table.stage = Stage::Binding;
  const CommonTable* outer = std::exchange(scope.table_being_bound, &table);
  Relation relation = bind_body(scope, table);
  scope.table_being_bound = outer;
  if ((node.search_clause != nullptr || node.cycle_clause != nullptr) && table.readers.empty()) {
    throw SqlError(SqlState::SyntaxError, "WITH query \"{}\" is not recursive", node.ctename);
  }
  table.fields = settle_fields(state, relation);
  rename_fields(table.fields, FIRN_NODES(node, aliascolnames), node.ctename);
  table.plan = std::move(relation.plan);
  table.has_side_effects = table.modifies || state.side_effects != effects_before;
  table.id = state.new_spool();
  table.readers.clear();
  table.stage = Stage::Bound;
  scope.bound_tables.push_back(&table);
}

void check_recursion(const Scope& reader, const Scope& owner, const CommonTable& table) {
  auto fail = [&](std::string_view rule) {
    return SqlError(SqlState::InvalidRecursion, "recursive reference to query \"{}\" must {}", table.node->ctename,
                    rule);
  };
  if (owner.table_being_bound != &table) throw not_supported("mutual recursion between WITH queries");
  if (table.stage == Stage::Binding) throw fail("be in the second term of its UNION");
  if (!table.readers.empty()) throw fail("not appear more than once");
  for (const Scope* level = &reader; level != &owner; level = level->parent) {
    if (level->clause != &clause::from_subquery) throw fail("not appear within a subquery");
  }
}

OperatorPtr read(Scope& reader, Scope& owner, CommonTable& table, std::vector<Field>& fields) {
  if (table.stage == Stage::Unbound) bind_table(owner, table);
  if (table.stage != Stage::Bound) {
    check_recursion(reader, owner, table);
    ++reader.recursive_reads;
    table.recurs_in_subquery = reader.parent->parent != &owner;
  }
  if (!table.returns_rows) {
    throw SqlError(SqlState::FeatureNotSupported, "WITH query \"{}\" does not have a RETURNING clause",
                   table.node->ctename);
  }
  fields = copy_fields(reader.state, table.fields);
  OperatorPtr scan = make_operator(SpoolScan{table.id, columns_of(fields)});
  table.readers.push_back(scan.get());
  return scan;
}

void inline_table(State& state, CommonTable& table) {
  Operator& reader = *table.readers[0];
  Map renaming;
  for (size_t i = 0; i < table.fields.size(); ++i) {
    renaming.definitions.push_back({reader.as<SpoolScan>()->columns[i], state.columns.ref(table.fields[i].column)});
  }
  reader.node = std::move(renaming);
  reader.inputs.push_back(std::move(table.plan));
}

// As in PostgreSQL, which decides whether a unique key is in the way. The statement's own rows wait in a spool
// meanwhile.
void run_unread_changes_last(Scope& scope, OperatorPtr& plan, std::span<Target> targets) {
  const auto is_unread = [](const CommonTable* table) { return table->modifies && table->readers.empty(); };
  if (std::ranges::none_of(scope.bound_tables, is_unread)) return;
  ColumnTable& columns = scope.state.columns;
  Spool result{scope.state.new_spool()};
  SpoolScan reader{result.id};
  Renaming copies;
  for (Target& target : targets) {
    const auto* column = target.expr->as<ColumnRef>();
    if (column == nullptr) continue;
    if (!copies.contains(column->id)) {
      result.columns.push_back(column->id);
      reader.columns.push_back(copies[column->id] = columns.add(target.expr->type, target.name));
    }
    target.expr = rename(target.expr, copies);
  }
  for (const auto& [original, copy] : copies) {
    std::vector<State::Source>& sources = scope.state.sources;
    sources.resize(columns.size());
    sources[raw(copy)] = sources[raw(original)];
  }
  OperatorPtr rest = make_operator(std::move(reader));
  for (CommonTable* table : scope.bound_tables) {
    if (is_unread(table)) rest = make_operator(Spool{table->id}, std::move(table->plan), std::move(rest));
  }
  plan = make_operator(std::move(result), std::move(plan), std::move(rest));
}

}  // namespace

void bind_with(Scope& scope, const PgQuery__WithClause* clause) {
  if (clause == nullptr) return;
  scope.with_is_recursive = clause->recursive;
  for (const Node* item : FIRN_NODES(*clause, ctes)) {
    const PgQuery__CommonTableExpr* node = item->common_table_expr;
    for (const CommonTable& other : scope.common_tables) {
      if (std::string_view(other.node->ctename) != node->ctename) continue;
      throw SqlError(SqlState::DuplicateAlias, "WITH query name \"{}\" specified more than once", node->ctename)
          .at(node->location);
    }
    scope.common_tables.push_back({node});
  }
  for (CommonTable& table : scope.common_tables) {
    if (table.stage == Stage::Unbound) located(table.node->location, [&] { bind_table(scope, table); });
  }
}

OperatorPtr read_common_table(Scope& scope, std::string_view name, std::vector<Field>& fields) {
  for (Scope* level = &scope; level != nullptr; level = level->parent) {
    for (CommonTable& table : level->common_tables) {
      bool in_sight = table.stage == Stage::Bound || level->with_is_recursive;
      if (in_sight && table.node->ctename == name) return read(scope, *level, table, fields);
    }
  }
  return nullptr;
}

void finish_with(Scope& scope, OperatorPtr& plan, std::span<Target> targets) {
  run_unread_changes_last(scope, plan, targets);
  for (CommonTable* table : std::views::reverse(scope.bound_tables)) {
    if (!table->plan) continue;
    bool materialized = table->node->ctematerialized == PG_QUERY__CTEMATERIALIZE__CTEMaterializeAlways;
    if (table->readers.empty()) {
      scope.state.retained_plans.push_back(std::move(table->plan));
    } else if (table->readers.size() == 1 && !table->has_side_effects && !materialized) {
      inline_table(scope.state, *table);
    } else {
      plan = make_operator(Spool{table->id, columns_of(table->fields)}, std::move(table->plan), std::move(plan));
    }
  }
}

}  // namespace firn::sql::binding

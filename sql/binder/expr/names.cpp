#include "sql/binder/expr/names.hpp"

#include <algorithm>

#include "sql/binder/expr/arrays.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/binder/privileges.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/types/domains.hpp"
#include "sql/binder/types/literals.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::binding {
namespace {

using NameParts = std::span<const std::string_view>;

// The wire protocol counts parameters in 16 bits.
constexpr int32_t max_parameters = 65535;

struct Match {
  Scope* owner = nullptr;
  const Range* range = nullptr;
  const Field* field = nullptr;
};

void match_field(const Range& range, std::string_view name, Match& match) {
  for (const auto* fields : {&range.fields, &range.hidden_fields}) {
    for (const Field& field : *fields) {
      if (field.name != name) continue;
      if (match.field != nullptr)
        throw SqlError(SqlState::AmbiguousColumn, "column reference \"{}\" is ambiguous", name);
      match.range = &range;
      match.field = &field;
    }
  }
}

Match find_unqualified(Scope& scope, std::string_view name) {
  for (Scope* level = &scope; level != nullptr; level = level->parent) {
    Match match{level};
    for (const Range& range : level->visible_ranges()) {
      if (range.shows_fields) match_field(range, name, match);
    }
    if (match.field != nullptr) return match;
  }
  return {};
}

Match find_range(Scope& scope, NameParts names) {
  QualifiedName name = qualify(scope.state, names);
  for (Scope* level = &scope; level != nullptr; level = level->parent) {
    Match match{level};
    for (const Range& range : level->visible_ranges()) {
      if (!range.shows_name || range.name != name.name || (!name.schema.empty() && range.schema != name.schema))
        continue;
      if (match.range != nullptr)
        throw SqlError(SqlState::AmbiguousAlias, "table reference \"{}\" is ambiguous", name.name);
      match.range = &range;
    }
    if (match.range != nullptr) return match;
  }
  return {};
}

SqlError missing_range(const Scope& scope, std::string_view name) {
  for (const Scope* level = &scope; level != nullptr; level = level->parent) {
    for (const Range& range : level->ranges) {
      if (range.name == name || (range.table && range.table->name == name)) {
        return SqlError(SqlState::UndefinedTable, "invalid reference to FROM-clause entry for table \"{}\"", name)
            .hint("The entry \"{}\" has another name, or cannot be referenced from this part of the query.",
                  range.name);
      }
    }
  }
  return {SqlState::UndefinedTable, "missing FROM-clause entry for table \"{}\"", name};
}

ColumnId stand_in_for(Scope& owner, ColumnId column) {
  auto known = std::ranges::find(owner.stand_ins, column, &StandIn::column);
  if (known != owner.stand_ins.end()) return known->stand_in;
  ColumnTable& columns = owner.state.columns;
  ColumnId stand_in = columns.add(columns.type(column), columns.name(column));
  owner.state.hoisted_columns.insert(stand_in);
  owner.stand_ins.push_back({column, stand_in});
  return stand_in;
}

ExprPtr use_column(Scope& scope, const Match& match, int32_t location) {
  Scope& owner = *match.owner;
  if (match.range->forbidden) {
    throw SqlError(SqlState::InvalidColumnReference, "invalid reference to FROM-clause entry for table \"{}\"",
                   match.range->name);
  }
  check_field(scope.state, *match.field);
  ColumnId column = match.field->column;
  if (match.range->table && match.field == match.range->hidden_fields.data())
    require_row_id(scope.state, *match.range->lockable.scans.front());
  owner.uses.push_back({column, location});
  bool after_grouping = owner.clause->aggregates && owner.clause != &clause::aggregate_argument;
  if (&owner != &scope && owner.has_grouping_sets && after_grouping) column = stand_in_for(owner, column);
  return scope.state.columns.ref(column);
}

// Null if there is no such range or record variable.
ExprPtr whole_row(Scope& scope, NameParts names, int32_t location) {
  Match match = find_range(scope, names);
  if (match.range == nullptr) {
    VariableResolver* variables = scope.state.origin.variables;
    auto fields = variables != nullptr ? variables->fields(names) : std::nullopt;
    return fields ? make_record(scope.state, *fields) : nullptr;
  }
  auto use = [&](const Field& field) { return use_column(scope, {match.owner, match.range, &field}, location); };
  if (match.range->is_scalar) return use(match.range->fields[0]);
  std::vector<NamedExpr> fields;
  for (const Field& field : match.range->fields) fields.push_back({field.name, use(field)});
  ExprPtr row = make_whole_row(scope.state, match.range->relation, fields);
  if (match.range->nullable_input == nullptr) return row;
  return make_if(make_is_null(use({.column = row_marker(*match.owner, *match.range)})), make_null(row->type), row);
}

SqlError undefined_name(const Scope& scope, NameParts names, const Match& match) {
  if (names.size() > 1 && match.range == nullptr) return missing_range(scope, names[names.size() - 2]);
  const auto is_changed_row = [](const Range& range) { return range.table && range.hidden_fields.empty(); };
  if (names.back() == "ctid" && std::ranges::any_of(scope.ranges, is_changed_row))
    return not_supported("ctid of a row that is being written");
  if (names.size() > 1) return {SqlState::UndefinedColumn, "column {} does not exist", dotted(names.last(2))};

  return {SqlState::UndefinedColumn, "column \"{}\" does not exist", names[0]};
}

ExprPtr resolve(Scope& scope, NameParts names, int32_t location) {
  if (names.back() == "*" && names.size() > 1) {
    if (ExprPtr row = whole_row(scope, names.first(names.size() - 1), location)) return row;
    throw missing_range(scope, names[names.size() - 2]);
  }
  VariableResolver* variables = scope.state.origin.variables;
  ExprPtr variable = variables != nullptr ? variables->variable(names) : nullptr;
  if (variable && variables->conflict() == NameConflict::UseVariable) return variable;
  if (!variable && !scope.clause->columns) {
    throw SqlError(SqlState::FeatureNotSupported, "cannot use column reference in {}", scope.clause->name);
  }
  Match match =
      names.size() == 1 ? find_unqualified(scope, names[0]) : find_range(scope, names.first(names.size() - 1));
  if (match.range != nullptr && match.field == nullptr) match_field(*match.range, names.back(), match);
  if (match.field == nullptr) {
    if (variable) return variable;
    if (ExprPtr row = match.range == nullptr ? whole_row(scope, names, location) : nullptr) return row;
    const ExprPtr row = match.range != nullptr ? whole_row(scope, names.first(names.size() - 1), location) : nullptr;
    if (ExprPtr call = row && is_row_type(row->type.id) ? try_call_as_field(scope.state, row, names.back()) : nullptr)
      return call;
    throw undefined_name(scope, names, match);
  }
  if (variable && variables->conflict() == NameConflict::Error) {
    throw SqlError(SqlState::AmbiguousColumn, "column reference \"{}\" is ambiguous", dotted(names))
        .detail("It could refer to either a PL/pgSQL variable or a table column.");
  }
  return use_column(scope, match, location);
}

void add_fields(Scope& scope, Match match, int32_t location, std::vector<Target>& targets) {
  for (const Field& field : match.range->fields) {
    match.field = &field;
    targets.push_back({field.name, use_column(scope, match, location), location});
  }
}

std::vector<Target> expand(Scope& scope, NameParts names, int32_t location) {
  std::vector<Target> targets;
  if (names.empty()) {
    if (scope.visible_ranges().empty())
      throw SqlError(SqlState::SyntaxError, "SELECT * with no tables specified is not valid");
    for (const Range& range : scope.visible_ranges()) {
      if (range.shows_fields) add_fields(scope, {&scope, &range}, location, targets);
    }
  } else if (Match match = find_range(scope, names); match.range != nullptr) {
    add_fields(scope, match, location, targets);
  } else {
    VariableResolver* variables = scope.state.origin.variables;
    auto fields = variables != nullptr ? variables->fields(names) : std::nullopt;
    if (!fields) throw missing_range(scope, names.back());
    for (NamedExpr& field : *fields) targets.push_back({std::move(field.name), std::move(field.expr), location});
  }
  return targets;
}

// Whether the reference is to a whole range or record variable. A column of the same name comes first.
bool names_row(Scope& scope, const PgQuery__ColumnRef& reference) {
  Names names = names_of(FIRN_NODES(reference, fields));
  if (names.size() > 1 && names.back() == "*") {
    names.pop_back();
  } else if (names.size() > 2 || (names.size() == 1 && find_unqualified(scope, names[0]).field != nullptr)) {
    return false;
  }
  VariableResolver* variables = scope.state.origin.variables;
  return find_range(scope, names).range != nullptr || (variables != nullptr && variables->fields(names));
}

// As in PostgreSQL, the row is computed anew for each field.
std::vector<Target> expand_row_value(Scope& scope, PgQuery__AIndirection row) {
  --row.n_indirection;
  std::vector<Target> targets;
  std::vector<NamedExpr> fields = fields_of(scope.state, bind_indirection(scope, row));
  for (size_t i = 0; i < fields.size(); ++i) {
    if (i > 0 && has_subquery(*fields[i].expr)) {
      scope.state.count_relation();
      fields = fields_of(scope.state, bind_indirection(scope, row));
    }
    targets.push_back({fields[i].name, fields[i].expr, start_of(row.arg)});
  }
  return targets;
}

}  // namespace

ExprPtr bind_name(Scope& scope, const PgQuery__ColumnRef& reference) {
  return resolve(scope, names_of(FIRN_NODES(reference, fields)), reference.location);
}

ExprPtr bind_field_of(Scope& scope, const PgQuery__ColumnRef& row, std::string_view field) {
  if (!names_row(scope, row)) return nullptr;
  Names names = names_of(FIRN_NODES(row, fields));
  if (names.size() > 1 && names.back() == "*") names.pop_back();
  names.push_back(field);
  return resolve(scope, names, row.location);
}

ExprPtr bind_parameter(State& state, int32_t number) {
  if (state.origin.variables != nullptr) {
    if (ExprPtr variable = state.origin.variables->parameter(number)) return variable;
  }
  if (!state.origin.allows_parameters || number < 1 || number > max_parameters) {
    throw SqlError(SqlState::UndefinedParameter, "there is no parameter ${}", number);
  }
  auto index = static_cast<uint32_t>(number - 1);
  if (index >= state.parameters.size()) state.parameters.resize(index + 1, {TypeId::Unknown});
  ExprPtr parameter = make_expr(Parameter{index}, state.parameters[index]);
  if (parameter->type.id == TypeId::Unknown) state.untyped_parameters.insert(parameter);
  return enforce_field_domains(state, std::move(parameter));
}

bool is_star(const Node* node) {
  if (FIRN_NODE_IS(node, COLUMN_REF)) return FIRN_NODE_IS(FIRN_NODES(*node->column_ref, fields).back(), A_STAR);
  return FIRN_NODE_IS(node, A_INDIRECTION) &&
         FIRN_NODE_IS(FIRN_NODES(*node->a_indirection, indirection).back(), A_STAR);
}

std::vector<Target> expand_star(Scope& scope, const Node* node) {
  if (FIRN_NODE_IS(node, A_INDIRECTION)) {
    const PgQuery__AIndirection& row = *node->a_indirection;
    const bool is_plain = row.n_indirection == 1 && FIRN_NODE_IS(row.arg, COLUMN_REF);
    if (!is_plain || !names_row(scope, *row.arg->column_ref)) return expand_row_value(scope, row);
  }
  const PgQuery__ColumnRef& reference = *(FIRN_NODE_IS(node, COLUMN_REF) ? node : node->a_indirection->arg)->column_ref;
  Names names = names_of(FIRN_NODES(reference, fields));
  if (names.back() == "*") names.pop_back();
  return located(reference.location, [&] { return expand(scope, names, reference.location); });
}

std::vector<ExprPtr> bind_expanding(Scope& scope, Nodes nodes) {
  std::vector<ExprPtr> exprs;
  for (const Node* node : nodes) {
    if (!is_star(node)) {
      exprs.push_back(bind_expression(scope, node));
      continue;
    }
    for (Target& target : expand_star(scope, node)) exprs.push_back(std::move(target.expr));
  }
  return exprs;
}

bool names_input_column(const Scope& scope, std::string_view name) {
  return std::ranges::any_of(scope.visible_ranges(), [&](const Range& range) {
    return range.shows_fields && std::ranges::count(range.fields, name, &Field::name) > 0;
  });
}

}  // namespace firn::sql::binding

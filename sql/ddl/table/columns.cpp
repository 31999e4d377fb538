#include "sql/ddl/table/columns.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/binder/types/collations.hpp"
#include "sql/catalog/column_groups.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/ddl/sequences.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/text/stored_sql.hpp"
#include "sql/ddl/types/type_users.hpp"

namespace firn::sql::ddl {

namespace {

// PostgreSQL's limit.
constexpr size_t max_columns = 1600;

std::optional<TypeId> serial_type(const PgQuery__TypeName& name) {
  static constexpr std::pair<std::string_view, TypeId> serials[] = {
      {"smallserial", TypeId::Int2}, {"serial2", TypeId::Int2},   {"serial", TypeId::Int4},
      {"serial4", TypeId::Int4},     {"bigserial", TypeId::Int8}, {"serial8", TypeId::Int8}};
  for (const auto& [word, type] : serials) {
    if (name.n_names != 1 || string_of(name.names[0]) != word) continue;
    if (name.n_array_bounds > 0) throw not_supported("an array of serial");
    return type;
  }
  return std::nullopt;
}

// Reads what is written after a column's type.
class ColumnClauses {
 public:
  ColumnClauses(TableEdit& edit, const PgQuery__ColumnDef& definition)
      : edit_(edit), definition_(definition), position_(edit.table().columns.size() - 1) {}

  std::vector<ConstraintSpec> apply() && {
    if (serial_type(*definition_.type_name)) {
      claim_default();
      add_sequence(edit_, position_, {});
      set_not_null(true);
    }
    const Nodes clauses = FIRN_NODES(definition_, constraints);
    for (size_t i = 0; i < clauses.size(); ++i) {
      apply(*clauses[i]->constraint, i + 1 < clauses.size() ? clauses[i + 1]->constraint->location : INT32_MAX);
    }
    return std::move(constraints_);
  }

 private:
  ColumnDef& column() { return edit_.table().columns[position_]; }

  // `end` is where the next clause starts.
  void apply(const PgQuery__Constraint& clause, int32_t end) {
    const SourceText& source = edit_.draft().source();
    switch (clause.contype) {
      case PG_QUERY__CONSTR_TYPE__CONSTR_NULL:
        return set_not_null(false);
      case PG_QUERY__CONSTR_TYPE__CONSTR_NOTNULL:
        return set_not_null(true);
      case PG_QUERY__CONSTR_TYPE__CONSTR_DEFAULT:
        claim_default();
        if (definition_.coll_clause && definition_.coll_clause->location > clause.location) {
          end = std::min(end, definition_.coll_clause->location);
        }
        return set_default(edit_, position_, *clause.raw_expr, source.item_after({"default"}, clause.location, end));
      case PG_QUERY__CONSTR_TYPE__CONSTR_IDENTITY:
        claim_default();
        set_not_null(true);
        return make_identity(edit_, position_, clause);
      case PG_QUERY__CONSTR_TYPE__CONSTR_GENERATED:
        claim_default();
        column().generation = ColumnDef::Generation::Stored;
        column().default_sql = stored_form(edit_.draft(), source.parenthesized(clause.location));
        return;
      case PG_QUERY__CONSTR_TYPE__CONSTR_ATTR_DEFERRABLE:
      case PG_QUERY__CONSTR_TYPE__CONSTR_ATTR_NOT_DEFERRABLE:
      case PG_QUERY__CONSTR_TYPE__CONSTR_ATTR_DEFERRED:
      case PG_QUERY__CONSTR_TYPE__CONSTR_ATTR_IMMEDIATE:
        return set_timing(clause);
      default:
        constraints_.push_back({&clause, {column().name}});
    }
  }

  void set_not_null(bool not_null) {
    if (not_null_ == !not_null) {
      throw SqlError(SqlState::SyntaxError, "conflicting NULL/NOT NULL declarations for column \"{}\"", column().name);
    }
    not_null_ = column().not_null = not_null;
  }

  void claim_default() {
    if (has_default_) throw SqlError(SqlState::SyntaxError, "column \"{}\" has more than one default", column().name);
    has_default_ = true;
  }

  void set_timing(const PgQuery__Constraint& clause) {
    if (constraints_.empty() || constraints_.back().node->contype == PG_QUERY__CONSTR_TYPE__CONSTR_CHECK) {
      throw SqlError(SqlState::SyntaxError, "misplaced DEFERRABLE or INITIALLY clause").at(clause.location);
    }
    ConstraintSpec& constraint = constraints_.back();
    constraint.initially_deferred |= clause.contype == PG_QUERY__CONSTR_TYPE__CONSTR_ATTR_DEFERRED;
    constraint.deferrable |=
        constraint.initially_deferred || clause.contype == PG_QUERY__CONSTR_TYPE__CONSTR_ATTR_DEFERRABLE;
  }

  TableEdit& edit_;
  const PgQuery__ColumnDef& definition_;
  ColumnPosition position_;
  std::optional<bool> not_null_;
  bool has_default_ = false;
  std::vector<ConstraintSpec> constraints_;
};

}  // namespace

void check_column_name(std::span<const ColumnDef> others, std::string_view name) {
  if (std::ranges::count(others, name, &ColumnDef::name) > 0) {
    throw SqlError(SqlState::DuplicateColumn, "column \"{}\" specified more than once", name);
  }
}

Type column_type(Draft& draft, const PgQuery__ColumnDef& definition) {
  if (definition.type_name->setof) {
    throw SqlError(SqlState::InvalidTableDefinition, "column \"{}\" cannot be declared SETOF", definition.colname);
  }
  const Type type = draft.binder().resolve_type(*definition.type_name);
  if (definition.coll_clause) check_collation(type.id, FIRN_NODES(*definition.coll_clause, collname));
  return type;
}

void check_storable(const ColumnDef& column) {
  if (column.type.id != TypeId::Unknown && type_info(column.type.id).category != 'P') return;
  throw SqlError(SqlState::InvalidTableDefinition, "column \"{}\" has pseudo-type {}", column.name,
                 type_name(column.type));
}

std::vector<ColumnDef> columns_from_query(const Query& query, Nodes aliases) {
  if (aliases.size() > query.outputs.size())
    throw SqlError(SqlState::SyntaxError, "too many column names were specified");
  std::vector<ColumnDef> columns;
  for (size_t i = 0; i < query.outputs.size(); ++i) {
    const std::string name = i < aliases.size() ? std::string(string_of(aliases[i])) : query.outputs[i].name;
    check_column_name(columns, name);
    check_storable(columns.emplace_back(ColumnDef{name, query.outputs[i].type}));
  }
  return columns;
}

void add_plain_column(TableEdit& edit, ColumnDef column) {
  TableDef& table = edit.table();
  check_column_name(table.columns, column.name);
  check_storable(column);
  if (!edit.original() && definition_of(column.type.id) == table.id && is_user_type(column.type.id)) {
    throw SqlError(SqlState::UndefinedObject, "type \"{}\" does not exist", table.name);
  }
  check_not_recursive(edit.draft(), table.id, column.type);
  if (table.columns.size() == max_columns) {
    throw SqlError(SqlState::TooManyColumns, "tables can have at most {} columns", max_columns);
  }
  table.columns.push_back(std::move(column));
  extend_layout(table);
}

std::vector<ConstraintSpec> add_column(TableEdit& edit, const PgQuery__ColumnDef& definition) {
  const std::optional<TypeId> serial = serial_type(*definition.type_name);
  add_plain_column(edit, {definition.colname, serial ? Type{*serial} : column_type(edit.draft(), definition)});
  return ColumnClauses(edit, definition).apply();
}

void set_default(TableEdit& edit, ColumnPosition position, const Node& expression, std::string_view sql) {
  ColumnDef& column = edit.table().columns[position];
  ColumnTable columns;
  Binder binder(edit.draft().context(), columns);
  const ExprPtr value = binder.coerce_to_column(binder.bind_expression(expression, clause::column_default), column);
  const auto* constant = value->as<Constant>();
  if (!constant || constant->value.is_null || !binder.reads_clock()) {
    column.default_sql = stored_form(edit.draft(), sql);
    return;
  }
  // The literal 'now' means the moment when the default was defined.
  std::string moment;
  append_text(value->type.id, constant->value.datum, edit.draft().context().format, moment);
  column.default_sql = quoted_literal(moment);
}

void add_sequence(TableEdit& edit, ColumnPosition position, Nodes options) {
  const SequenceRef sequence = create_owned_sequence(edit.draft(), edit.table(), position, options);
  edit.table().columns[position].default_sql = "nextval(" + sequence_literal(edit.draft().catalog(), sequence) + ")";
}

void make_identity(TableEdit& edit, ColumnPosition position, const PgQuery__Constraint& identity) {
  add_sequence(edit, position, FIRN_NODES(identity, options));
  edit.table().columns[position].generation = *identity.generated_when == 'a'
                                                  ? ColumnDef::Generation::IdentityAlways
                                                  : ColumnDef::Generation::IdentityByDefault;
}

void check_generated_columns(TableEdit& edit) {
  const TableDef& table = edit.table();
  Binder& binder = edit.draft().binder();
  for (const ColumnDef& column : table.columns) {
    if (!is_generated(column)) continue;
    const ExprPtr value = bind_over_table(binder, table, column.default_sql, clause::generated);
    for (const std::string& name : columns_in(StoredSql::expression(column.default_sql).root())) {
      if (!is_generated(table.columns[column_position(table, name)])) continue;
      throw SqlError(SqlState::InvalidObjectDefinition, "cannot use generated column \"{}\" to generate another", name);
    }
    if (!is_immutable(*value))
      throw SqlError(SqlState::InvalidObjectDefinition, "generation expression is not immutable");
    binder.coerce_to_column(value, column);
  }
}

}  // namespace firn::sql::ddl

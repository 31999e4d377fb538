#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/table/columns.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/types/stored_texts.hpp"
#include "sql/ddl/types/type_statements.hpp"

namespace firn::sql::ddl {

namespace {

TypeDef find_domain(Draft& draft, Nodes name) {
  return *find_defined_type(draft, draft.qualified_name(name), TypeDef::Kind::Domain);
}

SqlError no_domain_check(const TypeDef& domain, std::string_view name) {
  return {SqlState::UndefinedObject, "constraint \"{}\" of domain \"{}\" does not exist", name, domain.name};
}

bool has_domain_check(const TypeDef& domain, std::string_view name) {
  return std::ranges::count(domain.checks, name, &CheckDef::name) > 0;
}

CheckDef& domain_check(TypeDef& domain, std::string_view name) {
  if (!has_domain_check(domain, name)) throw no_domain_check(domain, name);
  return *std::ranges::find(domain.checks, name, &CheckDef::name);
}

void check_new_name(const TypeDef& domain, std::string_view name) {
  if (!has_domain_check(domain, name)) return;
  throw SqlError(SqlState::DuplicateObject, "constraint \"{}\" for domain \"{}\" already exists", name, domain.name);
}

void add_domain_check(Draft& draft, TypeDef& domain, const PgQuery__Constraint& constraint) {
  if (constraint.contype == PG_QUERY__CONSTR_TYPE__CONSTR_CHECK && constraint.is_no_inherit) {
    throw SqlError(SqlState::InvalidObjectDefinition, "a domain's check cannot be NO INHERIT");
  }
  if (constraint.contype >= PG_QUERY__CONSTR_TYPE__CONSTR_ATTR_DEFERRABLE)
    throw not_supported("deferring a domain's constraint");
  if (constraint.contype != PG_QUERY__CONSTR_TYPE__CONSTR_CHECK) {
    throw SqlError(SqlState::SyntaxError, "a domain cannot have this kind of constraint").at(constraint.location);
  }
  std::string name = constraint.conname;
  if (name.empty()) {
    name =
        generate_name(domain.name, {}, "check", [&](const std::string& one) { return has_domain_check(domain, one); });
  }
  check_new_name(domain, name);
  require_boolean(draft.binder(),
                  bind_over_table(draft.binder(), table_of_value(domain), *constraint.raw_expr, clause::check),
                  "CHECK");
  domain.checks.push_back(
      {name, stored_form(draft, draft.source().parenthesized(constraint.location)), !constraint.skip_validation});
}

void set_domain_default(Draft& draft, TypeDef& domain, const Node& value, std::string_view sql) {
  draft.binder().coerce_to_column(draft.binder().bind_expression(value, clause::column_default),
                                  {domain.name, domain.base});
  domain.default_sql = stored_form(draft, sql);
}

void add_domain_clauses(Draft& draft, TypeDef& domain, const PgQuery__CreateDomainStmt& statement) {
  const Nodes clauses = FIRN_NODES(statement, constraints);
  std::optional<bool> not_null;
  bool has_default = false;
  for (size_t i = 0; i < clauses.size(); ++i) {
    const PgQuery__Constraint& clause = *clauses[i]->constraint;
    if (clause.contype == PG_QUERY__CONSTR_TYPE__CONSTR_DEFAULT) {
      if (std::exchange(has_default, true)) throw SqlError(SqlState::SyntaxError, "multiple default expressions");
      int32_t end = i + 1 < clauses.size() ? clauses[i + 1]->constraint->location : INT32_MAX;
      if (statement.coll_clause && statement.coll_clause->location > clause.location)
        end = std::min(end, statement.coll_clause->location);
      set_domain_default(draft, domain, *clause.raw_expr, draft.source().item_after({"default"}, clause.location, end));
    } else if (clause.contype == PG_QUERY__CONSTR_TYPE__CONSTR_NULL ||
               clause.contype == PG_QUERY__CONSTR_TYPE__CONSTR_NOTNULL) {
      domain.not_null = clause.contype == PG_QUERY__CONSTR_TYPE__CONSTR_NOTNULL;
      if (std::exchange(not_null, domain.not_null) == !domain.not_null) {
        throw SqlError(SqlState::SyntaxError, "conflicting NULL/NOT NULL constraints");
      }
    } else {
      add_domain_check(draft, domain, clause);
    }
  }
}

bool is_or_builds_on(const Catalog& catalog, Type type, ObjectId domain) {
  while (type.domain != TypeId::Invalid && !is_user_array(type.domain)) {
    if (definition_of(type.domain) == domain) return true;
    type = catalog.get<TypeDef>(definition_of(type.domain))->base;
  }
  return false;
}

// Raises `state` if `is_bad`, which is over VALUE, holds for a value in some table.
void reject_stored_values(Draft& draft, const TypeDef& domain, std::string_view is_bad, SqlState state) {
  for (const TableRef& table : draft.all<TableDef>()) {
    for (const ColumnDef& column : table->columns) {
      if (!table->populated || !contains_type(draft.catalog(), column.type, domain.id)) continue;
      const std::string place = fmt::format("column \"{}\" of table \"{}\"", column.name, table->name);
      if (!is_or_builds_on(draft.catalog(), column.type, domain.id)) {
        throw not_supported(fmt::format("checking a domain inside the values of {}", place));
      }
      // A changed table is locked, which keeps out writers that do not know the constraint yet.
      draft.put(*table);
      draft.follow_up_sql(
          fmt::format("SELECT pg_catalog.raise_error('{}', {}) FROM (SELECT {} AS value FROM {}) s WHERE {}",
                      to_string(state), quoted_literal(place + " contains values that violate the new constraint"),
                      quoted_name(column.name), sql_name(draft.catalog(), table), is_bad));
    }
  }
}

void validate_domain_check(Draft& draft, TypeDef& domain, CheckDef& check) {
  reject_stored_values(draft, domain, fmt::format("NOT ({}\n)", check.sql), SqlState::CheckViolation);
  check.validated = true;
}

}  // namespace

std::string create_domain(Draft& draft, const PgQuery__CreateDomainStmt& statement) {
  TypeDef domain = new_type(draft, draft.qualified_name(FIRN_NODES(statement, domainname)), TypeDef::Kind::Domain);
  domain.base = column_type(
      draft, {.colname = domain.name.data(), .type_name = statement.type_name, .coll_clause = statement.coll_clause});
  if (domain.base.id == TypeId::Unknown || type_info(domain.base.id).category == 'P') {
    throw SqlError(SqlState::DatatypeMismatch, "\"{}\" is not a valid base type for a domain", type_name(domain.base));
  }
  if (domain.base.domain != TypeId::Invalid && !is_user_array(domain.base.domain)) {
    domain.default_sql = draft.catalog().get<TypeDef>(definition_of(domain.base.domain))->default_sql;
  }
  add_domain_clauses(draft, domain, statement);
  draft.put(std::move(domain));
  return "CREATE DOMAIN";
}

std::string alter_domain(Draft& draft, const PgQuery__AlterDomainStmt& statement) {
  enum Change : char { Default = 'T', DropNotNull = 'N', SetNotNull = 'O', Add = 'C', Drop = 'X', Validate = 'V' };
  TypeDef domain = find_domain(draft, FIRN_NODES(statement, type_name));
  switch (static_cast<Change>(*statement.subtype)) {
    case Default:
      domain.default_sql.clear();
      if (!is_absent(statement.def))
        set_domain_default(draft, domain, *statement.def, draft.source().rest_after("default", 0));
      break;
    case SetNotNull:
      if (!domain.not_null)
        reject_stored_values(draft, domain, "value IS NOT DISTINCT FROM NULL", SqlState::NotNullViolation);
      [[fallthrough]];
    case DropNotNull:
      domain.not_null = *statement.subtype == SetNotNull;
      break;
    case Add:
      add_domain_check(draft, domain, *statement.def->constraint);
      if (domain.checks.back().validated) validate_domain_check(draft, domain, domain.checks.back());
      break;
    case Drop:
      if (std::erase_if(domain.checks, [&](const CheckDef& check) { return check.name == statement.name; }) == 0) {
        draft.skip_or_throw(statement.missing_ok, no_domain_check(domain, statement.name));
      }
      break;
    case Validate:
      validate_domain_check(draft, domain, domain_check(domain, statement.name));
  }
  draft.put(std::move(domain));
  return "ALTER DOMAIN";
}

void rename_domain_constraint(Draft& draft, const PgQuery__RenameStmt& statement) {
  TypeDef domain = find_domain(draft, list_items(statement.object));
  CheckDef& check = domain_check(domain, statement.subname);
  check_new_name(domain, statement.newname);
  check.name = statement.newname;
  draft.put(std::move(domain));
}

}  // namespace firn::sql::ddl

#include "sql/binder/types/domains.hpp"

#include <algorithm>

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/literals.hpp"
#include "sql/catalog/defined_types.hpp"

namespace firn::sql::binding {
namespace {

// Null unless the type itself is a domain.
const TypeDef* domain_of(const State& state, Type type) {
  if (type.domain == TypeId::Invalid || is_user_array(type.domain)) return nullptr;
  const CatalogObject* object = find_definition(state.context.catalog, type.domain);
  if (object == nullptr)
    throw SqlError(SqlState::UndefinedObject, "domain with OID {} does not exist", raw(type.domain));
  return std::get<TypeRef>(*object).get();
}

ExprPtr bind_domain_check(State& state, std::string_view sql, const ExprPtr& value) {
  Scope scope(state);
  scope.ranges.push_back({.fields = {{"value", value->as<ColumnRef>()->id}}, .shows_name = false});
  return coerce_argument(state, bind_stored_expression(scope, clause::check, sql), boolean_type, "CHECK", -1);
}

// Collects booleans that are true or raise an error.
class DomainChecks {
 public:
  DomainChecks(State& state, bool into_fields) : state_(state), into_fields_(into_fields) {}

  // `value` is a column. `named` is the domain that errors blame for the constraints of those below it.
  void add(const ExprPtr& value, Type type, const TypeDef* named = nullptr) {
    Override deeper(state_.depth, state_.next_depth());
    if (const TypeDef* domain = domain_of(state_, type)) {
      add_constraints(value, *domain, named != nullptr ? *named : *domain);
    } else if (into_fields_ && is_composite(type.id)) {
      add_fields(value);
    } else if (type.domain != TypeId::Invalid || (into_fields_ && is_composite(element_of(type.id)))) {
      add_elements(value, element_type_of(state_.context.catalog, type));
    }
  }

  // Null if there is nothing to check.
  ExprPtr finish() { return checks_.empty() ? nullptr : make_and(std::move(checks_)); }

 private:
  void add_constraints(const ExprPtr& value, const TypeDef& domain, const TypeDef& named) {
    if (domain.not_null) {
      checks_.push_back(call_built_in(state_, "require_domain_value", {make_is_null(value), make_text(named.name)}));
    }
    add(value, domain.base, &named);
    std::vector<CheckDef> checks = domain.checks;
    std::ranges::sort(checks, {}, &CheckDef::name);
    for (const CheckDef& check : checks) {
      state_.count_relation();
      checks_.push_back(
          call_built_in(state_, "require_domain_check",
                        {bind_domain_check(state_, check.sql, value), make_text(named.name), make_text(check.name)}));
    }
  }

  void add_fields(const ExprPtr& row) {
    DomainChecks of_fields(state_, true);
    for (const NamedExpr& field : fields_of(state_, row)) {
      if (ExprPtr check = of_fields.over(field.expr, field.expr->type)) of_fields.checks_.push_back(std::move(check));
    }
    if (ExprPtr all = of_fields.finish()) checks_.push_back(make_if(make_is_null(row), make_bool(true), all));
  }

  void add_elements(const ExprPtr& array, Type element) {
    FunctionScan scan = make_function_scan(state_, resolve_built_in(state_, "unnest", {array}), "element");
    DomainChecks of_element(state_, into_fields_);
    of_element.add(state_.columns.ref(scan.columns[0]), element);
    const ExprPtr holds = of_element.finish();
    if (!holds) return;
    const Subquery any_fails{Subquery::Kind::Any, make_operator(std::move(scan)), make_not(holds)};
    checks_.push_back(make_not(make_expr(any_fails, boolean_type)));
  }

  ExprPtr over(const ExprPtr& value, Type type) const {
    if (!is_user_type(type.declared_id())) return nullptr;
    const ColumnId column = state_.columns.add(type.without_domain(), "value");
    DomainChecks inner(state_, into_fields_);
    inner.add(state_.columns.ref(column), type);
    const ExprPtr holds = inner.finish();
    return holds ? make_expr(Let{column}, boolean_type, {value, holds}) : nullptr;
  }

  State& state_;
  bool into_fields_;
  std::vector<ExprPtr> checks_;
};

ExprPtr checked(State& state, ExprPtr value, Type type, bool into_fields) {
  const ColumnId column = state.columns.add(value->type, "value");
  DomainChecks checks(state, into_fields);
  checks.add(state.columns.ref(column), type);
  const ExprPtr holds = checks.finish();
  if (!holds) return value->type == type ? value : make_expr(Cast{}, type, {std::move(value)});
  const ExprPtr call = call_built_in(state, "after_domain_checks", {state.columns.ref(column), holds});
  return make_expr(Let{column}, type, {std::move(value), make_expr(call->node, type, call->arguments)});
}

}  // namespace

ExprPtr enforce_domain(State& state, ExprPtr value, Type type) { return checked(state, std::move(value), type, false); }

ExprPtr enforce_field_domains(State& state, ExprPtr value) {
  const Type type = value->type.without_domain();
  return type_kind(type.id) == TypeKind::Composite ? checked(state, std::move(value), type, true) : value;
}

std::string_view domain_default(const State& state, Type type) {
  const TypeDef* domain = domain_of(state, type);
  return domain != nullptr ? std::string_view(domain->default_sql) : "";
}

}  // namespace firn::sql::binding

#include "sql/utility/statements.hpp"

namespace firn::sql::utility {
namespace {

// For each constraint of this name in the schema, whether it is deferrable.
std::vector<bool> find_constraints(const Catalog& catalog, const SchemaDef* schema, std::string_view name) {
  std::vector<bool> found;
  for (const auto& [id, object] : catalog.objects()) {
    const auto* table = std::get_if<TableRef>(&object);
    if (table == nullptr || schema == nullptr || (*table)->schema != schema->id) continue;
    for (const IndexDef& index : (*table)->indexes) {
      if (index.role != IndexDef::Role::Plain && index.name == name) found.push_back(index.deferrable);
    }
    for (const ForeignKeyDef& key : (*table)->foreign_keys) {
      if (key.name == name) found.push_back(key.deferrable);
    }
    for (const TriggerDef& trigger : (*table)->triggers) {
      if (trigger.is_constraint && trigger.name == name) found.push_back(trigger.deferrable);
    }
    for (const CheckDef& check : (*table)->checks) {
      if (check.name == name) found.push_back(false);
    }
  }
  return found;
}

}  // namespace

statement::SetConstraints bind_set_constraints(const PgQuery__ConstraintsSetStmt& set, const BindContext& context) {
  statement::SetConstraints bound{.deferred = set.deferred != 0};
  for (const Node* node : FIRN_NODES(set, constraints)) {
    const std::string name = node->range_var->relname;
    const std::string schema = node->range_var->schemaname;
    std::vector<bool> deferrable;
    for (const std::string& searched : schema.empty() ? context.search_path : std::span(&schema, 1)) {
      if (deferrable.empty())
        deferrable = find_constraints(context.catalog, context.catalog.find_schema(searched), name);
    }
    if (deferrable.empty()) throw SqlError(SqlState::UndefinedObject, "constraint \"{}\" does not exist", name);
    if (bound.deferred && std::count(deferrable.begin(), deferrable.end(), false) > 0)
      throw SqlError(SqlState::WrongObjectType, "constraint \"{}\" is not deferrable", name);
    bound.names.push_back(name);
  }
  return bound;
}

}  // namespace firn::sql::utility

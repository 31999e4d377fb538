#include "sql/access/grants.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace firn::sql {
namespace {

// By bit.
constexpr std::string_view privilege_keywords[] = {"INSERT",  "SELECT",  "UPDATE", "DELETE", "TRUNCATE",  "REFERENCES",
                                                   "TRIGGER", "EXECUTE", "USAGE",  "CREATE", "TEMPORARY", "CONNECT"};

Grants::iterator find_entry(Grants& grants, const Grant& like) {
  return std::ranges::find_if(
      grants, [&](const Grant& grant) { return grant.grantee == like.grantee && grant.grantor == like.grantor; });
}

}  // namespace

const Access& access_of(const CatalogObject& object) {
  return std::visit([](const auto& definition) -> const Access& { return definition->access; }, object);
}

Securable securable_of(const CatalogObject& object) {
  if (std::holds_alternative<SequenceRef>(object)) return Securable::Sequence;
  if (std::holds_alternative<RoutineRef>(object)) return Securable::Routine;
  if (std::holds_alternative<TypeRef>(object)) return Securable::Type;
  return schema_of(object) == ObjectId::None ? Securable::Schema : Securable::Table;
}

std::string_view noun_of(Securable kind) {
  switch (kind) {
    case Securable::Table:
      return "table";
    case Securable::Column:
      return "column";
    case Securable::Sequence:
      return "sequence";
    case Securable::Routine:
      return "function";
    case Securable::Type:
      return "type";
    case Securable::Schema:
      return "schema";
    case Securable::Database:
      return "database";
  }
  return {};
}

std::string_view noun_of(const CatalogObject& object) {
  if (std::holds_alternative<ViewRef>(object)) return "view";
  const auto* table = std::get_if<TableRef>(&object);
  if (table != nullptr && (*table)->source_view != ObjectId::None) return "materialized view";
  const auto* routine = std::get_if<RoutineRef>(&object);
  return routine != nullptr && (*routine)->is_procedure ? "procedure" : noun_of(securable_of(object));
}

Privileges all_privileges(Securable kind) {
  using namespace privilege;
  switch (kind) {
    case Securable::Table:
      return insert | select | update | delete_rows | truncate | references | trigger;
    case Securable::Column:
      return insert | select | update | references;
    case Securable::Sequence:
      return select | update | usage;
    case Securable::Routine:
      return execute;
    case Securable::Type:
      return usage;
    case Securable::Schema:
      return usage | create;
    case Securable::Database:
      return create | temporary | connect;
  }
  return 0;
}

Privileges privilege_named(std::string_view keyword) {
  if (keyword == "temp") return privilege::temporary;
  const auto same_letter = [](char upper, char lower) { return upper - 'A' == lower - 'a'; };
  for (size_t bit = 0; bit < std::size(privilege_keywords); ++bit) {
    if (std::ranges::equal(privilege_keywords[bit], keyword, same_letter)) return static_cast<Privileges>(1 << bit);
  }
  return 0;
}

std::string_view privilege_keyword(Privileges privileges) { return privilege_keywords[std::countr_zero(privileges)]; }

Grants default_grants(Securable kind, ObjectId owner) {
  if (kind == Securable::Column) return {};
  Grants grants;
  if (kind == Securable::Routine || kind == Securable::Type)
    grants.push_back({public_role, owner, all_privileges(kind)});
  if (kind == Securable::Database) grants.push_back({public_role, owner, privilege::temporary | privilege::connect});
  grants.push_back({owner, owner, all_privileges(kind)});
  return grants;
}

Grants grants_in_force(Securable kind, const Access& access) {
  return access.is_default ? default_grants(kind, access.owner) : access.grants;
}

void open_first_schemas(Catalog& catalog) {
  for (const ObjectId schema : {system_schema, public_schema, information_schema}) {
    const CatalogObject* object = catalog.find(schema);
    if (object == nullptr || !access_of(*object).is_default) continue;
    const ObjectId owner = schema == public_schema ? system_role::database_owner : bootstrap_role;
    catalog.put(with_access_edited(*object, [&](Access& access, std::span<ColumnDef>) {
      access = {
          owner, false, {{owner, owner, all_privileges(Securable::Schema)}, {public_role, owner, privilege::usage}}};
    }));
  }
}

void add_grant(Grants& grants, const Grant& grant) {
  if (const auto entry = find_entry(grants, grant); entry != grants.end()) {
    entry->privileges |= grant.privileges;
    entry->grantable |= grant.grantable;
  } else if (grant.privileges != 0) {
    grants.push_back(grant);
  }
}

Privileges remove_grant(Grants& grants, const Grant& grant) {
  const auto entry = find_entry(grants, grant);
  if (entry == grants.end()) return 0;
  const Privileges lost_options = entry->grantable & (grant.privileges | grant.grantable);
  entry->privileges &= ~grant.privileges;
  entry->grantable &= ~lost_options;
  if (entry->privileges == 0) grants.erase(entry);
  return lost_options;
}

void replace_role(Grants& grants, ObjectId old_role, ObjectId new_role) {
  Grants merged;
  for (Grant grant : grants) {
    if (grant.grantee == old_role) grant.grantee = new_role;
    if (grant.grantor == old_role) grant.grantor = new_role;
    add_grant(merged, grant);
  }
  grants = std::move(merged);
}

bool mentions_role(std::span<const Grant> grants, ObjectId role) {
  return std::ranges::any_of(grants,
                             [&](const Grant& grant) { return grant.grantee == role || grant.grantor == role; });
}

bool mentions_role(const CatalogObject& object, ObjectId role) {
  const Access& access = access_of(object);
  if (access.owner == role || mentions_role(access.grants, role)) return true;
  const std::vector<ColumnDef>* columns = columns_of(&object);
  return columns != nullptr &&
         std::ranges::any_of(*columns, [&](const ColumnDef& column) { return mentions_role(column.grants, role); });
}

CatalogObject with_access_edited(const CatalogObject& object,
                                 const std::function<void(Access&, std::span<ColumnDef>)>& edit) {
  const auto edited = [&]<class Def>(const std::shared_ptr<const Def>& definition) -> CatalogObject {
    auto copy = std::make_shared<Def>(*definition);
    if constexpr (requires { copy->columns; }) {
      edit(copy->access, copy->columns);
    } else {
      edit(copy->access, {});
    }
    return std::shared_ptr<const Def>(std::move(copy));
  };
  return std::visit(edited, object);
}

std::optional<Catalog> with_access_of(const Catalog& catalog, const Catalog& newer) {
  Catalog result = catalog;
  result.set_cluster(newer.shared_cluster());
  bool differs = catalog.shared_cluster() != newer.shared_cluster();
  for (const auto& [id, object] : catalog.objects()) {
    const CatalogObject* successor = newer.find(id);
    if (successor == nullptr || *successor == object || successor->index() != object.index()) continue;
    result.put(with_access_edited(object, [&](Access& access, std::span<ColumnDef> columns) {
      differs |= std::exchange(access, access_of(*successor)) != access_of(*successor);
      for (ColumnDef& column : columns) {
        const std::vector<ColumnDef>& successors = *columns_of(successor);
        const auto same = std::ranges::find(successors, column.name, &ColumnDef::name);
        const Grants grants = same != successors.end() ? same->grants : Grants();
        differs |= std::exchange(column.grants, grants) != grants;
      }
    }));
  }
  return differs ? std::optional(std::move(result)) : std::nullopt;
}

}  // namespace firn::sql

#include "sql/catalog/system_view.hpp"

#include <algorithm>

namespace firn::sql {

std::string_view schema_name_of(const SystemViewDef& view) {
  return view.schema == system_schema ? "pg_catalog" : "information_schema";
}

const SystemViewDef* find_system_view(std::span<const SystemViewDef> views, const Catalog& catalog,
                                      const QualifiedName& name, std::span<const std::string> search_path) {
  const auto view = std::ranges::find(views, name.name, &SystemViewDef::name);
  if (view == views.end()) return nullptr;
  if (!name.schema.empty()) return name.schema == schema_name_of(*view) ? &*view : nullptr;
  if (view->schema == system_schema) return &*view;
  const auto place = std::ranges::find(search_path, schema_name_of(*view));
  return place == search_path.end() || catalog.find_relation(name, {search_path.begin(), place}) ? nullptr : &*view;
}

const SystemViewDef* find_system_view(std::span<const SystemViewDef> views, ObjectId id) {
  const auto view = std::ranges::find(views, id, &SystemViewDef::id);
  return view == views.end() ? nullptr : &*view;
}

}  // namespace firn::sql

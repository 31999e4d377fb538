#include "sql/inspect/parts.hpp"

#include <algorithm>

#include "sql/inspect/relations.hpp"

namespace firn::sql {

const TableDef* Part::table() const {
  const auto* found = std::get_if<TableRef>(owner);
  return found != nullptr ? found->get() : nullptr;
}

Parts::Parts(const Catalog& catalog) {
  for (const auto& [id, object] : catalog.objects()) {
    if (const auto* table = std::get_if<TableRef>(&object)) add_table(object, **table);
    if (const auto* view = std::get_if<ViewRef>(&object)) {
      for (const TriggerDef& trigger : (*view)->triggers) parts_.push_back({trigger.id, &object, &trigger});
    }
    if (const auto* type = std::get_if<TypeRef>(&object)) {
      for (const CheckDef& check : (*type)->checks) parts_.push_back({derive_id(object), &object, &check});
      for (const std::string& label : (*type)->labels) parts_.push_back({derive_id(object), &object, &label});
    }
    if (const std::vector<ColumnDef>* columns = columns_of(&object)) {
      for (const ColumnDef& column : *columns) {
        if (has_shown_default(column)) parts_.push_back({derive_id(object), &object, &column});
      }
    }
  }
  for (size_t i = 0; i < parts_.size(); ++i) places_.emplace(parts_[i].id, i);
}

void Parts::add_table(const CatalogObject& owner, const TableDef& table) {
  for (const auto* indexes : {&table.indexes, &table.unbuilt_indexes}) {
    for (const IndexDef& index : *indexes) parts_.push_back({index.id, &owner, &index});
  }
  for (const TriggerDef& trigger : table.triggers) parts_.push_back({trigger.id, &owner, &trigger});
  for (const CheckDef& check : table.checks) parts_.push_back({derive_id(owner), &owner, &check});
  for (const ForeignKeyDef& key : table.foreign_keys) parts_.push_back({derive_id(owner), &owner, &key});
  if (table.source_view != ObjectId::None) materialized_views_.emplace(table.source_view, table.id);
}

// Far above the stored ids, yet within what clients read as a signed integer. An owner with more parts than its room
// pushes the next owner's up.
ObjectId Parts::derive_id(const CatalogObject& owner) {
  constexpr uint32_t first = 1U << 30;
  constexpr uint32_t room = 64;
  last_derived_ = std::max(last_derived_ + 1, first + (raw(id_of(owner)) * room % (first / 2)));
  return ObjectId{last_derived_};
}

const Part* Parts::find(ObjectId id) const {
  const auto place = places_.find(id);
  return place == places_.end() ? nullptr : &parts_[place->second];
}

ObjectId Parts::materialized_view_of(ObjectId view) const {
  const auto found = materialized_views_.find(view);
  return found == materialized_views_.end() ? ObjectId::None : found->second;
}

}  // namespace firn::sql

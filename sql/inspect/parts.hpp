// PostgreSQL gives an oid to what firn keeps inside a table, view or type: indexes, triggers, constraints, defaults and
// the labels of enums. Parts lists those of one catalog version, and points into it. A part without a stored id gets
// one that follows from its owner's, and that stays the same while the owner does.
#pragma once

#include <map>
#include <span>
#include <variant>
#include <vector>

#include "sql/catalog/catalog.hpp"

namespace firn::sql {

struct Part {
  ObjectId id;  // A key constraint shares its index's, and a constraint trigger its trigger's.
  const CatalogObject* owner;
  // A column stands for its default, and a string for a label.
  std::variant<const IndexDef*, const TriggerDef*, const CheckDef*, const ForeignKeyDef*, const ColumnDef*,
               const std::string*>
      definition;

  template <class Def>
  const Def* as() const {
    const auto* found = std::get_if<const Def*>(&definition);
    return found != nullptr ? *found : nullptr;
  }
  // Null if the owner is no table.
  const TableDef* table() const;
};

class Parts {
 public:
  explicit Parts(const Catalog& catalog);

  std::span<const Part> all() const { return parts_; }
  // Null if there is none.
  const Part* find(ObjectId id) const;
  // Clients are not shown the view that holds a materialized view's query. None for any other view.
  ObjectId materialized_view_of(ObjectId view) const;

 private:
  void add_table(const CatalogObject& owner, const TableDef& table);
  ObjectId derive_id(const CatalogObject& owner);

  std::vector<Part> parts_;
  std::map<ObjectId, size_t> places_;
  std::map<ObjectId, ObjectId> materialized_views_;
  uint32_t last_derived_ = 0;
};

}  // namespace firn::sql

#include "sql/ddl/dependencies.hpp"

#include <algorithm>

#include "sql/ddl/object_names.hpp"
#include "sql/ddl/sequences.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/table/indexes.hpp"
#include "sql/ddl/triggers.hpp"
#include "sql/ddl/types/type_users.hpp"

namespace firn::sql::ddl {

namespace {

// Whether `object` has to go as a whole when `target` does.
bool needs(const CatalogObject& object, ObjectId target) {
  if (schema_of(object) == target || needs_type(object, target)) return true;
  if (const auto* view = std::get_if<ViewRef>(&object)) return std::ranges::count((*view)->dependencies, target) > 0;
  if (const auto* table = std::get_if<TableRef>(&object)) return (*table)->source_view == target;
  const auto* routine = std::get_if<RoutineRef>(&object);
  return routine && (*routine)->returned_relation == target;
}

// Whether `object` exists only for the sake of `owner`.
bool belongs_to(const CatalogObject& object, const CatalogObject& owner) {
  const auto* table = std::get_if<TableRef>(&owner);
  if (!table) return false;
  const auto* sequence = std::get_if<SequenceRef>(&object);
  return sequence ? (*sequence)->owner_table == (*table)->id : id_of(object) == (*table)->source_view;
}

class Dropper {
 public:
  Dropper(Draft& draft, std::vector<ObjectId> ids, bool cascade)
      : draft_(draft),
        catalog_(draft.catalog()),
        order_(std::move(ids)),
        doomed_(order_.begin(), order_.end()),
        cascade_(cascade) {}

  void run() {
    for (size_t next = 0; next < order_.size(); ++next) add_dependents(*catalog_.find(order_[next]));
    for (ObjectId id : doomed_) detach_tables(*catalog_.find(id));
    drop_triggers_calling(draft_, doomed_, cascade_);
    detach_from_types(draft_, doomed_, cascade_);
    for (ObjectId id : doomed_) catalog_.erase(id);
  }

 private:
  void add_dependents(const CatalogObject& target) {
    const ObjectId target_id = id_of(target);
    for (const auto& [id, object] : catalog_.objects()) {
      const bool is_owned = belongs_to(object, target);
      if (!(is_owned || needs(object, target_id)) || !doomed_.insert(id).second) continue;
      if (!is_owned) draft_.cascade_or_throw(cascade_, describe(target), describe(object));
      order_.push_back(id);
    }
  }

  // The tables that stay lose their foreign keys to the target, and the defaults, checks and indexes that use it.
  void detach_tables(const CatalogObject& target) {
    const bool in_expressions =
        std::holds_alternative<SequenceRef>(target) || std::holds_alternative<RoutineRef>(target);
    for (const TableRef& table :
         in_expressions ? draft_.all<TableDef>() : catalog_.find_referencing_tables(id_of(target))) {
      if (doomed_.contains(table->id)) continue;
      TableDef changed = *table;
      if (detach(changed, target)) draft_.put(std::move(changed));
    }
  }

  bool detach(TableDef& table, const CatalogObject& target) {
    const TableDef original = table;
    bool changed = false;
    const auto goes = [&](bool depends, std::string_view kind, std::string_view name) {
      if (!depends) return false;
      draft_.cascade_or_throw(cascade_, describe(target), fmt::format("{} {} of table {}", kind, name, table.name));
      return changed = true;
    };
    std::erase_if(table.foreign_keys,
                  [&](const ForeignKeyDef& key) { return goes(key.parent == id_of(target), "constraint", key.name); });
    std::erase_if(table.checks, [&](const CheckDef& check) {
      return goes(uses(original, check.sql, target), "constraint", check.name);
    });
    const auto index_goes = [&](IndexDef index) {
      const auto needs_it = [&](const std::string* sql) { return uses(original, *sql, target); };
      return goes(std::ranges::any_of(expressions_of(index), needs_it), "index", index.name);
    };
    std::erase_if(table.indexes, index_goes);
    std::erase_if(table.unbuilt_indexes, index_goes);
    for (ColumnDef& column : table.columns) {
      if (!goes(uses(original, column.default_sql, target), "the default for column", column.name)) continue;
      if (column.generation != ColumnDef::Generation::None) {
        throw SqlError(SqlState::DependentObjectsStillExist, "cannot drop {} because column {} of table {} requires it",
                       describe(target), column.name, table.name);
      }
      column.default_sql.clear();
    }
    return changed;
  }

  bool uses(const TableDef& table, const std::string& sql, const CatalogObject& target) {
    if (sql.empty()) return false;
    if (const auto* sequence = std::get_if<SequenceRef>(&target)) {
      return sql.find(sequence_literal(catalog_, *sequence)) != std::string::npos;
    }
    const auto* routine = std::get_if<RoutineRef>(&target);
    return routine && calls_routine(draft_, table, sql, **routine);
  }

  Draft& draft_;
  Catalog& catalog_;
  std::vector<ObjectId> order_;
  std::set<ObjectId> doomed_;
  bool cascade_;
};

}  // namespace

void drop_objects(Draft& draft, std::vector<ObjectId> ids, bool cascade) {
  Dropper(draft, std::move(ids), cascade).run();
}

}  // namespace firn::sql::ddl

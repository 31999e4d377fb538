#include "sql/ddl/types/type_users.hpp"

#include <algorithm>

#include "sql/catalog/defined_types.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/sequences.hpp"
#include "sql/ddl/table/columns.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/text/stored_sql.hpp"
#include "sql/ddl/types/stored_texts.hpp"

namespace firn::sql::ddl {

namespace {

// None for a built-in type.
ObjectId definer_of(Type type) {
  return is_user_type(type.declared_id()) ? definition_of(type.declared_id()) : ObjectId::None;
}

class TypeDetacher {
 public:
  TypeDetacher(Draft& draft, const std::set<ObjectId>& doomed, bool cascade)
      : draft_(draft), doomed_(doomed), cascade_(cascade) {
    for (const ObjectId id : doomed) targets_.push_back(*draft.catalog().find(id));
  }

  void run() {
    for (const TypeRef& type : draft_.all<TypeDef>()) {
      if (doomed_.contains(type->id)) continue;
      type->kind == TypeDef::Kind::Domain ? detach_domain(*type) : detach_composite(*type);
    }
    for (const TableRef& listed : draft_.all<TableDef>()) {
      const TableRef table = draft_.catalog().get<TableDef>(listed->id);
      if (table && !doomed_.contains(table->id)) detach_table(table);
    }
    for (const auto& [id, sources] : narrowed_) rearrange_stored_rows(draft_, id, sources, doomed_);
  }

 private:
  // Whether the dependent has to go, which takes CASCADE.
  bool goes_if(const std::function<bool(const CatalogObject&)>& needs, std::string_view dependent) {
    const auto target = std::ranges::find_if(targets_, needs);
    if (target != targets_.end()) draft_.cascade_or_throw(cascade_, describe(*target), dependent);
    return target != targets_.end();
  }

  bool column_goes(const ColumnDef& column, const CatalogObject& owner) {
    return doomed_.contains(definer_of(column.type)) &&
           goes_if([&](const CatalogObject& target) { return id_of(target) == definer_of(column.type); },
                   fmt::format("column {} of {}", column.name, describe(owner)));
  }

  // A table's calls of routines and sequences are not this class's concern, so it passes no `row`.
  bool expression_goes(const std::string& sql, std::string_view dependent, const TableDef* row = nullptr) {
    const auto uses = [&](const CatalogObject& target) {
      if (type_id_of(target) != TypeId::Invalid) return casts_to(draft_, sql, id_of(target));
      if (row == nullptr) return false;
      if (const auto* routine = std::get_if<RoutineRef>(&target)) return calls_routine(draft_, *row, sql, **routine);
      const auto* sequence = std::get_if<SequenceRef>(&target);
      return sequence && sql.find(sequence_literal(draft_.catalog(), *sequence)) != std::string::npos;
    };
    return !sql.empty() && goes_if(uses, dependent);
  }

  void detach_domain(TypeDef domain) {
    const TableDef row = table_of_value(domain);
    const bool loses_default = expression_goes(domain.default_sql, "the default of domain " + domain.name, &row);
    if (loses_default) domain.default_sql.clear();
    const auto check_goes = [&](const CheckDef& check) {
      return expression_goes(check.sql, "constraint " + check.name, &row);
    };
    if (std::erase_if(domain.checks, check_goes) > 0 || loses_default) draft_.put(std::move(domain));
  }

  void detach_composite(const TypeDef& type) {
    TypeDef narrowed = type;
    narrowed.attributes.clear();
    FieldSources sources;
    for (ColumnPosition position = 0; position < type.attributes.size(); ++position) {
      if (column_goes(type.attributes[position], *draft_.catalog().find(type.id))) continue;
      narrowed.attributes.push_back(type.attributes[position]);
      sources.emplace_back(position);
    }
    if (sources.size() < type.attributes.size()) narrowed_.emplace_back(draft_.put(std::move(narrowed))->id, sources);
  }

  void detach_table(const TableRef& table) {
    std::optional<TableEdit> edit;
    const auto changed = [&]() -> TableDef& { return (edit ? *edit : edit.emplace(draft_, table)).table(); };
    for (const CheckDef& check : table->checks) {
      if (!expression_goes(check.sql, fmt::format("constraint {} of table {}", check.name, table->name))) continue;
      std::erase_if(changed().checks, [&](const CheckDef& other) { return other.name == check.name; });
    }
    for (const ColumnDef& column : table->columns) {
      if (edit && std::ranges::count(changed().columns, column.name, &ColumnDef::name) == 0) continue;
      const bool has_type = column_goes(column, table);
      if (!has_type && !expression_goes(column.default_sql, "the default of column " + column.name)) continue;
      const ColumnPosition position = column_position(changed(), column.name);
      has_type || is_generated(column) ? drop_column(*edit, position, cascade_)
                                       : changed().columns[position].default_sql.clear();
    }
    if (edit) edit->finish();
  }

  Draft& draft_;
  const std::set<ObjectId>& doomed_;
  bool cascade_;
  std::vector<CatalogObject> targets_;
  std::vector<std::pair<ObjectId, FieldSources>> narrowed_;
};

}  // namespace

bool needs_type(const CatalogObject& object, ObjectId type) {
  const auto has_it = [&](const auto& holder) { return definer_of(holder.type) == type; };
  if (const auto* view = std::get_if<ViewRef>(&object)) return std::ranges::any_of((*view)->columns, has_it);
  if (const auto* domain = std::get_if<TypeRef>(&object)) return definer_of((*domain)->base) == type;
  const auto* routine = std::get_if<RoutineRef>(&object);
  return routine &&
         (std::ranges::any_of((*routine)->parameters, has_it) || std::ranges::any_of((*routine)->outputs, has_it));
}

void detach_from_types(Draft& draft, const std::set<ObjectId>& doomed, bool cascade) {
  if (!doomed.empty()) TypeDetacher(draft, doomed, cascade).run();
}

void check_not_recursive(Draft& draft, ObjectId composite, Type attribute) {
  if (!contains_type(draft.catalog(), attribute, composite)) return;
  throw SqlError(SqlState::InvalidTableDefinition, "composite type {} cannot be made a member of itself",
                 name_of(*draft.catalog().find(composite)));
}

void refuse_if_stored(Draft& draft, ObjectId type) {
  for (const TableRef& table : draft.all<TableDef>()) {
    for (const ColumnDef& column : table->columns) {
      if (!contains_type(draft.catalog(), column.type, type)) continue;
      throw not_supported(fmt::format("changing the type of a field of what column \"{}\" of table \"{}\" holds",
                                      column.name, table->name));
    }
  }
}

void rearrange_stored_rows(Draft& draft, ObjectId composite, const FieldSources& sources,
                           const std::set<ObjectId>& except) {
  std::vector<std::string> positions;
  for (const auto source : sources) positions.push_back(source ? std::to_string(*source) : "NULL");
  for (const TableRef& table : draft.all<TableDef>()) {
    std::vector<StoredSql> conversions;
    std::optional<TableEdit> edit;
    for (ColumnPosition position = 0; position < table->columns.size() && !except.contains(table->id); ++position) {
      if (!contains_type(draft.catalog(), table->columns[position].type, composite)) continue;
      conversions.push_back(StoredSql::expression(
          fmt::format("pg_catalog.rearrange_fields({}, '{}', '{{{}}}')", quoted_name(table->columns[position].name),
                      raw(user_type_id(TypeKind::Composite, composite)), joined(positions, ","))));
      if (!edit) edit.emplace(draft, table);
      edit->column_was_retyped(position, conversions.back().root().select_stmt->target_list[0]->res_target->val);
    }
    if (edit) edit->finish();
  }
}

}  // namespace firn::sql::ddl

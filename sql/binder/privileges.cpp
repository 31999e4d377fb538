#include "sql/binder/privileges.hpp"

#include <algorithm>

#include "sql/access/rights.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/catalog/view_options.hpp"
#include "sql/parser/options.hpp"

namespace firn::sql::binding {
namespace {

Rights rights_of_reader(const State& state) {
  return {state.context.catalog, state.context.checks_use ? state.reader : bootstrap_role};
}

class ChangedRelation {
 public:
  ChangedRelation(const State& state, const PgQuery__RangeVar& name)
      : rights_(rights_of_reader(state)),
        relation_(state.context.catalog.find_relation(qualify(state, name), state.origin.search_path)) {
    if (rights_.is_superuser() || columns_of(relation_) == nullptr) relation_ = nullptr;
  }

  // Without a list of columns, the values go to the first `width`.
  void insert(Nodes targets, size_t width) const {
    if (relation_ == nullptr) return;
    write(targets, privilege::insert);
    const std::vector<ColumnDef>& columns = *columns_of(relation_);
    for (size_t i = 0; targets.empty() && i < std::min(width, columns.size()); ++i) {
      rights_.require_on_column(*relation_, columns[i].name, privilege::insert);
    }
  }

  void write(Nodes targets, Privileges wanted) const {
    if (relation_ == nullptr) return;
    rights_.require_on_any_column(*relation_, wanted);
    for (const Node* target : targets) rights_.require_on_column(*relation_, target->res_target->name, wanted);
  }

  void on_conflict(const PgQuery__OnConflictClause& clause) const {
    if (clause.action == PG_QUERY__ON_CONFLICT_ACTION__ONCONFLICT_UPDATE) {
      write(FIRN_NODES(clause, target_list), privilege::update);
    }
    if (relation_ == nullptr || clause.infer == nullptr) return;
    rights_.require_on_any_column(*relation_, privilege::select);
    for (const Node* key : FIRN_NODES(*clause.infer, index_elems)) {
      rights_.require_on_column(*relation_, key->index_elem->name, privilege::select);
    }
  }

 private:
  Rights rights_;
  const CatalogObject* relation_;  // Null if there is nothing to check, or if binding is going to fail anyway.
};

// A star, or a query in place of the values, counts as all columns.
size_t inserted_width(Nodes values) {
  const auto may_expand = [](const Node* value) {
    return FIRN_NODE_IS(value, COLUMN_REF) ? FIRN_NODE_IS(FIRN_NODES(*value->column_ref, fields).back(), A_STAR)
                                           : FIRN_NODE_IS(value, A_INDIRECTION);
  };
  return std::ranges::any_of(values, may_expand) ? SIZE_MAX : values.size();
}

void check_insert(const State& state, const PgQuery__InsertStmt& insert) {
  size_t width = 0;
  if (insert.select_stmt != nullptr) {
    const Nodes rows = FIRN_NODES(*insert.select_stmt->select_stmt, values_lists);
    width = rows.empty() ? SIZE_MAX : inserted_width(list_items(rows.front()));
  }
  const ChangedRelation target(state, *insert.relation);
  target.insert(FIRN_NODES(insert, cols), width);
  if (insert.on_conflict_clause != nullptr) target.on_conflict(*insert.on_conflict_clause);
}

void check_merge(const State& state, const PgQuery__MergeStmt& merge) {
  const ChangedRelation target(state, *merge.relation);
  for (const Node* node : FIRN_NODES(merge, merge_when_clauses)) {
    const PgQuery__MergeWhenClause& when = *node->merge_when_clause;
    if (when.command_type == PG_QUERY__CMD_TYPE__CMD_INSERT) {
      target.insert(FIRN_NODES(when, target_list), inserted_width(FIRN_NODES(when, values)));
    } else if (when.command_type == PG_QUERY__CMD_TYPE__CMD_UPDATE) {
      target.write(FIRN_NODES(when, target_list), privilege::update);
    } else {
      target.write({},
                   when.command_type == PG_QUERY__CMD_TYPE__CMD_DELETE ? privilege::delete_rows : privilege::select);
    }
  }
}

}  // namespace

void check_schema_usage(const State& state, std::string_view schema) {
  if (schema.empty() || state.origin.is_stored || schema == state.context.temporary_schema) return;
  const Catalog& catalog = state.context.catalog;
  if (const SchemaDef* found = catalog.find_schema(schema)) {
    Rights(catalog, state.context.role).require(*catalog.find(found->id), privilege::usage);
  }
}

// A view lends its owner's privileges on relations, but not those on routines.
void check_execution(const State& state, const RoutineRef& routine) {
  if (state.context.checks_use) Rights(state.context.catalog, state.context.role).require(routine, privilege::execute);
}

ObjectId reader_within(const State& state, const ViewDef& view) {
  const std::string_view option = view_option(view, "security_invoker");
  const bool is_on =
      !option.empty() && (std::string_view("tTyY1").find(option.front()) != option.npos || to_lower(option) == "on");
  return is_on ? state.context.role : view.access.owner;
}

void check_reading(State& state, const CatalogObject& relation, const Range& range) {
  const Rights rights = rights_of_reader(state);
  if (rights.is_superuser()) return;
  const Privileges held = rights.held_on_any_column(relation);
  if ((held & privilege::select) == 0) throw permission_denied(relation);
  if ((held & privilege::update) != 0) return;
  for (const Scan* scan : range.lockable.scans) {
    if (!scan->columns.empty()) state.unlockable.insert_or_assign(scan->columns.front(), id_of(relation));
  }
}

void restrict_fields(const State& state, ObjectId relation, std::span<Field> fields) {
  const Rights rights = rights_of_reader(state);
  const CatalogObject* object = state.context.catalog.find(relation);
  if (object == nullptr || (rights.held(*object) & privilege::select) != 0) return;
  const std::vector<ColumnDef>& columns = *columns_of(object);
  for (size_t i = 0; i < fields.size(); ++i) {
    if (i >= columns.size() || (rights.held(columns[i]) & privilege::select) == 0) fields[i].denied_by = relation;
  }
}

void check_field(const State& state, const Field& field) {
  if (field.denied_by != ObjectId::None) throw permission_denied(*state.context.catalog.find(field.denied_by));
}

void check_locking(const State& state, const Scan& scan) {
  const auto found = scan.columns.empty() ? state.unlockable.end() : state.unlockable.find(scan.columns.front());
  if (found != state.unlockable.end()) throw permission_denied(*state.context.catalog.find(found->second));
}

Privileges check_changes(const State& state, const Node& statement) {
  if (FIRN_NODE_IS(&statement, INSERT_STMT)) {
    check_insert(state, *statement.insert_stmt);
    const PgQuery__OnConflictClause* conflict = statement.insert_stmt->on_conflict_clause;
    const bool updates = conflict != nullptr && conflict->action == PG_QUERY__ON_CONFLICT_ACTION__ONCONFLICT_UPDATE;
    return privilege::insert | (updates ? privilege::update : 0);
  }
  if (FIRN_NODE_IS(&statement, UPDATE_STMT)) {
    const PgQuery__UpdateStmt& update = *statement.update_stmt;
    ChangedRelation(state, *update.relation).write(FIRN_NODES(update, target_list), privilege::update);
    return privilege::update;
  }
  if (FIRN_NODE_IS(&statement, DELETE_STMT)) {
    ChangedRelation(state, *statement.delete_stmt->relation).write({}, privilege::delete_rows);
    return privilege::delete_rows;
  }
  if (FIRN_NODE_IS(&statement, MERGE_STMT)) check_merge(state, *statement.merge_stmt);
  return privilege::insert | privilege::update | privilege::delete_rows;
}

// Grants on single columns do not count here.
bool check_change_through(const State& state, const ViewDef& view, const CatalogObject& below) {
  if (!state.context.checks_use) return true;
  const Privileges held = Rights(state.context.catalog, reader_within(state, view)).held(below);
  if ((state.changing & ~held) != 0) throw permission_denied(below);
  return (held & privilege::select) != 0;
}

}  // namespace firn::sql::binding

// The catalogs of indexes, constraints and triggers.
#include "engine/session/session_state.hpp"
#include "engine/system/cells.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/inspect/parts.hpp"
#include "sql/inspect/relations.hpp"

namespace firn::engine {
namespace {

void add_index_row(SystemRows& rows, const sql::TableDef& table, const sql::IndexDef& index) {
  std::vector<int> numbers;
  std::vector<ObjectId> collations;
  std::vector<int> options;
  std::vector<sql::TreeItem> expressions;
  for (const sql::IndexDef::Key& key : sql::defined_keys(index)) {
    const bool is_column = key.expression_sql.empty();
    numbers.push_back(is_column ? key.column + 1 : 0);
    collations.push_back(is_column ? sql::collation_of(table.columns[key.column].type.id) : ObjectId::None);
    options.push_back((key.descending ? 1 : 0) | (key.nulls_first ? 2 : 0));
    if (!is_column) expressions.push_back({key.expression_sql});
  }
  for (const ColumnPosition position : index.included) numbers.push_back(position + 1);
  rows.add({index.id, table.id, numbers.size(), options.size(), index.unique || index.deferrable,
            index.nulls_not_distinct, index.role == sql::IndexDef::Role::PrimaryKey, !index.deferrable, numbers,
            collations, std::vector<int>(options.size()), options, null_if_empty(sql::make_node_tree(expressions)),
            null_if_empty(sql::make_node_tree(index.predicate_sql))});
}

void read_indexes(SessionState& session, SystemRows& rows) {
  for (const sql::Part& part : session.catalog->parts().all()) {
    if (const auto* index = part.as<sql::IndexDef>()) add_index_row(rows, *part.table(), *index);
  }
}

// What differs between the rows of pg_constraint.
struct ConstraintRow {
  std::string_view name;
  char kind;
  bool deferrable = false;
  bool initially_deferred = false;
  bool validated = true;
  ObjectId index = ObjectId::None;
  std::vector<ColumnPosition> columns;
  const sql::ForeignKeyDef* key = nullptr;
  std::string_view check_sql;
};

std::optional<ConstraintRow> constraint_row(const sql::Catalog& catalog, const sql::Part& part) {
  using Role = sql::IndexDef::Role;
  if (const auto* index = part.as<sql::IndexDef>(); index != nullptr && index->role != Role::Plain) {
    return ConstraintRow{index->name,
                         index->role == Role::PrimaryKey ? 'p' : 'u',
                         index->deferrable,
                         index->initially_deferred,
                         true,
                         index->id,
                         index->columns};
  }
  if (const auto* check = part.as<sql::CheckDef>()) {
    ConstraintRow row{.name = check->name, .kind = 'c', .validated = check->validated, .check_sql = check->sql};
    if (part.table() != nullptr) row.columns = sql::columns_used_by(*part.table(), check->sql);
    return row;
  }
  if (const auto* key = part.as<sql::ForeignKeyDef>()) {
    const sql::IndexDef* index = sql::referenced_index(catalog, *key);
    return ConstraintRow{key->name,       'f',
                         key->deferrable, key->initially_deferred,
                         key->validated,  index != nullptr ? index->id : ObjectId::None,
                         key->columns,    key};
  }
  const auto* trigger = part.as<sql::TriggerDef>();
  if (trigger == nullptr || !trigger->is_constraint) return std::nullopt;
  return ConstraintRow{trigger->name, 't', trigger->deferrable, trigger->initially_deferred};
}

void read_constraints(SessionState& session, SystemRows& rows) {
  constexpr std::string_view action_codes = "arcnd";
  const sql::ForeignKeyDef no_key{};
  for (const sql::Part& part : session.catalog->parts().all()) {
    const std::optional<ConstraintRow> row = constraint_row(session.catalog->catalog, part);
    if (!row) continue;
    const sql::ForeignKeyDef& key = row->key != nullptr ? *row->key : no_key;
    const auto of_key = [&](char code) { return row->key != nullptr ? code : ' '; };
    const bool is_of_domain = std::holds_alternative<sql::TypeRef>(*part.owner);
    rows.add({part.id, row->name, sql::schema_of(*part.owner), row->kind, row->deferrable, row->initially_deferred,
              row->validated, is_of_domain ? ObjectId::None : sql::id_of(*part.owner),
              is_of_domain ? sql::type_id_of(*part.owner) : TypeId::Invalid, row->index, key.parent,
              of_key(action_codes[raw(key.on_update)]), of_key(action_codes[raw(key.on_delete)]),
              of_key(key.match_full ? 'f' : 's'), row->kind != 'c', attribute_numbers(row->columns),
              attribute_numbers(key.parent_columns), attribute_numbers(key.set_columns),
              null_if_empty(
                  sql::make_node_tree(row->check_sql, is_of_domain ? sql::type_id_of(*part.owner) : TypeId::Bool))});
  }
}

int trigger_type(const sql::TriggerDef& trigger) {
  using Timing = sql::TriggerDef::Timing;
  const bool bits[] = {
      trigger.for_each_row, trigger.timing == Timing::Before,   trigger.on_insert, trigger.on_delete, trigger.on_update,
      trigger.on_truncate,  trigger.timing == Timing::InsteadOf};
  int type = 0;
  for (size_t i = 0; i < std::size(bits); ++i) type |= bits[i] ? 1 << i : 0;
  return type;
}

void read_triggers(SessionState& session, SystemRows& rows) {
  for (const sql::Part& part : session.catalog->parts().all()) {
    const auto* trigger = part.as<sql::TriggerDef>();
    if (trigger == nullptr) continue;
    std::string arguments = "\\x";
    for (const std::string& argument : trigger->arguments) {
      for (const char c : argument + '\0') arguments += fmt::format("{:02x}", static_cast<uint8_t>(c));
    }
    rows.add({part.id, sql::id_of(*part.owner), trigger->name, trigger->function, trigger_type(*trigger),
              trigger->enabled, trigger->is_constraint ? part.id : ObjectId::None, trigger->deferrable,
              trigger->initially_deferred, trigger->arguments.size(),
              trigger->update_columns.empty() ? Cell("") : attribute_numbers(trigger->update_columns), arguments,
              null_if_empty(sql::make_node_tree(trigger->when_sql)), null_if_empty(trigger->old_table),
              null_if_empty(trigger->new_table)});
  }
}

}  // namespace

void add_constraint_tables(SystemViews& views) {
  views.table("pg_index", 2610, R"(
      indexrelid oid, indrelid oid, indnatts int2, indnkeyatts int2, indisunique bool, indnullsnotdistinct bool,
      indisprimary bool, indisexclusion bool=f, indimmediate bool, indisclustered bool=f, indisvalid bool=t,
      indcheckxmin bool=f, indisready bool=t, indislive bool=t, indisreplident bool=f, indkey int2vector,
      indcollation oidvector, indclass oidvector, indoption int2vector, indexprs pg_node_tree, indpred pg_node_tree)",
              read_indexes);
  views.table("pg_constraint", 2606, R"(
      oid oid, conname name, connamespace oid, contype char, condeferrable bool, condeferred bool, convalidated bool,
      conrelid oid, contypid oid, conindid oid, conparentid oid=0, confrelid oid, confupdtype char, confdeltype char,
      confmatchtype char, conislocal bool=t, coninhcount int4=0, connoinherit bool, conkey _int2, confkey _int2,
      conpfeqop _oid=NULL, conppeqop _oid=NULL, conffeqop _oid=NULL, confdelsetcols _int2, conexclop _oid=NULL,
      conbin pg_node_tree)",
              read_constraints);
  views.table("pg_trigger", 2620, R"(
      oid oid, tgrelid oid, tgparentid oid=0, tgname name, tgfoid oid, tgtype int2, tgenabled char, tgisinternal bool=f,
      tgconstrrelid oid=0, tgconstrindid oid=0, tgconstraint oid, tgdeferrable bool, tginitdeferred bool, tgnargs int2,
      tgattr int2vector, tgargs bytea, tgqual pg_node_tree, tgoldtable name, tgnewtable name)",
              read_triggers);
}

}  // namespace firn::engine

// pg_get_expr() and the functions that print views, indexes, constraints and triggers.
#include <algorithm>

#include "sql/catalog/defined_types.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/strings/quoting.hpp"
#include "sql/inspect/inspector.hpp"
#include "sql/inspect/names.hpp"
#include "sql/inspect/parts.hpp"
#include "sql/inspect/relations.hpp"
#include "sql/parser/parser.hpp"
#include "sql/print/printer.hpp"
#include "sql/print/stored_text.hpp"

namespace firn::sql {
namespace {

using printing::joined;
using Definition = std::optional<std::string>;

// Only the pretty forms rely on the search path.
std::string relation_name(const BindContext& context, const CatalogObject& relation, bool pretty) {
  PlacedName name = place_relation(context, relation);
  name.is_visible &= pretty;
  return printed_name(context.catalog, name);
}

std::string column_list(std::span<const ColumnDef> columns, std::span<const ColumnPosition> positions) {
  std::vector<std::string> names;
  for (const ColumnPosition position : positions) names.push_back(quote_identifier(columns[position].name));
  return joined(names);
}

std::string deferral(bool deferrable, bool initially_deferred) {
  return std::string(deferrable ? " DEFERRABLE" : "") + (initially_deferred ? " INITIALLY DEFERRED" : "");
}

Definition expression_definition(const Environment& environment, std::string_view tree, Oid relation, bool pretty) {
  const BindContext context = environment.inspector().context();
  const CatalogObject* owner = context.catalog.find(ObjectId{raw(relation)});
  const bool is_built_in = find_system_view(context.system_views, ObjectId{raw(relation)}) != nullptr;
  if (owner == nullptr && raw(relation) != 0 && !is_built_in) return std::nullopt;
  std::vector<std::string> items;
  for (const TreeItem& item : read_node_tree(tree)) {
    const auto* domain = std::get_if<TypeRef>(owner == nullptr ? find_definition(context.catalog, item.type) : nullptr);
    items.push_back(
        domain != nullptr
            ? print_domain_check(context, **domain, item.sql, pretty)
            : print_expression(context,
                               {item.sql, owner ? attributes_of(*owner) : std::span<const ColumnDef>(), item.type},
                               pretty));
  }
  return joined(items);
}

// A materialized view's oid and that of its rule both lead to the view that holds its query.
ViewRef view_behind(const Catalog& catalog, Oid id) {
  const TableRef table = catalog.get<TableDef>(ObjectId{raw(id)});
  return catalog.get<ViewDef>(table ? table->source_view : ObjectId{raw(id)});
}

Definition view_definition(const Environment& environment, Oid id, bool pretty) {
  const BindContext context = environment.inspector().context();
  if (const ViewRef view = view_behind(context.catalog, id)) return print_query(context, *view, pretty) + ';';
  const SystemViewDef* view = find_system_view(context.system_views, ObjectId{raw(id)});
  return view != nullptr && !view->query.empty() ? Definition(' ' + view->query + ';') : std::nullopt;
}
Definition wrapped_view_definition(const Environment& environment, Oid id, int32_t) {
  return view_definition(environment, id, true);
}
Definition named_view_definition(const Environment& environment, std::string_view name, bool pretty) {
  return view_definition(environment, Oid{environment.inspector().find(TypeId::RegClass, name)}, pretty);
}

Definition rule_definition(const Environment& environment, Oid id, bool pretty) {
  const BindContext context = environment.inspector().context();
  const ViewRef view = context.catalog.get<ViewDef>(ObjectId{raw(id)});
  if (!view) return std::nullopt;
  const CatalogObject* materialized =
      context.catalog.find(environment.inspector().parts().materialized_view_of(view->id));
  return fmt::format("CREATE RULE \"_RETURN\" AS\n    ON SELECT TO {} DO INSTEAD {};",
                     relation_name(context, materialized != nullptr ? *materialized : view, pretty),
                     print_query(context, *view, pretty));
}

std::string key_definition(const BindContext& context, const TableDef& table, const IndexDef::Key& key, bool pretty) {
  if (key.expression_sql.empty()) return quote_identifier(table.columns[key.column].name);
  const std::string text = print_expression(context, {key.expression_sql, table.columns}, pretty);
  const ParsedStatement parsed = parse("SELECT " + text).at(0);
  const Node* node = parsed.node->select_stmt->target_list[0]->res_target->val;
  const bool looks_like_call =
      FIRN_NODE_IS(node, FUNC_CALL) || FIRN_NODE_IS(node, COALESCE_EXPR) || FIRN_NODE_IS(node, MIN_MAX_EXPR);
  return looks_like_call ? text : '(' + text + ')';
}

std::string included_columns(const TableDef& table, const IndexDef& index) {
  return index.included.empty() ? "" : " INCLUDE (" + column_list(table.columns, index.included) + ')';
}

// With a column's number, only that column.
Definition index_definition(const Environment& environment, Oid id, int32_t column, bool pretty) {
  const BindContext context = environment.inspector().context();
  const Part* part = environment.inspector().parts().find(ObjectId{raw(id)});
  const IndexDef* index = part != nullptr ? part->as<IndexDef>() : nullptr;
  if (index == nullptr) return std::nullopt;
  const TableDef& table = *part->table();
  std::vector<std::string> keys;
  for (const IndexDef::Key& key : defined_keys(*index)) {
    keys.push_back(key_definition(context, table, key, pretty));
    if (column != 0) continue;
    if (!key.operator_class.empty()) keys.back() += ' ' + quote_identifier(key.operator_class);
    if (key.descending) keys.back() += " DESC";
    if (key.descending != key.nulls_first) keys.back() += key.nulls_first ? " NULLS FIRST" : " NULLS LAST";
  }
  if (column != 0) {
    for (const ColumnPosition position : index->included)
      keys.push_back(quote_identifier(table.columns[position].name));
    return column > 0 && column <= std::ssize(keys) ? keys[column - 1] : "";
  }
  const std::string predicate =
      index->predicate_sql.empty()
          ? ""
          : " WHERE " + print_expression(context, {index->predicate_sql, table.columns}, pretty);
  return fmt::format("CREATE {}INDEX {} ON {} USING {} ({}){}{}{}", index->unique || index->deferrable ? "UNIQUE " : "",
                     quote_identifier(index->name), relation_name(context, *part->owner, pretty),
                     index->method.empty() ? "btree" : index->method, joined(keys), included_columns(table, *index),
                     index->nulls_not_distinct ? " NULLS NOT DISTINCT" : "", predicate);
}
Definition whole_index_definition(const Environment& environment, Oid id) {
  return index_definition(environment, id, 0, false);
}

std::string foreign_key_definition(const BindContext& context, const TableDef& table, const ForeignKeyDef& key) {
  static constexpr const char* actions[] = {"", "RESTRICT", "CASCADE", "SET NULL", "SET DEFAULT"};
  const CatalogObject& parent = *context.catalog.find(key.parent);
  std::string text =
      fmt::format("FOREIGN KEY ({}) REFERENCES {}({})", column_list(table.columns, key.columns),
                  relation_name(context, parent, true), column_list(attributes_of(parent), key.parent_columns));
  if (key.match_full) text += " MATCH FULL";
  if (key.on_update != ForeignKeyDef::Action::NoAction) text.append(" ON UPDATE ").append(actions[raw(key.on_update)]);
  if (key.on_delete != ForeignKeyDef::Action::NoAction) text.append(" ON DELETE ").append(actions[raw(key.on_delete)]);
  if (!key.set_columns.empty()) text += " (" + column_list(table.columns, key.set_columns) + ')';
  return text + deferral(key.deferrable, key.initially_deferred) + (key.validated ? "" : " NOT VALID");
}

Definition constraint_definition(const Environment& environment, Oid id, bool pretty) {
  const BindContext context = environment.inspector().context();
  const Part* part = environment.inspector().parts().find(ObjectId{raw(id)});
  if (part == nullptr) return std::nullopt;
  const TableDef* table = part->table();
  if (const auto* key = part->as<ForeignKeyDef>()) return foreign_key_definition(context, *table, *key);
  if (const auto* check = part->as<CheckDef>()) {
    const std::string text = table != nullptr
                                 ? print_expression(context, {check->sql, table->columns, TypeId::Bool}, pretty)
                                 : print_domain_check(context, *std::get<TypeRef>(*part->owner), check->sql, pretty);
    return "CHECK (" + text + (check->validated ? ")" : ") NOT VALID");
  }
  if (const auto* trigger = part->as<TriggerDef>(); trigger != nullptr && trigger->is_constraint) {
    return "TRIGGER" + deferral(trigger->deferrable, trigger->initially_deferred);
  }
  const auto* index = part->as<IndexDef>();
  if (index == nullptr || index->role == IndexDef::Role::Plain) return std::nullopt;
  return fmt::format("{} {}({}){}{}", index->role == IndexDef::Role::PrimaryKey ? "PRIMARY KEY" : "UNIQUE",
                     index->nulls_not_distinct ? "NULLS NOT DISTINCT " : "",
                     column_list(table->columns, index->columns), included_columns(*table, *index),
                     deferral(index->deferrable, index->initially_deferred));
}

std::string trigger_events(const TriggerDef& trigger, std::span<const ColumnDef> columns) {
  std::vector<std::string> events;
  if (trigger.on_insert) events.emplace_back("INSERT");
  if (trigger.on_delete) events.emplace_back("DELETE");
  if (trigger.on_update) events.emplace_back("UPDATE");
  if (!trigger.update_columns.empty()) events.back() += " OF " + column_list(columns, trigger.update_columns);
  if (trigger.on_truncate) events.emplace_back("TRUNCATE");
  return joined(events, " OR ");
}

Definition trigger_definition(const Environment& environment, Oid id, bool pretty) {
  static constexpr const char* timings[] = {"BEFORE", "AFTER", "INSTEAD OF"};
  const BindContext context = environment.inspector().context();
  const Part* part = environment.inspector().parts().find(ObjectId{raw(id)});
  const TriggerDef* trigger = part != nullptr ? part->as<TriggerDef>() : nullptr;
  if (trigger == nullptr) return std::nullopt;
  std::string text =
      fmt::format("CREATE {}TRIGGER {} {} {} ON {} ", trigger->is_constraint ? "CONSTRAINT " : "",
                  quote_identifier(trigger->name), timings[raw(trigger->timing)],
                  trigger_events(*trigger, attributes_of(*part->owner)), relation_name(context, *part->owner, pretty));
  if (trigger->is_constraint) {
    text += fmt::format("{}DEFERRABLE INITIALLY {} ", trigger->deferrable ? "" : "NOT ",
                        trigger->initially_deferred ? "DEFERRED" : "IMMEDIATE");
  }
  if (!trigger->old_table.empty() || !trigger->new_table.empty()) text += "REFERENCING ";
  if (!trigger->old_table.empty()) text += "OLD TABLE AS " + quote_identifier(trigger->old_table) + ' ';
  if (!trigger->new_table.empty()) text += "NEW TABLE AS " + quote_identifier(trigger->new_table) + ' ';
  text += trigger->for_each_row ? "FOR EACH ROW " : "FOR EACH STATEMENT ";
  if (!trigger->when_sql.empty())
    text += "WHEN (" + print_trigger_condition(context, *part->owner, trigger->when_sql, pretty) + ") ";
  std::vector<std::string> arguments;
  for (const std::string& argument : trigger->arguments) arguments.push_back(printing::plain_literal(argument));
  const PlacedName function = place_routine(context, trigger->function).value();
  return text + "EXECUTE FUNCTION " + printed_name(context.catalog, function) + '(' + joined(arguments) + ')';
}

}  // namespace

void add_table_definitions(Registry& registry) {
  registry.add<expression_definition>("pg_get_expr")
      .taking({TypeId::NodeTree, TypeId::Oid, TypeId::Bool})
      .defaults({"false"});
  registry.add<view_definition>("pg_get_viewdef").defaults({"false"});
  registry.add<named_view_definition>("pg_get_viewdef").defaults({"false"});
  registry.add<wrapped_view_definition>("pg_get_viewdef");
  registry.add<rule_definition>("pg_get_ruledef").defaults({"false"});
  registry.add<index_definition>("pg_get_indexdef");
  registry.add<whole_index_definition>("pg_get_indexdef");
  registry.add<constraint_definition>("pg_get_constraintdef").defaults({"false"});
  registry.add<trigger_definition>("pg_get_triggerdef").defaults({"false"});
}

}  // namespace firn::sql

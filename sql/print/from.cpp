// The items of FROM, and the names by which columns refer to them.
#include <algorithm>
#include <ranges>

#include "common/error.hpp"
#include "sql/functions/strings/quoting.hpp"
#include "sql/inspect/names.hpp"
#include "sql/print/printer.hpp"

namespace firn::sql::printing {

// Every column is printed with its table's name, so none may hide that of an enclosing query.
void Printer::declare(const Node* item) {
  if (FIRN_NODE_IS(item, JOIN_EXPR) && item->join_expr->alias == nullptr) {
    if (item->join_expr->join_using_alias != nullptr) throw not_supported("printing an alias of USING");
    declare(item->join_expr->larg);
    return declare(item->join_expr->rarg);
  }
  const auto range = trace_.ranges.find(item);
  if (range == trace_.ranges.end()) throw not_supported("printing a query that was not bound");
  std::string name = range->second.name;
  for (int number = 1; std::ranges::count(tables_, name, &Table::name) > 0; ++number) {
    name = fmt::format("{}_{}", range->second.name, number);
  }
  tables_.push_back({item, std::move(name), &range->second});
}

std::string Printer::table_name(std::string_view written) const {
  for (const Table& table : tables_ | std::views::reverse) {
    if (table.range->name == written) return quote_identifier(table.name);
  }
  return quote_identifier(written);
}

std::string Printer::alias(const Node* item, std::string_view own_name, bool lists_columns) const {
  const Table& table = *std::ranges::find(tables_, item, &Table::node);
  std::vector<std::string> columns;
  for (const auto& [name, id] : table.range->fields) columns.push_back(quote_identifier(name));
  if (lists_columns && !columns.empty()) return ' ' + quote_identifier(table.name) + '(' + joined(columns) + ')';
  return table.name == own_name ? "" : ' ' + quote_identifier(table.name);
}

std::string Printer::relation(const PgQuery__RangeVar& name) const {
  const bool is_hidden = std::ranges::count(common_tables_, std::string_view(name.relname)) > 0;
  if (is_hidden && *name.schemaname == '\0') return quote_identifier(name.relname);
  const BindContext& stored = source_.stored;
  const QualifiedName written = source_.binder.qualified_name(name);
  PlacedName placed{};
  if (const auto* view = find_system_view(stored.system_views, stored.catalog, written, stored.search_path)) {
    placed = {view->schema, view->name, view->schema == system_schema};
  } else {
    placed = place_relation(source_.shown, *stored.catalog.find_relation(written, stored.search_path));
  }
  placed.is_visible &= !is_hidden;
  return (name.inh ? "" : "ONLY ") + printed_name(stored.catalog, placed);
}

std::string Printer::table_function(const PgQuery__RangeFunction& item) {
  if (item.n_coldeflist > 0) throw not_supported("printing a column definition list");
  std::vector<std::string> calls;
  for (const Node* pair : FIRN_NODES(item, functions)) {
    if (!list_items(list_items(pair)[1]).empty()) throw not_supported("printing a column definition list");
    calls.push_back(uncast(list_items(pair)[0]));
  }
  return (item.lateral ? "LATERAL " : "") + (item.is_rowsfrom ? "ROWS FROM(" + joined(calls) + ')' : calls[0]) +
         (item.ordinality ? " WITH ORDINALITY" : "");
}

std::string Printer::join(const Node* item) {
  const PgQuery__JoinExpr& node = *item->join_expr;
  const size_t outer_tables = tables_.size();
  if (node.alias != nullptr) {
    declare(node.larg);
    declare(node.rarg);
  }
  const bool is_cross = node.quals == nullptr && node.n_using_clause == 0 && !node.is_natural;
  std::string keyword = node.is_natural ? " NATURAL" : is_cross ? " CROSS" : "";
  if (node.jointype == PG_QUERY__JOIN_TYPE__JOIN_LEFT) keyword += " LEFT";
  if (node.jointype == PG_QUERY__JOIN_TYPE__JOIN_RIGHT) keyword += " RIGHT";
  if (node.jointype == PG_QUERY__JOIN_TYPE__JOIN_FULL) keyword += " FULL";
  const bool nests = source_.pretty && FIRN_NODE_IS(node.rarg, JOIN_EXPR) && node.rarg->join_expr->alias == nullptr;
  std::string text = from_item(node.larg) + clause(keyword + " JOIN ", item_indent);
  text += nests ? '(' + from_item(node.rarg) + ')' : from_item(node.rarg);
  if (node.n_using_clause > 0) text += " USING (" + quoted_names(FIRN_NODES(node, using_clause)) + ')';
  if (node.quals != nullptr) text += source_.pretty ? " ON " + uncast(node.quals) : " ON (" + uncast(node.quals) + ')';
  tables_.resize(outer_tables);
  if (node.alias != nullptr) return '(' + text + ')' + alias(item, "", node.alias->n_colnames > 0);
  return source_.pretty ? text : '(' + text + ')';
}

std::string Printer::from_item(const Node* item) {
  const auto renames = [](const PgQuery__Alias* written) { return written != nullptr && written->n_colnames > 0; };
  switch (item->node_case) {
    case PG_QUERY__NODE__NODE_RANGE_VAR:
      return relation(*item->range_var) + alias(item, item->range_var->relname, renames(item->range_var->alias));
    case PG_QUERY__NODE__NODE_RANGE_SUBSELECT: {
      const PgQuery__RangeSubselect& node = *item->range_subselect;
      const std::string select = query(*node.subquery->select_stmt, {});
      return (node.lateral ? "LATERAL (" : "(") + select + ')' + alias(item, "", renames(node.alias));
    }
    case PG_QUERY__NODE__NODE_RANGE_FUNCTION: {
      const std::string calls = table_function(*item->range_function);
      return calls + alias(item, "", true);
    }
    case PG_QUERY__NODE__NODE_JOIN_EXPR:
      return join(item);
    default:
      throw not_supported(fmt::format("printing a {}", kind_name(*item)));
  }
}

}  // namespace firn::sql::printing

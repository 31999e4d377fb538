// The items of FROM, and the names by which columns refer to them.
#include <algorithm>
#include <ranges>

#include "common/error.hpp"
#include "sql/functions/strings/quoting.hpp"
#include "sql/inspect/names.hpp"
#include "sql/print/printer.hpp"

namespace firn::sql::printing {

namespace {

std::vector<std::string> shared_names(std::vector<std::string> left, const std::vector<std::string>& right) {
  std::erase_if(left, [&](const std::string& name) { return std::ranges::count(right, name) == 0; });
  return left;
}

}  // namespace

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
  const std::vector<std::string> columns = column_names(item);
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
  } else if (const CatalogObject* object = stored.catalog.find_relation(written, stored.search_path)) {
    placed = place_relation(source_.shown, *object);
  } else {
    throw not_supported("printing a relation that was not bound");
  }
  placed.is_visible &= !is_hidden;
  return (name.inh ? "" : "ONLY ") + printed_name(stored.catalog, placed);
}

std::string Printer::column_definitions(Nodes columns) const {
  std::vector<std::string> items;
  for (const Node* column : columns) {
    const Type type = source_.binder.resolve_type(*column->column_def->type_name);
    items.push_back(quote_identifier(column->column_def->colname) + ' ' + printed_type(source_.shown, type));
  }
  return '(' + joined(items) + ')';
}

// Quoted, as a star would list them. A join that merges nothing adds no range of its own.
std::vector<std::string> Printer::column_names(const Node* item) const {
  std::vector<std::string> names;
  const PgQuery__JoinExpr* join = FIRN_NODE_IS(item, JOIN_EXPR) ? item->join_expr : nullptr;
  if (join != nullptr && !join->is_natural && join->n_using_clause == 0 && join->alias == nullptr) {
    names = column_names(join->larg);
    std::ranges::move(column_names(join->rarg), std::back_inserter(names));
    return names;
  }
  for (const auto& [name, id] : trace_.ranges.at(item).fields) names.push_back(quote_identifier(name));
  return names;
}

std::string Printer::table_function(const PgQuery__RangeFunction& item) {
  std::vector<std::string> calls;
  for (const Node* pair : FIRN_NODES(item, functions)) {
    const Nodes columns = list_items(list_items(pair)[1]);
    calls.push_back(uncast(list_items(pair)[0]) + (columns.empty() ? "" : " AS " + column_definitions(columns)));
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
  const std::string merged = node.is_natural ? joined(shared_names(column_names(node.larg), column_names(node.rarg)))
                                             : quoted_names(FIRN_NODES(node, using_clause));
  const bool is_unconditional = node.quals == nullptr && merged.empty();
  const bool is_inner = node.jointype == PG_QUERY__JOIN_TYPE__JOIN_INNER;
  std::string keyword = is_unconditional && is_inner ? " CROSS" : "";
  if (node.jointype == PG_QUERY__JOIN_TYPE__JOIN_LEFT) keyword += " LEFT";
  if (node.jointype == PG_QUERY__JOIN_TYPE__JOIN_RIGHT) keyword += " RIGHT";
  if (node.jointype == PG_QUERY__JOIN_TYPE__JOIN_FULL) keyword += " FULL";
  const bool nests = source_.pretty && FIRN_NODE_IS(node.rarg, JOIN_EXPR) && node.rarg->join_expr->alias == nullptr;
  std::string text = from_item(node.larg) + clause(keyword + " JOIN ", item_indent);
  text += nests ? '(' + from_item(node.rarg) + ')' : from_item(node.rarg);
  if (!merged.empty()) text += " USING (" + merged + ')';
  if (is_unconditional && !is_inner) text += " ON TRUE";
  if (node.quals != nullptr) text += source_.pretty ? " ON " + uncast(node.quals) : " ON (" + uncast(node.quals) + ')';
  tables_.resize(outer_tables);
  if (node.alias != nullptr) return '(' + text + ')' + alias(item, "", node.alias->n_colnames > 0);
  return source_.pretty ? text : '(' + text + ')';
}

std::string Printer::from_item(const Node* item) {
  const auto renames = [](const PgQuery__Alias* written) { return written != nullptr && written->n_colnames > 0; };
  switch (item->node_case) {
    case PG_QUERY__NODE__NODE_RANGE_VAR:
      return relation(*item->range_var) +
             alias(item, item->range_var->alias ? "" : item->range_var->relname, renames(item->range_var->alias));
    case PG_QUERY__NODE__NODE_RANGE_SUBSELECT: {
      const PgQuery__RangeSubselect& node = *item->range_subselect;
      const std::string select = query(*node.subquery->select_stmt, {});
      return (node.lateral ? "LATERAL (" : "(") + select + ')' + alias(item, "", renames(node.alias));
    }
    case PG_QUERY__NODE__NODE_RANGE_FUNCTION: {
      const std::string calls = table_function(*item->range_function);
      const Nodes columns = FIRN_NODES(*item->range_function, coldeflist);
      return calls + alias(item, "", columns.empty()) + (columns.empty() ? "" : column_definitions(columns));
    }
    case PG_QUERY__NODE__NODE_JOIN_EXPR:
      return join(item);
    default:
      throw not_supported(fmt::format("printing a {}", kind_name(*item)));
  }
}

}  // namespace firn::sql::printing

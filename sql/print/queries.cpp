// SELECT and its clauses, except FROM.
#include <algorithm>

#include "common/error.hpp"
#include "sql/functions/strings/quoting.hpp"
#include "sql/inspect/names.hpp"
#include "sql/print/printer.hpp"

namespace firn::sql::printing {
namespace {

bool has_own_clauses(const PgQuery__SelectStmt& select) {
  return select.with_clause != nullptr || select.n_sort_clause > 0 || select.n_locking_clause > 0 ||
         select.limit_count != nullptr || select.limit_offset != nullptr;
}

}  // namespace

std::string sort_direction(const PgQuery__SortBy& sort) {
  const bool descending = sort.sortby_dir == PG_QUERY__SORT_BY_DIR__SORTBY_DESC ||
                          (sort.n_use_op > 0 && string_of(FIRN_NODES(sort, use_op).back()) == ">");
  if (descending) return sort.sortby_nulls == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_LAST ? " DESC NULLS LAST" : " DESC";
  return sort.sortby_nulls == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_FIRST ? " NULLS FIRST" : "";
}

std::string Printer::line(std::string_view start) const { return line_break + std::string(indent_, ' ').append(start); }

// Clauses stand one step to the left of their query's expressions.
std::string Printer::clause(std::string_view keyword, int offset) const {
  return line_break + std::string(std::max(indent_ - clause_indent, 0) + offset, ' ').append(keyword);
}

std::string Printer::search_and_cycle(const PgQuery__CommonTableExpr& table) {
  std::string text;
  if (const PgQuery__CTESearchClause* search = table.search_clause) {
    text +=
        fmt::format(" SEARCH {} FIRST BY {} SET {}", search->search_breadth_first ? "BREADTH" : "DEPTH",
                    quoted_names(FIRN_NODES(*search, search_col_list)), quote_identifier(search->search_seq_column));
  }
  if (const PgQuery__CTECycleClause* cycle = table.cycle_clause) {
    const std::string marks =
        " TO " + uncast(cycle->cycle_mark_value) + " DEFAULT " + uncast(cycle->cycle_mark_default);
    text += fmt::format(" CYCLE {} SET {}{} USING {}", quoted_names(FIRN_NODES(*cycle, cycle_col_list)),
                        quote_identifier(cycle->cycle_mark_column), marks == " TO true DEFAULT false" ? "" : marks,
                        quote_identifier(cycle->cycle_path_column));
  }
  return text;
}

std::string Printer::with(const PgQuery__WithClause& with) {
  indent_ += clause_indent;
  if (with.recursive) {
    for (const Node* item : FIRN_NODES(with, ctes)) common_tables_.emplace_back(item->common_table_expr->ctename);
  }
  std::vector<std::string> items;
  for (const Node* item : FIRN_NODES(with, ctes)) {
    const PgQuery__CommonTableExpr& table = *item->common_table_expr;
    std::string text = quote_identifier(table.ctename);
    if (table.n_aliascolnames > 0) text += '(' + quoted_names(FIRN_NODES(table, aliascolnames)) + ')';
    text += " AS ";
    if (table.ctematerialized == PG_QUERY__CTEMATERIALIZE__CTEMaterializeNever) text += "NOT ";
    if (table.ctematerialized > PG_QUERY__CTEMATERIALIZE__CTEMaterializeDefault) text += "MATERIALIZED ";
    items.push_back(text + '(' + line("") + query(*table.ctequery->select_stmt, {}) + line(")") +
                    search_and_cycle(table));
    common_tables_.emplace_back(table.ctename);
  }
  indent_ -= clause_indent;
  return (with.recursive ? " WITH RECURSIVE " : " WITH ") + joined(items) + line("");
}

std::string Printer::set_operation(const PgQuery__SelectStmt& select, std::span<const ColumnDef> names,
                                   bool shows_names) {
  static constexpr const char* words[] = {"UNION ", "INTERSECT ", "EXCEPT "};
  const auto side = [&](const PgQuery__SelectStmt& input, bool is_nested, bool shows) {
    if (has_own_clauses(input)) return '(' + query(input, names, shows) + ')';
    if (!is_nested) return query(input, names, shows);
    indent_ += clause_indent;
    const std::string text = line("") + query(input, names, shows);
    indent_ -= clause_indent;
    return '(' + text + line(")");
  };
  const PgQuery__SelectStmt& left = *select.larg;
  const bool nests_left =
      left.larg != nullptr && !has_own_clauses(left) && (left.op != select.op || left.all != select.all);
  const bool nests_right = select.rarg->larg != nullptr && !has_own_clauses(*select.rarg);
  return side(left, nests_left, shows_names) + (nests_left ? " " : line("")) +
         words[select.op - PG_QUERY__SET_OPERATION__SETOP_UNION] + (select.all ? "ALL " : "") +
         (nests_right ? "" : line("")) + side(*select.rarg, nests_right, false);
}

std::vector<Printer::Output> Printer::outputs_of(const PgQuery__SelectStmt& select) const {
  if (select.larg != nullptr) return outputs_of(*select.larg);
  std::vector<Output> outputs;
  for (const Node* item : FIRN_NODES(select, target_list)) {
    const Node* value = item->res_target->val;
    const auto targets = trace_.targets.find(item);
    if (targets == trace_.targets.end()) throw not_supported("printing a query that was not bound");
    for (const NamedExpr& target : targets->second) {
      if (!bound(value) && !target.expr->as<ColumnRef>()) throw not_supported("printing the fields of a row");
      outputs.push_back({target.name, bound(value) ? value : nullptr, target.expr});
    }
  }
  return outputs;
}

std::string Printer::select_list(std::span<const Output> outputs, bool shows_names) {
  std::string list;
  for (const Output& output : outputs) {
    const auto* reference = output.column->as<ColumnRef>();
    const std::string name = quote_identifier(output.name);
    std::string text =
        output.node != nullptr
            ? unexpanded(output.node)
            : column_name(*output.column, quote_identifier(source_.binder.columns().name(reference->id)));
    const bool is_column = output.node == nullptr || (FIRN_NODE_IS(output.node, COLUMN_REF) && reference != nullptr);
    const bool has_its_name =
        is_column ? text == name || text.ends_with('.' + name) : !shows_names && output.name == "?column?";
    if (!has_its_name) text += " AS " + name;
    if (!list.empty()) list += ',';
    list += (list.empty() || text.starts_with(line_break) ? " " : clause("", item_indent)) + text;
  }
  return list;
}

std::string Printer::key(const Node* node, std::span<const Output> outputs) {
  // The binder has not seen a name or number that stands for an output.
  if (!bound(node) && !outputs.empty() && (FIRN_NODE_IS(node, A_CONST) || FIRN_NODE_IS(node, COLUMN_REF))) {
    const auto output = FIRN_NODE_IS(node, A_CONST)
                            ? outputs.begin() + (integer_of(node).value_or(1) - 1)
                            : std::ranges::find(outputs, string_of(node->column_ref->fields[0]), &Output::name);
    if (output >= outputs.end()) throw not_supported("printing a key that is no output");
    if (is_set_order_) return std::to_string(output - outputs.begin() + 1);
    if (output->node == nullptr) return column_name(*output->column, quote_identifier(output->name));
    node = output->node;
  }
  const Piece piece = bare(node);
  if (bound(node) && bound(node)->as<Constant>() && piece.text.find("::") == std::string::npos) {
    return piece.text + "::" + printed_type(source_.shown, bound(node)->type);  // Or it would be a position.
  }
  if (FIRN_NODE_IS(node, COLUMN_REF) && piece.text.find("::") == std::string::npos) return piece.text;
  return source_.pretty || piece.shape == Shape::Call ? '(' + closed(piece) + ')' : closed(piece);
}

std::string Printer::group_keys(Nodes nodes, std::span<const Output> outputs, bool are_sets) {
  std::vector<std::string> keys;
  for (const Node* node : nodes) {
    if (FIRN_NODE_IS(node, GROUPING_SET)) {
      static constexpr const char* openings[] = {"(", "(", "ROLLUP(", "CUBE(", "GROUPING SETS ("};
      const PgQuery__GroupingSet& set = *node->grouping_set;
      const bool lists_sets = set.kind == PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_SETS;
      keys.push_back(openings[set.kind - PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_EMPTY] +
                     group_keys(FIRN_NODES(set, content), outputs, lists_sets) + ')');
    } else if (FIRN_NODE_IS(node, ROW_EXPR) && !bound(node)) {
      keys.push_back('(' + group_keys(FIRN_NODES(*node->row_expr, args), outputs) + ')');
    } else {
      keys.push_back(are_sets ? '(' + key(node, outputs) + ')' : key(node, outputs));
    }
  }
  return joined(keys);
}

std::string Printer::sort_keys(Nodes nodes, std::span<const Output> outputs) {
  std::vector<std::string> keys;
  for (const Node* node : nodes) keys.push_back(key(node->sort_by->node, outputs) + sort_direction(*node->sort_by));
  return joined(keys);
}

std::string Printer::select_body(const PgQuery__SelectStmt& select, std::span<const Output> outputs, bool shows_names) {
  std::vector<std::string> items;
  for (const Node* row : FIRN_NODES(select, values_lists)) items.push_back('(' + uncast(list_items(row), ",") + ')');
  if (!items.empty()) return " VALUES " + joined(items);

  const std::vector<Output> written = outputs_of(select);
  std::string text = select.n_distinct_clause > 0 ? " SELECT DISTINCT" : " SELECT";
  if (select.n_distinct_clause > 0 && !is_absent(select.distinct_clause[0])) {
    text += " ON (" + group_keys(FIRN_NODES(select, distinct_clause), written) + ')';
  }
  text += select_list(outputs, shows_names);
  for (const Node* item : FIRN_NODES(select, from_clause)) {
    text += (item == select.from_clause[0] ? clause(" FROM ", 2) : ',' + clause("", item_indent)) + from_item(item);
  }
  if (select.where_clause != nullptr) text += clause(" WHERE ", 1) + uncast(select.where_clause);
  if (select.n_group_clause > 0) {
    text += clause(select.group_distinct ? " GROUP BY DISTINCT " : " GROUP BY ", 1) +
            group_keys(FIRN_NODES(select, group_clause), written);
  }
  if (select.having_clause != nullptr) text += clause(" HAVING ", 0) + uncast(select.having_clause);
  for (const Node* item : FIRN_NODES(select, window_clause)) {
    items.push_back(quote_identifier(item->window_def->name) + " AS " + window(*item->window_def));
  }
  return items.empty() ? text : text + clause(" WINDOW ", 1) + joined(items);
}

std::string Printer::limits(const PgQuery__SelectStmt& select) {
  std::string text;
  if (select.limit_offset != nullptr) text += clause(" OFFSET ", 0) + uncast(select.limit_offset);
  if (select.limit_option == PG_QUERY__LIMIT_OPTION__LIMIT_OPTION_WITH_TIES) {
    text += clause(" FETCH FIRST (", 0) + uncast(select.limit_count) + ") ROWS WITH TIES";
  } else if (const Node* count = select.limit_count) {
    text += clause(" LIMIT ", 0) + (FIRN_NODE_IS(count, A_CONST) && count->a_const->isnull ? "ALL" : uncast(count));
  }
  for (const Node* item : FIRN_NODES(select, locking_clause)) {
    static constexpr const char* strengths[] = {" FOR KEY SHARE", " FOR SHARE", " FOR NO KEY UPDATE", " FOR UPDATE"};
    static constexpr const char* policies[] = {"", " SKIP LOCKED", " NOWAIT"};
    const PgQuery__LockingClause& lock = *item->locking_clause;
    std::vector<std::string> tables;
    for (const Node* table : FIRN_NODES(lock, locked_rels)) tables.push_back(table_name(table->range_var->relname));
    text += clause(strengths[lock.strength - PG_QUERY__LOCK_CLAUSE_STRENGTH__LCS_FORKEYSHARE], 0) +
            (tables.empty() ? "" : " OF " + joined(tables)) +
            policies[lock.wait_policy - PG_QUERY__LOCK_WAIT_POLICY__LockWaitBlock];
  }
  return text;
}

std::string Printer::condition(const PgQuery__SelectStmt& select) {
  for (const Node* item : FIRN_NODES(select, from_clause)) declare(item);
  return uncast(select.where_clause);
}

std::string Printer::query(const PgQuery__SelectStmt& select, std::span<const ColumnDef> names, bool shows_names) {
  const int indent = indent_;
  const size_t outer_tables = tables_.size();
  const size_t outer_common_tables = common_tables_.size();
  const bool was_set_order = std::exchange(is_set_order_, false);
  for (const Node* item : FIRN_NODES(select, from_clause)) declare(item);
  std::string text = select.with_clause != nullptr ? with(*select.with_clause) : "";
  const std::vector<Output> written = outputs_of(select);
  if (select.larg != nullptr) {
    text += set_operation(select, names, shows_names);
  } else {
    // A star may stand for more columns than it did when the view was made.
    std::vector<Output> outputs = written;
    if (!names.empty() && outputs.size() > names.size()) outputs.resize(names.size());
    for (size_t i = 0; i < std::min(outputs.size(), names.size()); ++i) outputs[i].name = names[i].name;
    indent_ += clause_indent;
    text += select_body(select, outputs, shows_names);
  }
  is_set_order_ = select.larg != nullptr;
  if (select.n_sort_clause > 0) text += clause(" ORDER BY ", 1) + sort_keys(FIRN_NODES(select, sort_clause), written);
  text += limits(select);
  is_set_order_ = was_set_order;
  indent_ = indent;
  tables_.resize(outer_tables);
  common_tables_.resize(outer_common_tables);
  return text;
}

}  // namespace firn::sql::printing

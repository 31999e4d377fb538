#include <algorithm>
#include <ranges>

#include "common/error.hpp"
#include "common/types/ascii.hpp"
#include "sql/binder/expr/calls.hpp"
#include "sql/functions/strings/quoting.hpp"
#include "sql/inspect/names.hpp"
#include "sql/print/printer.hpp"

namespace firn::sql::printing {

std::string joined(std::span<const std::string> items, std::string_view separator) {
  std::string text;
  for (const std::string& item : items) text.append(&item == items.data() ? "" : separator).append(item);
  return text;
}

std::string quoted_names(Nodes names) {
  std::vector<std::string> quoted;
  for (const std::string_view name : names_of(names)) quoted.push_back(quote_identifier(name));
  return joined(quoted);
}

std::string Printer::finish(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c == line_break) result.erase(result.find_last_not_of(' ') + 1);
    result += c == line_break ? '\n' : c;
  }
  return result;
}

std::string Printer::closed(const Piece& piece) const {
  const bool is_enclosed = piece.shape == Shape::Subquery || (piece.shape > Shape::Call && !source_.pretty);
  return is_enclosed ? '(' + piece.text + ')' : piece.text;
}

std::string Printer::operand(const Piece& piece, bool stands_alone) const {
  return source_.pretty && piece.shape > Shape::Call && !stands_alone ? '(' + closed(piece) + ')' : closed(piece);
}

std::string Printer::expressions(Nodes nodes) {
  std::vector<std::string> items;
  for (const Node* node : nodes) items.push_back(expression(node));
  return joined(items);
}

std::string Printer::uncast(Nodes nodes, std::string_view separator) {
  std::vector<std::string> items;
  for (const Node* node : nodes) items.push_back(unexpanded(node));
  return joined(items, separator);
}

// For a list in which a star would stand for the fields of the row.
std::string Printer::unexpanded(const Node* node) {
  std::string text = uncast(node);
  if (!FIRN_NODE_IS(node, COLUMN_REF) || !bound(node) || !text.ends_with(".*")) return text;
  return text + "::" + printed_type(source_.shown, bound(node)->type);
}

const ExprPtr& Printer::bound(const Node* node) const {
  static const ExprPtr none;
  const auto found = trace_.expressions.find(node);
  return found != trace_.expressions.end() ? found->second : none;
}

std::string Printer::column_name(const Expr& column, std::string_view fallback) const {
  const auto* reference = column.as<ColumnRef>();
  for (const Table& table : tables_ | std::views::reverse) {
    for (const auto& [name, id] : table.range->fields) {
      if (reference != nullptr && id == reference->id)
        return quote_identifier(table.name) + '.' + quote_identifier(name);
    }
  }
  return std::string(fallback);
}

Piece Printer::column(const Node* node) {
  const Names names = names_of(FIRN_NODES(*node->column_ref, fields));
  if (source_.is_of_domain) return {"VALUE"};
  const ExprPtr& value = bound(node);
  if (names.size() == 1 && value && !value->as<ColumnRef>() && is_row_type(value->type.id) && !tables_.empty()) {
    return {table_name(names[0]) + ".*"};
  }
  std::string written = names.back() == "*" ? "*" : quote_identifier(names.back());
  if (names.size() > 1 && !tables_.empty()) written = table_name(names[names.size() - 2]) + '.' + written;
  return {value ? column_name(*value, written) : written};
}

Piece Printer::conditional(const PgQuery__CaseExpr& node) {
  std::string text = line("CASE");
  indent_ += item_indent;
  if (node.arg != nullptr) text += ' ' + uncast(node.arg);
  Type type;
  for (const Node* item : FIRN_NODES(node, args)) {
    const PgQuery__CaseWhen& when = *item->case_when;
    const Piece test = node.arg != nullptr && FIRN_NODE_IS(when.expr, A_CONST)
                           ? compared(when.expr, coercion_of(when.expr))
                           : bare(when.expr);
    text += line("WHEN ") + closed(test) + " THEN " + expression(when.result);
    if (const ExprPtr result = coercion_of(when.result)) type = {result->type.id};
  }
  if (node.defresult != nullptr || type.id != TypeId::Invalid) {
    text +=
        line("ELSE ") + (node.defresult != nullptr ? expression(node.defresult) : constant(type, Value::null()).text);
  }
  indent_ -= item_indent;
  return {text + line("END")};
}

Piece Printer::indirection(const PgQuery__AIndirection& node) {
  const bool is_column = FIRN_NODE_IS(node.arg, COLUMN_REF) && FIRN_NODE_IS(node.indirection[0], A_INDICES);
  std::string text = is_column ? uncast(node.arg) : '(' + uncast(node.arg) + ')';
  for (const Node* step : FIRN_NODES(node, indirection)) {
    if (FIRN_NODE_IS(step, A_INDICES)) {
      const auto bound_text = [&](const Node* index) { return index != nullptr ? uncast(index) : ""; };
      const PgQuery__AIndices& indices = *step->a_indices;
      text += '[' + (indices.is_slice ? bound_text(indices.lidx) + ':' : "") + bound_text(indices.uidx) + ']';
    } else {
      text += '.' + (FIRN_NODE_IS(step, A_STAR) ? "*" : quote_identifier(string_of(step)));
    }
  }
  return {text};
}

Piece Printer::sublink(const PgQuery__SubLink& link) {
  const std::string select = '(' + query(*link.subselect->select_stmt, {}, false) + ')';
  if (link.sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXISTS_SUBLINK) return {"EXISTS " + select, Shape::Subquery};
  if (link.sub_link_type == PG_QUERY__SUB_LINK_TYPE__ARRAY_SUBLINK) return {"ARRAY" + select};
  if (link.testexpr == nullptr) return {select.substr(1, select.size() - 2), Shape::Subquery};
  const std::string left = FIRN_NODE_IS(link.testexpr, ROW_EXPR)
                               ? (link.testexpr->row_expr->n_args == 1 ? "ROW(" : "(") +
                                     uncast(FIRN_NODES(*link.testexpr->row_expr, args), ", ") + ')'
                               : operand(compared(link.testexpr, coercion_of(link.testexpr)));
  const std::string_view symbol = link.n_oper_name == 0 ? "=" : string_of(FIRN_NODES(link, oper_name).back());
  const bool all = link.sub_link_type == PG_QUERY__SUB_LINK_TYPE__ALL_SUBLINK;
  const std::string quantifier = !all && symbol == "=" ? "IN" : fmt::format("{} {}", symbol, all ? "ALL" : "ANY");
  return {left + ' ' + quantifier + ' ' + select, Shape::Subquery};
}

Piece Printer::bare(const Node* node) {
  switch (node->node_case) {
    case PG_QUERY__NODE__NODE_A_CONST:
      return literal(node, coercion_of(node));
    case PG_QUERY__NODE__NODE_COLUMN_REF:
      return column(node);
    case PG_QUERY__NODE__NODE_TYPE_CAST:
      return written_cast(node);
    case PG_QUERY__NODE__NODE_A_EXPR:
      return operation(*node->a_expr);
    case PG_QUERY__NODE__NODE_FUNC_CALL:
      return call(node);
    case PG_QUERY__NODE__NODE_CASE_EXPR:
      return conditional(*node->case_expr);
    case PG_QUERY__NODE__NODE_SUB_LINK:
      return sublink(*node->sub_link);
    case PG_QUERY__NODE__NODE_A_INDIRECTION:
      return indirection(*node->a_indirection);
    case PG_QUERY__NODE__NODE_BOOL_EXPR: {
      std::vector<Piece> terms;
      for (const Node* term : FIRN_NODES(*node->bool_expr, args)) terms.push_back(bare(term));
      if (node->bool_expr->boolop == PG_QUERY__BOOL_EXPR_TYPE__NOT_EXPR) return negate(terms[0]);
      return connect(node->bool_expr->boolop == PG_QUERY__BOOL_EXPR_TYPE__AND_EXPR ? Shape::And : Shape::Or, terms);
    }
    case PG_QUERY__NODE__NODE_NULL_TEST: {
      const bool wants_null = node->null_test->nulltesttype == PG_QUERY__NULL_TEST_TYPE__IS_NULL;
      return {operand(bare(node->null_test->arg)) + (wants_null ? " IS NULL" : " IS NOT NULL"), Shape::Test};
    }
    case PG_QUERY__NODE__NODE_BOOLEAN_TEST: {
      static constexpr const char* tests[] = {"TRUE", "NOT TRUE", "FALSE", "NOT FALSE", "UNKNOWN", "NOT UNKNOWN"};
      const char* test = tests[node->boolean_test->booltesttype - PG_QUERY__BOOL_TEST_TYPE__IS_TRUE];
      return {operand(bare(node->boolean_test->arg)) + " IS " + test, Shape::Test};
    }
    case PG_QUERY__NODE__NODE_COLLATE_CLAUSE: {
      const std::string name = quote_identifier(string_of(FIRN_NODES(*node->collate_clause, collname).back()));
      return {operand(bare(node->collate_clause->arg)) + " COLLATE " + name, Shape::Quantified};
    }
    case PG_QUERY__NODE__NODE_COALESCE_EXPR:
      return {"COALESCE(" + expressions(FIRN_NODES(*node->coalesce_expr, args)) + ')'};
    case PG_QUERY__NODE__NODE_MIN_MAX_EXPR: {
      const bool greatest = node->min_max_expr->op == PG_QUERY__MIN_MAX_OP__IS_GREATEST;
      return {(greatest ? "GREATEST(" : "LEAST(") + expressions(FIRN_NODES(*node->min_max_expr, args)) + ')'};
    }
    case PG_QUERY__NODE__NODE_GROUPING_FUNC:
      return {"GROUPING(" + expressions(FIRN_NODES(*node->grouping_func, args)) + ')'};
    case PG_QUERY__NODE__NODE_A_ARRAY_EXPR:
      return {"ARRAY[" + expressions(FIRN_NODES(*node->a_array_expr, elements)) + ']'};
    case PG_QUERY__NODE__NODE_ROW_EXPR:
      return {"ROW(" + uncast(FIRN_NODES(*node->row_expr, args), ", ") + ')'};
    case PG_QUERY__NODE__NODE_NAMED_ARG_EXPR:
      return {quote_identifier(node->named_arg_expr->name) + " => " + expression(node->named_arg_expr->arg)};
    case PG_QUERY__NODE__NODE_SQLVALUE_FUNCTION: {
      const int32_t precision = node->sqlvalue_function->typmod;
      return {ascii::uppered(binding::value_function_label(*node->sqlvalue_function)) +
              (precision < 0 ? "" : fmt::format("({})", precision))};
    }
    default:
      throw not_supported(fmt::format("printing a {}", kind_name(*node)));
  }
}

}  // namespace firn::sql::printing

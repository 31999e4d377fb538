// The names that PostgreSQL gives to result columns without an alias.
#include "sql/binder/expr/calls.hpp"
#include "sql/binder/expr/expression.hpp"

namespace firn::sql::binding {
namespace {

// A weak label, such as a cast's type, gives way to that of an enclosing cast or CASE.
struct Label {
  std::string_view name = "?column?";
  bool strong = false;
};

Label find_label(const Scope& scope, const Node* node);

Label label_or(const Scope& scope, const Node* node, std::string_view fallback) {
  Label label = find_label(scope, node);
  return label.strong ? label : Label{fallback};
}

Label last_name(const Scope& scope, Nodes parts, const Node* otherwise) {
  for (size_t i = parts.size(); i-- > 0;) {
    if (FIRN_NODE_IS(parts[i], STRING)) return {string_of(parts[i]), true};
  }
  return find_label(scope, otherwise);
}

Label find_label(const Scope& scope, const Node* node) {
  if (is_absent(node)) return {};
  switch (node->node_case) {
    case PG_QUERY__NODE__NODE_COLUMN_REF:
      return last_name(scope, FIRN_NODES(*node->column_ref, fields), nullptr);
    case PG_QUERY__NODE__NODE_A_INDIRECTION:
      return last_name(scope, FIRN_NODES(*node->a_indirection, indirection), node->a_indirection->arg);
    case PG_QUERY__NODE__NODE_FUNC_CALL:
      return last_name(scope, FIRN_NODES(*node->func_call, funcname), nullptr);
    case PG_QUERY__NODE__NODE_A_EXPR:
      return node->a_expr->kind == PG_QUERY__A__EXPR__KIND__AEXPR_NULLIF ? Label{"nullif", true} : Label{};
    case PG_QUERY__NODE__NODE_TYPE_CAST:
      return label_or(scope, node->type_cast->arg, string_of(FIRN_NODES(*node->type_cast->type_name, names).back()));
    case PG_QUERY__NODE__NODE_COLLATE_CLAUSE:
      return find_label(scope, node->collate_clause->arg);
    case PG_QUERY__NODE__NODE_CASE_EXPR:
      return label_or(scope, node->case_expr->defresult, "case");
    case PG_QUERY__NODE__NODE_SUB_LINK: {
      auto found = scope.subquery_labels.find(node->sub_link);
      return found == scope.subquery_labels.end() ? Label{} : Label{found->second, true};
    }
    case PG_QUERY__NODE__NODE_GROUPING_FUNC:
      return {"grouping", true};
    case PG_QUERY__NODE__NODE_A_ARRAY_EXPR:
      return {"array", true};
    case PG_QUERY__NODE__NODE_ROW_EXPR:
      return {"row", true};
    case PG_QUERY__NODE__NODE_COALESCE_EXPR:
      return {"coalesce", true};
    case PG_QUERY__NODE__NODE_MIN_MAX_EXPR:
      return {node->min_max_expr->op == PG_QUERY__MIN_MAX_OP__IS_GREATEST ? "greatest" : "least", true};
    case PG_QUERY__NODE__NODE_SQLVALUE_FUNCTION:
      return {value_function_label(*node->sqlvalue_function), true};
    default:
      return {};
  }
}

}  // namespace

std::string label_of(const Scope& scope, const Node* node) { return std::string(find_label(scope, node).name); }

}  // namespace firn::sql::binding

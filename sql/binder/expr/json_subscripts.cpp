#include "sql/binder/expr/json_subscripts.hpp"

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"

namespace firn::sql::binding {
namespace {

ExprPtr bind_json_subscript(Scope& scope, const Node* node) {
  if (!FIRN_NODE_IS(node, A_INDICES) || node->a_indices->is_slice) {
    throw SqlError(SqlState::DatatypeMismatch, "jsonb subscript does not support slices or field names");
  }
  ExprPtr subscript = bind_expression(scope, node->a_indices->uidx);
  for (TypeId type : {TypeId::Text, TypeId::Int4}) {
    if (ExprPtr coerced = try_coerce(scope.state, subscript, {type}, Coercion::Implicit)) return coerced;
  }
  throw SqlError(SqlState::DatatypeMismatch, "subscript type {} is not supported", name_of(subscript->type.id))
      .hint("A jsonb subscript has to be an integer or text.");
}

}  // namespace

ExprPtr read_json_subscripts(Scope& scope, ExprPtr document, Nodes subscripts) {
  std::vector<ExprPtr> arguments{std::move(document)};
  for (const Node* node : subscripts) {
    arguments.push_back(coerce(scope.state, bind_json_subscript(scope, node), text_type, Coercion::Explicit));
  }
  return call_built_in(scope.state, "jsonb_extract_path", std::move(arguments));
}

ExprPtr assign_json_subscripts(Scope& scope, const ColumnDef& column, ExprPtr document, Nodes subscripts,
                               ExprPtr value) {
  std::vector<ExprPtr> arguments{std::move(document), coerce_to_column(scope.state, std::move(value), column)};
  for (const Node* node : subscripts) arguments.push_back(bind_json_subscript(scope, node));
  return call_built_in(scope.state, "jsonb_assign", std::move(arguments));
}

}  // namespace firn::sql::binding

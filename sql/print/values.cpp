// Literals and casts.
#include "common/error.hpp"
#include "common/types/ascii.hpp"
#include "common/types/type_info.hpp"
#include "sql/inspect/names.hpp"
#include "sql/print/printer.hpp"

namespace firn::sql::printing {
namespace {

bool is_open_literal(const Node* node) {
  return FIRN_NODE_IS(node, A_CONST) &&
         (node->a_const->isnull || node->a_const->val_case == PG_QUERY__A__CONST__VAL_SVAL);
}

// Below the casts and checks that its type's modifier or domain adds.
const Expr* constant_in(const Expr* value) {
  while (value != nullptr && !value->as<Constant>())
    value = value->arguments.empty() ? nullptr : value->arguments[0].get();
  return value;
}

}  // namespace

std::string plain_literal(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) quoted.append(c == '\'' ? 2 : 1, c);
  return quoted + '\'';
}

ExprPtr Printer::coercion_of(const Node* node) const {
  const auto found = trace_.coercions.find(bound(node));
  return found != trace_.coercions.end() ? found->second : nullptr;
}

// Only what the parser would give this very type is written without it.
Piece Printer::constant(Type type, const Value& value) const {
  std::string text = "NULL";
  if (!value.is_null) {
    text.clear();
    append_text(type.id, value.datum, source_.shown.format, text);
    const bool is_unsigned = !text.empty() && ascii::is_digit(text[0]);
    if (type.id == TypeId::Bool) return {text == "t" ? "true" : "false"};
    if (type.id == TypeId::Int4 && is_unsigned) return {text};
    const bool is_decimal = type.id == TypeId::Numeric && is_unsigned && text.find('.') != std::string::npos;
    if (is_decimal && !type.has_modifier()) return {text};
    if (!is_decimal) text = plain_literal(text);
  }
  return {type.id == TypeId::Unknown && !value.is_null ? text : text + "::" + printed_type(source_.shown, type)};
}

Piece Printer::literal(const Node* node, const ExprPtr& typed) const {
  const Expr* value = constant_in((is_open_literal(node) && typed ? typed : bound(node)).get());
  if (value != nullptr) return constant({value->type.id}, value->as<Constant>()->value);
  if (const std::optional<int32_t> number = integer_of(node)) return {std::to_string(*number)};
  if (node->a_const->val_case == PG_QUERY__A__CONST__VAL_BOOLVAL)
    return {node->a_const->boolval->boolval ? "true" : "false"};
  if (!is_open_literal(node)) throw not_supported("printing a literal that was not bound");
  return {node->a_const->isnull ? "NULL" : plain_literal(string_of(node))};
}

Piece Printer::cast(const Piece& value, Type type) const {
  return {(source_.pretty ? operand(value) : '(' + closed(value) + ')') + "::" + printed_type(source_.shown, type)};
}

Piece Printer::written_cast(const Node* node) {
  const Node* argument = node->type_cast->arg;
  const Type type = source_.binder.resolve_type(*node->type_cast->type_name);
  if (const Expr* value = is_open_literal(argument) ? constant_in(bound(node).get()) : nullptr) {
    const Value& held = value->as<Constant>()->value;
    return type.domain == TypeId::Invalid ? constant(type, held) : cast(constant({type.id}, held), type);
  }
  if (FIRN_NODE_IS(argument, A_ARRAY_EXPR) && argument->a_array_expr->n_elements == 0) {
    return {"ARRAY[]::" + printed_type(source_.shown, type)};
  }
  if (FIRN_NODE_IS(argument, ROW_EXPR)) return {bare(argument).text + "::" + printed_type(source_.shown, type)};
  if (FIRN_NODE_IS(argument, A_ARRAY_EXPR)) {
    // Its elements have been cast one by one. PostgreSQL writes the elements' own casts, and then this one.
    std::vector<std::string> elements;
    bool differs = type.has_modifier() || type.domain != TypeId::Invalid;
    for (const Node* element : FIRN_NODES(*argument->a_array_expr, elements)) {
      elements.push_back(uncast(element));
      differs |=
          !is_open_literal(element) && (!bound(element) || bound(element)->type.id != type_info(type.id).element);
    }
    const Piece array{"ARRAY[" + joined(elements) + ']'};
    return differs ? cast(array, type) : array;
  }
  if (bound(argument) && bound(argument)->type == type)
    return FIRN_NODE_IS(argument, COLUMN_REF) ? Piece{unexpanded(argument)} : bare(argument);
  Piece piece = cast(bare(argument), type);
  const auto* method = bound(node) ? bound(node)->as<Cast>() : nullptr;
  if (method == nullptr || method->method == Cast::Method::Function || type.has_modifier()) piece.shape = Shape::Call;
  return piece;
}

Piece Printer::converted(const Node* node, const ExprPtr& result) {
  if (is_open_literal(node)) return literal(node, result);
  const ExprPtr& value = bound(node);
  if (!value || !result || FIRN_NODE_IS(node, ROW_EXPR) || is_row_type(result->type.id)) return bare(node);
  const bool keeps_domain = result->type.domain == value->type.domain && is_user_type(value->type.id);
  if (value->type.declared_id() == result->type.id || keeps_domain) return bare(node);
  return cast(bare(node), {result->type.id});
}

Piece Printer::coerced(const Node* node) { return converted(node, coercion_of(node)); }

}  // namespace firn::sql::printing

// Operators, and the constructs that PostgreSQL prints as operators: IN, BETWEEN, LIKE.
#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/binder/types/comparison.hpp"
#include "sql/inspect/names.hpp"
#include "sql/print/printer.hpp"

namespace firn::sql::printing {
namespace {

// PostgreSQL has operators between the types of each family, and so shows no cast among them.
bool is_one_family(TypeId left, TypeId right) {
  const auto both_in = [&](std::initializer_list<TypeId> family) {
    return std::ranges::count(family, left) > 0 && std::ranges::count(family, right) > 0;
  };
  return both_in({TypeId::Int2, TypeId::Int4, TypeId::Int8}) || both_in({TypeId::Float4, TypeId::Float8}) ||
         both_in({TypeId::Date, TypeId::Timestamp, TypeId::TimestampTz});
}

Shape shape_of_operator(std::string_view symbol) {
  if (symbol == "+" || symbol == "-") return Shape::Sum;
  return symbol == "*" || symbol == "/" || symbol == "%" ? Shape::Product : Shape::Test;
}

bool names_column(const Node* node) { return !FIRN_NODE_IS(node, A_CONST) && !FIRN_NODE_IS(node, TYPE_CAST); }

}  // namespace

// PostgreSQL has no operators for varchar, and uses those of text.
Piece Printer::compared(const Node* node, const ExprPtr& result) {
  const ExprPtr& value = bound(node);
  if (!value) return bare(node);
  const TypeId type = (result ? result : value)->type.id;
  if (type == TypeId::Varchar) return converted(node, source_.binder.coerce(value, {TypeId::Text}, Coercion::Explicit));
  if (is_one_family(value->type.id, type) || value->type.id == TypeId::Name) return converted(node, value);
  return converted(node, result ? result : value);
}

Piece Printer::comparison(std::string_view symbol, const Node* left, const Node* right) {
  std::vector<ExprPtr> sides(2);
  if (bound(left) && bound(right)) {
    const ExprPtr test = source_.binder.compare(Comparison::Equal, bound(left), bound(right));
    if (test->as<Compare>()) sides = test->arguments;
  }
  return {fmt::format("{} {} {}", operand(compared(left, sides[0])), symbol, operand(compared(right, sides[1]))),
          Shape::Test};
}

Piece Printer::binary(std::string_view symbol, const Node* left, const Node* right) {
  if (left == nullptr) return {fmt::format("{} {}", symbol, operand(coerced(right))), Shape::Test};
  const bool are_rows = FIRN_NODE_IS(left, ROW_EXPR) && FIRN_NODE_IS(right, ROW_EXPR) &&
                        left->row_expr->n_args == right->row_expr->n_args && left->row_expr->n_args > 0;
  if (are_rows && (symbol == "=" || symbol == "<>")) {
    std::vector<Piece> terms;
    for (size_t i = 0; i < left->row_expr->n_args; ++i) {
      terms.push_back(comparison(symbol, left->row_expr->args[i], right->row_expr->args[i]));
    }
    return connect(symbol == "=" ? Shape::And : Shape::Or, terms);
  }
  if (are_rows) {
    std::vector<std::string> fields[2];
    for (const Node* row : {left, right}) {
      for (const Node* field : FIRN_NODES(*row->row_expr, args))
        fields[row == right].push_back(closed(compared(field, coercion_of(field))));
    }
    return {fmt::format("(ROW({}) {} ROW({}))", joined(fields[0]), symbol, joined(fields[1]))};
  }
  if (binding::comparison_of(symbol)) return comparison(symbol, left, right);
  const Shape shape = shape_of_operator(symbol);
  const Piece first = compared(left, coercion_of(left));
  const Piece second = compared(right, coercion_of(right));
  const bool first_binds = shape != Shape::Test && (first.shape == Shape::Product || first.shape == shape);
  const bool second_binds = shape == Shape::Sum && second.shape == Shape::Product;
  return {fmt::format("{} {} {}", operand(first, first_binds), symbol, operand(second, second_binds)), shape};
}

Piece Printer::connect(Shape shape, std::span<const Piece> terms) const {
  if (terms.size() == 1) return terms[0];
  std::vector<std::string> texts;
  for (const Piece& term : terms) {
    // The grammar merges a first term of the same kind into the list, so that is how it has to be printed.
    const bool merges = term.shape == shape && &term == terms.data();
    texts.push_back(
        merges ? term.text
               : operand(term, term.shape != Shape::Quantified && (term.shape != Shape::Or || shape == Shape::Or)));
  }
  return {joined(texts, shape == Shape::And ? " AND " : " OR "), shape};
}

Piece Printer::negate(const Piece& term) const {
  return {"NOT " + operand(term, term.shape < Shape::Quantified || term.shape == Shape::Subquery), Shape::Not};
}

Piece Printer::in_list(const PgQuery__AExpr& node) {
  const std::string_view symbol = string_of(node.name[0]);
  const Nodes items = list_items(node.rexpr);
  const ExprPtr first = coercion_of(items[0]);
  const auto has_that_type = [&](const Node* item) {
    return coercion_of(item) && coercion_of(item)->type.id == first->type.id;
  };
  if (items.size() < 2 || !first || FIRN_NODE_IS(node.lexpr, ROW_EXPR) ||
      type_info(first->type.id).array == TypeId::Invalid || std::ranges::any_of(items, names_column) ||
      !std::ranges::all_of(items, has_that_type)) {
    std::vector<Piece> terms;
    for (const Node* item : items) terms.push_back(binary(symbol, node.lexpr, item));
    return connect(symbol == "=" ? Shape::Or : Shape::And, terms);
  }
  Piece array{"ARRAY[" + expressions(items) + ']'};
  if (first->type.id == TypeId::Varchar) array = cast(array, {type_info(TypeId::Text).array});
  return {fmt::format("{} {} ({})", operand(compared(node.lexpr, coercion_of(node.lexpr))),
                      symbol == "=" ? "= ANY" : "<> ALL", array.text),
          Shape::Quantified};
}

Piece Printer::between(const PgQuery__AExpr& node) {
  const bool negated = node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN ||
                       node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN_SYM;
  const auto test = [&](const Node* low, const Node* high) {
    const Piece terms[] = {binary(negated ? "<" : ">=", node.lexpr, low),
                           binary(negated ? ">" : "<=", node.lexpr, high)};
    return connect(negated ? Shape::Or : Shape::And, terms);
  };
  const Nodes ends = list_items(node.rexpr);
  if (node.kind <= PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN) return test(ends[0], ends[1]);
  const Piece both[] = {test(ends[0], ends[1]), test(ends[1], ends[0])};
  return connect(negated ? Shape::And : Shape::Or, both);
}

Piece Printer::operation(const PgQuery__AExpr& node) {
  const std::string_view symbol = string_of(FIRN_NODES(node, name).back());
  switch (node.kind) {
    case PG_QUERY__A__EXPR__KIND__AEXPR_OP_ANY:
    case PG_QUERY__A__EXPR__KIND__AEXPR_OP_ALL:
      return {
          fmt::format("{} {} {} ({})", operand(compared(node.lexpr, coercion_of(node.lexpr))), symbol,
                      node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_OP_ANY ? "ANY" : "ALL", operand(bare(node.rexpr))),
          Shape::Quantified};
    case PG_QUERY__A__EXPR__KIND__AEXPR_DISTINCT:
      return comparison("IS DISTINCT FROM", node.lexpr, node.rexpr);
    case PG_QUERY__A__EXPR__KIND__AEXPR_NOT_DISTINCT:
      return negate(comparison("IS DISTINCT FROM", node.lexpr, node.rexpr));
    case PG_QUERY__A__EXPR__KIND__AEXPR_NULLIF:
      return {fmt::format("NULLIF({}, {})", closed(compared(node.lexpr, coercion_of(node.lexpr))),
                          closed(compared(node.rexpr, coercion_of(node.rexpr))))};
    case PG_QUERY__A__EXPR__KIND__AEXPR_IN:
      return in_list(node);
    default:
      return node.kind >= PG_QUERY__A__EXPR__KIND__AEXPR_BETWEEN ? between(node)
                                                                 : binary(symbol, node.lexpr, node.rexpr);
  }
}

}  // namespace firn::sql::printing

// Bound, typed expressions. An Expr is immutable and may be shared; a rewrite builds new nodes. All coercions are
// explicit nodes, so each argument already has the type that its consumer needs.
#pragma once

#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "sql/catalog/objects.hpp"

namespace firn::sql {

// Names a value in a row between operators. It is unique in its statement or routine, and one operator defines it.
enum class ColumnId : uint32_t {};

struct Expr;
struct Operator;
using ExprPtr = std::shared_ptr<const Expr>;

struct Constant {
  Value value;
  std::shared_ptr<const std::string> bytes;  // Owns what `value` points to.
  // Where in the statement's own text the literal starts, if this value is exactly parse_text(type.id, that literal).
  int32_t literal_offset = -1;
};
// A statement's $n, counted from 0, or a routine's variable.
struct Parameter {
  uint32_t index;
};
// A column of the operator's input or of an enclosing query.
struct ColumnRef {
  ColumnId id;
};
struct FunctionCall {
  const Function* function;
};
// The arguments are the routine's IN and INOUT parameters, defaults filled in. It has the routine's result_type().
struct RoutineCall {
  RoutineRef routine;
};
// Both arguments have the same TypeId, or are both integers, both floats, or both among text, varchar and name.
struct Compare {
  Comparison comparison;
  bool nulls_equal = false;  // IS [NOT] DISTINCT FROM, with Equal or NotEqual: never NULL.
};
// arguments[0] compared with each element of the array arguments[1]: op ANY, or op ALL.
struct CompareArray {
  Comparison comparison;
  bool all = false;
};
// arguments[0] IN (the others), with types as for Compare.
struct InList {};
struct And {};
struct Or {};
struct Not {};
struct IsNull {};
// Pairs of condition and result, then the ELSE result. Only the chosen result is evaluated.
struct Case {};
struct Coalesce {};
// GREATEST and LEAST, which ignore NULLs.
struct Extremum {
  bool greatest;
};
// Evaluates arguments[0] once and lets arguments[1] refer to it as `column`: for CASE x WHEN, NULLIF and BETWEEN.
struct Let {
  ColumnId column;
};
// Turns its argument into the node's type and fits the result to that type's modifier, if it has one.
struct Cast {
  enum class Method : uint8_t { Relabel, Function, ViaText };
  Method method = Method::Relabel;
  const Function* function = nullptr;
  bool is_explicit = false;
  bool per_element = false;  // Between array types: the method applies to each element.
};
struct MakeArray {};
// Evaluated anew for each row, and only if reached; the optimizer replaces most with joins.
struct Subquery {
  // Scalar: `result` of the only row, NULL for none, 21000 for more. Any: the three-valued OR of `result` over all
  // rows.
  enum class Kind : uint8_t { Scalar, Exists, Any };
  Kind kind;
  std::shared_ptr<Operator> plan;
  ExprPtr result;             // Over the columns of the plan and of the enclosing query. Null for Exists.
  double estimated_cost = 0;  // Of one evaluation; set by the optimizer.
};

struct Expr {
  using Node = std::variant<Constant, Parameter, ColumnRef, FunctionCall, RoutineCall, Compare, CompareArray, InList,
                            And, Or, Not, IsNull, Case, Coalesce, Extremum, Let, Cast, MakeArray, Subquery>;
  Node node;
  Type type;  // A modifier is a promise: every value of the expression already fits it.
  std::vector<ExprPtr> arguments;

  template <class T>
  const T* as() const {
    return std::get_if<T>(&node);
  }
};

ExprPtr make_expr(Expr::Node node, Type type, std::vector<ExprPtr> arguments = {});
// Copies the value's bytes.
ExprPtr make_constant(Type type, Value value, int32_t literal_offset = -1);
ExprPtr make_bool(bool value);
ExprPtr make_integer(TypeId type, int64_t value);
ExprPtr make_column(ColumnId id, Type type);
ExprPtr make_compare(Comparison comparison, ExprPtr left, ExprPtr right);
// No terms make TRUE, and one term is returned as it is.
ExprPtr make_and(std::vector<ExprPtr> terms);
ExprPtr make_if(ExprPtr condition, ExprPtr then, ExprPtr otherwise);

// Structural equality. Subqueries are equal only if they share their plan.
bool equal(const Expr& left, const Expr& right);

}  // namespace firn::sql

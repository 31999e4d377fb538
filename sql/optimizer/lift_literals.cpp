#include "sql/optimizer/lift_literals.hpp"

#include <map>
#include <set>

#include "sql/plan/rewrite.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql {
namespace {

enum class Place : uint8_t {
  Fixed,
  Condition,  // Evaluated for many rows, so the arguments of functions are worth specialising on.
  Value,
};

Place place_of_argument(const Expr& parent, size_t index, Place place) {
  if (parent.as<RoutineCall>()) return Place::Value;
  const auto* call = parent.as<FunctionCall>();
  if (!call || place != Place::Condition) return place;
  switch (call->function->intrinsic) {
    case Intrinsic::Add:
    case Intrinsic::Subtract:
    case Intrinsic::Negate:
      return place;
    case Intrinsic::Like:
      return index == 0 ? place : Place::Fixed;
    default:
      return used_columns(parent).empty() ? place : Place::Fixed;
  }
}

// Adds the scan's columns that an expression of one of its indexes combines with a constant.
void add_columns_near_constants(const ExprPtr& root, const Scan& scan, ColumnSet& columns) {
  if (!root) return;
  for_each_node(*root, [&](const Expr& expr) {
    if (std::ranges::all_of(expr.arguments, [](const ExprPtr& e) { return !used_columns(*e).empty(); })) return;
    const ColumnSet used = used_columns(expr);
    for (size_t i = 0; i < scan.columns.size(); ++i) {
      if (used.contains(scan.index_expressions->row[i])) columns.add(scan.columns[i]);
    }
  });
}

class LiteralFinder {
 public:
  struct Literal {
    const Expr* expr;
    bool liftable = true;
    uint32_t parameter = 0;
  };

  explicit LiteralFinder(const Query& query) : inserts_(query.command == Query::Command::Insert) {
    visit(*query.root);
    keep_repeated();
  }

  std::map<int32_t, Literal> literals;  // By offset.

 private:
  // The optimizer looks for equal terms in the arms of an OR, and for equal joins where a table is read twice.
  void keep_repeated() {
    constexpr size_t max_compared = 100;
    if (!invites_repeats_ || literals.size() > max_compared) return;
    for (auto& [offset, literal] : literals) {
      for (const auto& [other_offset, other] : literals)
        literal.liftable &= offset == other_offset || !equal(*literal.expr, *other.expr);
    }
  }

  // Whether an index applies depends on the literals that meet its own constants, so those have to stay.
  void note_indexes(const Scan& scan) {
    if (!scan.index_expressions) return;
    for (const auto& [keys, predicate] : scan.index_expressions->indexes) {
      for (const ExprPtr& key : keys) add_columns_near_constants(key, scan, in_keys_);
      add_columns_near_constants(predicate, scan, in_predicates_);
    }
  }

  bool may_match_index(const Expr& expr) const {
    if (expr.as<And>() || expr.as<Or>() || (in_keys_.empty() && in_predicates_.empty())) return false;
    const ColumnSet used = used_columns(expr);
    return used.intersects(in_predicates_) || (used.intersects(in_keys_) && !expr.as<Compare>() && !expr.as<InList>());
  }

  void visit(const Operator& op) {
    if (const auto* scan = op.as<Scan>()) note_indexes(*scan);
    if (const auto* scan = op.as<Scan>()) invites_repeats_ |= !tables_.insert(scan->table->id).second && merges_exprs_;
    // The binder matches the expressions of a select list with those of GROUP BY, ORDER BY and DISTINCT.
    merges_exprs_ |= op.as<Aggregate>() || op.as<Sort>() || op.as<Window>();
    for (const OperatorPtr& input : op.inputs) visit(*input);
    const Place place = place_in(op);
    for_each_expr(op, [&](const ExprPtr& expr) { visit(*expr, place); });
  }

  Place place_in(const Operator& op) const {
    if (op.as<Filter>() || op.as<Join>()) return Place::Condition;
    if (op.as<Values>() || op.as<FunctionScan>() || modification_of(op)) return Place::Value;
    return op.as<Map>() && inserts_ && !merges_exprs_ ? Place::Value : Place::Fixed;
  }

  void visit(const Expr& expr, Place place) {
    if (const auto* constant = expr.as<Constant>(); constant && constant->literal_offset >= 0) {
      Literal& literal = literals.try_emplace(constant->literal_offset, Literal{&expr}).first->second;
      literal.liftable &= place != Place::Fixed && !constant->value.is_null && !expr.type.has_modifier() &&
                          expr.type == literal.expr->type;
    } else if (const auto* subquery = expr.as<Subquery>()) {
      visit(*subquery->plan);
      if (subquery->result) visit(*subquery->result, place);
    }
    invites_repeats_ |= expr.as<Or>() && expr.arguments[0]->as<And>();
    const bool pinned = place == Place::Fixed ? merges_exprs_ : place == Place::Condition && may_match_index(expr);
    for (size_t i = 0; i < expr.arguments.size(); ++i) {
      visit(*expr.arguments[i], pinned ? Place::Fixed : place_of_argument(expr, i, place));
    }
  }

  bool inserts_;
  bool merges_exprs_ = false;
  bool invites_repeats_ = false;
  std::set<ObjectId> tables_;
  ColumnSet in_keys_;
  ColumnSet in_predicates_;
};

}  // namespace

std::vector<LiftedLiteral> lift_literals(Query& query, uint32_t first_parameter,
                                         const std::function<bool(int32_t offset)>& may_lift) {
  auto literals = std::move(LiteralFinder(query).literals);
  std::erase_if(literals, [&](const auto& entry) { return !entry.second.liftable || !may_lift(entry.first); });
  std::vector<LiftedLiteral> lifted;
  for (auto& [offset, literal] : literals) {
    const Constant& constant = *literal.expr->as<Constant>();
    literal.parameter = first_parameter + static_cast<uint32_t>(lifted.size());
    lifted.push_back({offset, literal.expr->type, constant.value, constant.bytes});
  }
  if (lifted.empty()) return lifted;
  rewrite_nodes(*query.root, [&](const ExprPtr& expr) {
    const auto* constant = expr->as<Constant>();
    const auto found = constant ? literals.find(constant->literal_offset) : literals.end();
    return found == literals.end() ? expr : make_expr(Parameter{found->second.parameter}, expr->type);
  });
  return lifted;
}

}  // namespace firn::sql

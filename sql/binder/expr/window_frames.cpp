#include "sql/binder/expr/window_frames.hpp"

#include <algorithm>

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"
#include "sql/binder/types/literals.hpp"

namespace firn::sql::binding {
namespace {

using Edge = WindowFrame::Edge;
using Unit = WindowFrame::Unit;

// The bits of WindowDef::frame_options. The bit of an end edge is the next above that of the start edge.
constexpr int32_t explicit_frame = 0x1;
constexpr std::pair<int32_t, Unit> units[] = {{0x2, Unit::Range}, {0x4, Unit::Rows}, {0x8, Unit::Groups}};
constexpr std::pair<int32_t, Edge> start_edges[] = {{0x20, Edge::UnboundedPreceding},
                                                    {0x80, Edge::UnboundedFollowing},
                                                    {0x200, Edge::CurrentRow},
                                                    {0x800, Edge::Preceding},
                                                    {0x2000, Edge::Following}};
constexpr std::pair<int32_t, WindowFrame::Exclusion> exclusions[] = {{0x8000, WindowFrame::Exclusion::CurrentRow},
                                                                     {0x10000, WindowFrame::Exclusion::Group},
                                                                     {0x20000, WindowFrame::Exclusion::Ties}};

struct RangeRule {
  TypeId key;
  TypeId widened;
  TypeId offset;
};

constexpr RangeRule range_rules[] = {
    {TypeId::Int2, TypeId::Int8, TypeId::Int8},
    {TypeId::Int4, TypeId::Int8, TypeId::Int8},
    {TypeId::Int8, TypeId::Numeric, TypeId::Int8},
    {TypeId::Numeric, TypeId::Numeric, TypeId::Numeric},
    {TypeId::Float4, TypeId::Float8, TypeId::Float8},
    {TypeId::Float8, TypeId::Float8, TypeId::Float8},
    {TypeId::Date, TypeId::Timestamp, TypeId::Interval},
    {TypeId::Time, TypeId::Interval, TypeId::Interval},
    {TypeId::TimeTz, TypeId::Interval, TypeId::Interval},
    {TypeId::Timestamp, TypeId::Timestamp, TypeId::Interval},
    {TypeId::TimestampTz, TypeId::TimestampTz, TypeId::Interval},
    {TypeId::Interval, TypeId::Interval, TypeId::Interval},
};

template <class T, size_t size>
void decode(int32_t options, const std::pair<int32_t, T> (&table)[size], T& value) {
  for (auto [bit, meaning] : table) {
    if ((options & bit) != 0) value = meaning;
  }
}

ExprPtr bind_offset(Scope& scope, const Node* node) {
  size_t uses_before = scope.uses.size();
  ExprPtr offset = bind_expression(scope, clause::window_frame, node);
  if (scope.uses.size() > uses_before) {
    throw SqlError(SqlState::InvalidColumnReference, "frame offset must not contain variables").at(start_of(node));
  }
  return offset;
}

ExprPtr untyped_constant(std::string_view text) { return make_constant({TypeId::Unknown}, {Text(text).datum()}); }

// Adds the checks that PostgreSQL makes when the query runs.
ExprPtr checked(State& state, ExprPtr offset) {
  Type type{offset->type.id};
  const auto* constant = offset->as<Constant>();
  if (constant && type == bigint_type && !constant->value.is_null && constant->value.datum.low >= 0) {
    return pin_literals(offset);
  }
  SharedOperands shared(state.columns);
  offset = shared.share(std::move(offset));
  auto fail = [&](SqlState code, std::string_view message) { return make_failure(state, code, message); };

  ExprPtr invalid = compare(state, {Comparison::Less}, offset, untyped_constant("0"));
  if (type.id == TypeId::Numeric || type.id == TypeId::Float8) {
    invalid = make_or({invalid, compare(state, {Comparison::Equal}, offset, untyped_constant("NaN"))});
  }
  ExprPtr failed = make_expr(
      Case{}, boolean_type,
      {make_is_null(offset), fail(SqlState::NullValueNotAllowed, "frame offset must not be null"), invalid,
       fail(SqlState::InvalidPrecedingOrFollowingSize, "frame offset must not be negative"), make_bool(false)});
  return shared.wrap(make_if(failed, make_null(type), offset));
}

const RangeRule& find_range_rule(const WindowCall& call) {
  if (call.order.size() != 1) {
    throw SqlError(SqlState::WindowingError,
                   "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column");
  }
  TypeId key = call.order[0].expr->type.id;
  const RangeRule* rule = std::ranges::find(range_rules, key, &RangeRule::key);
  if (rule == std::end(range_rules)) throw not_supported("RANGE with an offset for column type " + name_of(key));
  if (is_unrepeatable(call.order[0].expr)) throw not_supported("RANGE with an offset from a subquery or volatile key");
  return *rule;
}

// A time with a zone is measured in UTC, and still has the same peers.
void widen_key(State& state, const RangeRule& rule, std::vector<OrderTerm>& order) {
  if (rule.key == TypeId::TimeTz) {
    order.push_back(order[0]);
    const ExprPtr seconds = call_built_in(state, "date_part", {untyped_constant("epoch"), order[0].expr});
    order[0].expr =
        call_built_in(state, "*", {seconds, coerce(state, untyped_constant("1 second"), {TypeId::Interval})});
  }
  order[0].expr = coerce(state, order[0].expr, {rule.widened});
}

ExprPtr move_key(State& state, const OrderTerm& key, const RangeRule& rule, Edge edge, bool is_end, ExprPtr offset) {
  if (!can_coerce(offset->type.id, rule.offset, Coercion::Implicit)) {
    throw not_supported(
        fmt::format("RANGE for column type {} and offset type {}", name_of(rule.key), name_of(offset->type.id)));
  }
  offset = checked(state, coerce(state, offset, {rule.offset}));
  ExprPtr moved = call_built_in(state, (edge == Edge::Preceding) != key.descending ? "-" : "+", {key.expr, offset});
  if (rule.widened != TypeId::Numeric && rule.widened != TypeId::Float8) return moved;
  // An infinite key that an infinite offset moves towards zero rules out no number.
  const auto number = [&](std::string_view text) { return coerce(state, untyped_constant(text), {rule.widened}); };
  SharedOperands shared(state.columns);
  moved = shared.share(std::move(moved));
  const ExprPtr cancels = make_and({make_compare(Comparison::Equal, moved, number("NaN")),
                                    make_compare(Comparison::NotEqual, key.expr, number("NaN"))});
  return shared.wrap(make_if(cancels, number(is_end != key.descending ? "Infinity" : "-Infinity"), moved));
}

}  // namespace

bool has_frame_clause(const PgQuery__WindowDef& window) { return (window.frame_options & explicit_frame) != 0; }

void bind_frame(Scope& scope, const PgQuery__WindowDef& window, WindowCall& call) {
  State& state = scope.state;
  WindowFrame& frame = call.frame;
  decode(window.frame_options, units, frame.unit);
  decode(window.frame_options, start_edges, frame.start.edge);
  decode(window.frame_options >> 1, start_edges, frame.end.edge);
  decode(window.frame_options, exclusions, frame.exclusion);
  if (frame.unit == Unit::Groups && call.order.empty()) {
    throw SqlError(SqlState::WindowingError, "GROUPS mode requires an ORDER BY clause");
  }
  const RangeRule* rule = nullptr;
  if (frame.unit == Unit::Range && (window.start_offset != nullptr || window.end_offset != nullptr)) {
    rule = &find_range_rule(call);
    widen_key(state, *rule, call.order);
  }
  auto bind_bound = [&](const Node* node, Edge edge, bool is_end) -> ExprPtr {
    if (node == nullptr) return nullptr;
    ExprPtr offset = bind_offset(scope, node);
    if (rule != nullptr) return move_key(state, call.order[0], *rule, edge, is_end, std::move(offset));
    return checked(state, coerce_argument(state, offset, bigint_type, "a window frame", start_of(node)));
  };
  call.start = bind_bound(window.start_offset, frame.start.edge, false);
  call.end = bind_bound(window.end_offset, frame.end.edge, true);
}

}  // namespace firn::sql::binding

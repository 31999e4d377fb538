// Calls of functions, aggregates and window functions.
#include <algorithm>

#include "common/error.hpp"
#include "common/types/type_info.hpp"
#include "sql/functions/strings/quoting.hpp"
#include "sql/inspect/names.hpp"
#include "sql/print/printer.hpp"

namespace firn::sql::printing {
namespace {

// The bits of WindowDef::frame_options.
namespace frame_bit {
constexpr int32_t is_given = 0x1;
constexpr int32_t rows = 0x4;
constexpr int32_t groups = 0x8;
constexpr int32_t between = 0x10;
// Each is for the frame's start, and the bit after it for its end.
constexpr int32_t unbounded_preceding = 0x20;
constexpr int32_t unbounded_following = 0x80;
constexpr int32_t current_row = 0x200;
constexpr int32_t preceding = 0x800;
constexpr int32_t exclude_current_row = 0x8000;
constexpr int32_t exclude_group = 0x10000;
constexpr int32_t exclude_ties = 0x20000;
}  // namespace frame_bit

// The standard's syntax for what the grammar turns into a call.
struct StandardCall {
  std::string_view function;
  size_t argument_count;
  std::string_view form;
};

constexpr StandardCall standard_calls[] = {
    {"timezone", 2, "({1} AT TIME ZONE {0})"},
    {"overlaps", 4, "(({0}, {1}) OVERLAPS ({2}, {3}))"},
    {"position", 2, "POSITION(({1}) IN ({0}))"},
    {"substring", 2, "SUBSTRING({0} FROM {1})"},
    {"substring", 3, "SUBSTRING({0} FROM {1} FOR {2})"},
    {"overlay", 3, "OVERLAY({0} PLACING {1} FROM {2})"},
    {"overlay", 4, "OVERLAY({0} PLACING {1} FROM {2} FOR {3})"},
    {"btrim", 1, "TRIM(BOTH FROM {0})"},
    {"btrim", 2, "TRIM(BOTH {1} FROM {0})"},
    {"ltrim", 1, "TRIM(LEADING FROM {0})"},
    {"ltrim", 2, "TRIM(LEADING {1} FROM {0})"},
    {"rtrim", 1, "TRIM(TRAILING FROM {0})"},
    {"rtrim", 2, "TRIM(TRAILING {1} FROM {0})"},
};

}  // namespace

std::optional<Piece> Printer::standard_call(const PgQuery__FuncCall& call) {
  if (call.funcformat != PG_QUERY__COERCION_FORM__COERCE_SQL_SYNTAX) return std::nullopt;
  const std::string_view name = string_of(FIRN_NODES(call, funcname).back());
  if (name == "extract") {
    const std::string_view field = string_of(call.args[0]);
    const bool is_word = quote_identifier(field) == field;
    return Piece{
        fmt::format("EXTRACT({} FROM {})", is_word ? std::string(field) : plain_literal(field), uncast(call.args[1])),
        Shape::Call};
  }
  if (name == "substring" && call.n_args == 3 && coercion_of(call.args[2]) &&
      coercion_of(call.args[2])->type.id == TypeId::Text) {
    return Piece{fmt::format("SUBSTRING({} SIMILAR {} ESCAPE {})", uncast(call.args[0]), uncast(call.args[1]),
                             uncast(call.args[2])),
                 Shape::Call};
  }
  for (const StandardCall& standard : standard_calls) {
    if (standard.function != name || standard.argument_count != call.n_args) continue;
    std::string texts[4];
    for (size_t i = 0; i < call.n_args; ++i) texts[i] = operand(bare(call.args[i]), name != "timezone");
    return Piece{fmt::format(fmt::runtime(standard.form), texts[0], texts[1], texts[2], texts[3]), Shape::Call};
  }
  return std::nullopt;
}

std::string Printer::function_name(const Node* node) const {
  const Names names = names_of(FIRN_NODES(*node->func_call, funcname));
  const QualifiedName name{names.size() > 1 ? std::string(names[names.size() - 2]) : "", std::string(names.back())};
  const ExprPtr& value = bound(node);
  RoutineRef routine = value && value->as<RoutineCall>() ? value->as<RoutineCall>()->routine : nullptr;
  const bool may_be_built_in = name.schema.empty() || name.schema == "pg_catalog";
  if (!routine && may_be_built_in && !find_functions(name.name).empty()) return quote_identifier(name.name);
  if (!routine) {
    const std::vector<RoutineRef> routines = source_.stored.catalog.find_routines(name, source_.stored.search_path);
    if (routines.empty())
      return (may_be_built_in ? "" : quote_identifier(name.schema) + '.') + quote_identifier(name.name);
    routine = routines[0];
  }
  return printed_name(source_.shown.catalog, place_routine(source_.shown, routine->id).value());
}

std::string Printer::argument(const Node* call, size_t place) {
  const Node* node = call->func_call->args[place];
  const ExprPtr& whole = bound(call);
  if (whole && whole->as<Cast>() && !FIRN_NODE_IS(node, A_CONST)) return uncast(node);
  const Function* function = whole && whole->as<FunctionCall>() ? whole->as<FunctionCall>()->function : nullptr;
  const bool takes_any = function != nullptr && !function->parameters.empty() &&
                         function->parameters[std::min(place, function->parameters.size() - 1)] == TypeId::Any;
  if (!takes_any) return expression(node);
  // A literal stays without a type.
  return FIRN_NODE_IS(node, A_CONST) ? literal(node, nullptr).text : uncast(node);
}

std::string Printer::aggregate_order(const PgQuery__FuncCall& call, std::span<const std::string> arguments) {
  std::vector<std::string> keys;
  for (const Node* item : FIRN_NODES(call, agg_order)) {
    const Node* node = item->sort_by->node;
    const std::string plain = key(node, {});
    std::string text = plain;
    // A column that is also the argument has been cast with it.
    if (!call.agg_within_group && call.n_args > 0 && uncast(call.args[0]) == plain && arguments[0] != plain) {
      text = source_.pretty ? '(' + arguments[0] + ')' : arguments[0];
    } else if (call.agg_within_group && expression(node) != uncast(node)) {
      text = '(' + expression(node) + ')';
    }
    keys.push_back(text + sort_direction(*item->sort_by));
  }
  return joined(keys);
}

Piece Printer::call(const Node* node) {
  const PgQuery__FuncCall& call = *node->func_call;
  if (std::optional<Piece> standard = standard_call(call)) return *standard;
  std::string name = function_name(node);
  if (name == "unnest" && call.n_args > 1) name = "UNNEST";
  std::vector<std::string> arguments;
  for (size_t i = 0; i < call.n_args; ++i) arguments.push_back(argument(node, i));
  if (call.func_variadic) arguments.back().insert(0, "VARIADIC ");
  std::string text = name + (call.agg_distinct ? "(DISTINCT " : "(") + (call.agg_star ? "*" : joined(arguments));
  if (call.n_agg_order > 0) {
    const std::string keys = aggregate_order(call, arguments);
    text += (call.agg_within_group ? ") WITHIN GROUP (ORDER BY " : " ORDER BY ") + keys;
  }
  text += ')';
  if (call.agg_filter != nullptr) text += " FILTER (WHERE " + uncast(call.agg_filter) + ')';
  if (call.over != nullptr)
    text += " OVER " + (*call.over->name != '\0' ? quote_identifier(call.over->name) : window(*call.over));
  return {text, Shape::Call};
}

std::string Printer::window(const PgQuery__WindowDef& definition) {
  std::vector<std::string> parts;
  if (*definition.refname != '\0') parts.push_back(quote_identifier(definition.refname));
  if (definition.n_partition_clause > 0)
    parts.push_back("PARTITION BY " + group_keys(FIRN_NODES(definition, partition_clause), {}));
  if (definition.n_order_clause > 0) parts.push_back("ORDER BY " + sort_keys(FIRN_NODES(definition, order_clause)));
  if ((definition.frame_options & frame_bit::is_given) != 0) parts.push_back(frame(definition));
  return '(' + joined(parts, " ") + ')';
}

std::string Printer::frame(const PgQuery__WindowDef& definition) {
  const auto has = [&](int32_t bit) { return (definition.frame_options & bit) != 0; };
  const auto edge = [&](int shift, const Node* offset) -> std::string {
    if (has(frame_bit::unbounded_preceding << shift)) return "UNBOUNDED PRECEDING";
    if (has(frame_bit::unbounded_following << shift)) return "UNBOUNDED FOLLOWING";
    if (has(frame_bit::current_row << shift)) return "CURRENT ROW";
    return uncast(offset) + (has(frame_bit::preceding << shift) ? " PRECEDING" : " FOLLOWING");
  };
  std::string text = has(frame_bit::rows) ? "ROWS " : has(frame_bit::groups) ? "GROUPS " : "RANGE ";
  text += has(frame_bit::between)
              ? "BETWEEN " + edge(0, definition.start_offset) + " AND " + edge(1, definition.end_offset)
              : edge(0, definition.start_offset);
  if (has(frame_bit::exclude_current_row)) text += " EXCLUDE CURRENT ROW";
  if (has(frame_bit::exclude_group)) text += " EXCLUDE GROUP";
  if (has(frame_bit::exclude_ties)) text += " EXCLUDE TIES";
  return text;
}

}  // namespace firn::sql::printing

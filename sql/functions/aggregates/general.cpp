// The general-purpose aggregates, and the entries of the window functions. Generated code computes those with an
// Intrinsic itself; their bodies serve windows and DISTINCT.
#include <algorithm>
#include <functional>

#include "common/types/type_info.hpp"
#include "sql/functions/aggregates/partial.hpp"
#include "sql/functions/datetime/arithmetic.hpp"
#include "sql/functions/numbers/checks.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

int64_t count_rows(Group<> group) { return std::ssize(group.rows); }

int64_t count(Group<Any> group) {
  return std::ranges::count_if(group.rows, [](const Value* row) { return !row[0].is_null; });
}

template <class T, class Combine>
std::optional<T> fold(const Group<T>& group, Combine combine) {
  std::optional<T> result;
  group.for_each([&](const T& value) { result = result ? static_cast<T>(combine(*result, value)) : value; });
  return result;
}

std::optional<Numeric> sum_bigints(Group<int64_t> group) {
  std::optional<Int128> sum;
  group.for_each([&](int64_t value) { sum = sum.value_or(0) + value; });
  return sum ? std::optional(Numeric::of_wide(group.arena, *sum, 0)) : std::nullopt;
}

std::optional<int64_t> sum_integers(Group<int64_t> group) {
  return fold(group, [](int64_t left, int64_t right) { return narrow<int64_t>(Int128{left} + right); });
}

std::optional<Numeric> sum_numerics(Group<Numeric> group) {
  return fold(group, [&](Numeric left, Numeric right) { return numeric::add(group.arena, left, right); });
}

template <class T, auto combine>
struct Fold {
  void add(Arena& arena, T value) { merge(arena, {value, 1}); }
  void merge(Arena&, const Fold& other) {
    if (other.count > 0) result = count > 0 ? combine(result, other.result) : other.result;
    count += other.count;
  }

  T result{};
  int64_t count = 0;
};

template <class T, auto combine>
std::optional<T> combine_all(Running<Fold<T, combine>> all) {
  return all.state.count > 0 ? std::optional(all.state.result) : std::nullopt;
}

template <class Float>
Float add_floats(Float left, Float right) {
  return checked_float(left + right, std::isinf(left) || std::isinf(right));
}

template <class T, std::optional<Numeric> (*sum)(Group<T>)>
std::optional<Numeric> average_exactly(Group<T> group) {
  const std::optional<Numeric> total = sum(group);
  return total ? numeric::divide(group.arena, *total, Numeric::of(count({group}))) : total;
}

std::optional<double> average_floats(Running<Fold<double, add_floats<double>>> all) {
  if (all.state.count == 0) return {};
  return all.state.result / static_cast<double>(all.state.count);
}

std::optional<Interval> average_intervals(Running<Fold<Interval, add_intervals>> all) {
  if (all.state.count == 0) return {};
  return divide_interval(all.state.result, static_cast<double>(all.state.count));
}

template <int direction>
std::optional<AnyElement> extremum(Group<AnyElement> group) {
  return fold(group, [](const AnyElement& best, const AnyElement& value) {
    return compare(value.type, best.datum, value.datum) * direction > 0 ? best : value;
  });
}

std::optional<AnyElement> any_value(Group<AnyElement> group) {
  return fold(group, [](const AnyElement& first, const AnyElement&) { return first; });
}

std::optional<std::string> join(Group<std::string_view, std::optional<std::string_view>> group) {
  std::optional<std::string> result;
  group.for_each([&](std::string_view text, std::optional<std::string_view> delimiter) {
    check_text_size((result ? result->append(delimiter.value_or("")) : result.emplace()).append(text).size());
  });
  return result;
}

// Over arrays, the result has one more dimension.
std::optional<Array> collect(Group<Argument> group) {
  if (group.rows.empty()) return {};
  const bool stacks = type_info(group.types[0]).element != TypeId::Invalid;
  std::vector<Value> elements;
  group.for_each([&](const Argument& value) {
    if (stacks && value.is_null) throw SqlError(SqlState::NullValueNotAllowed, "cannot accumulate null arrays");
    if (stacks && array_size(value.datum) == 0)
      throw SqlError(SqlState::ArraySubscriptError, "cannot accumulate empty arrays");
    elements.push_back(value_of(value));
  });
  return Array(make_array(group.types[0], elements, group.arena));
}

void add_sums(Registry& registry) {
  using enum TypeId;
  registry.add<sum_integers>("sum").intrinsic(Intrinsic::Sum).taking({Int2}).overload({Int4});
  registry.add<sum_bigints>("sum").intrinsic(Intrinsic::Sum);
  registry.add<sum_numerics>("sum").intrinsic(Intrinsic::Sum);
  registry.add<combine_all<float, add_floats<float>>>("sum").intrinsic(Intrinsic::Sum);
  registry.add<combine_all<double, add_floats<double>>>("sum").intrinsic(Intrinsic::Sum);
  registry.add<combine_all<firn::Interval, add_intervals>>("sum");
  registry.add<average_exactly<int64_t, sum_bigints>>("avg")
      .intrinsic(Intrinsic::Average)
      .overload({Int2})
      .overload({Int4});
  registry.add<average_exactly<firn::Numeric, sum_numerics>>("avg").intrinsic(Intrinsic::Average);
  registry.add<average_floats>("avg").intrinsic(Intrinsic::Average).overload({Float4});
  registry.add<average_intervals>("avg");
}

}  // namespace

const Function& ranked_value(bool descending) {
  static const auto named = [](std::string_view name) {
    return Function{.name = name,
                    .kind = Function::Kind::Aggregate,
                    .parameters = {TypeId::AnyElement, TypeId::Int4},
                    .result = TypeId::AnyElement,
                    .may_return_null = true};
  };
  static const Function functions[] = {named("nth_least"), named("nth_greatest")};
  return functions[descending ? 1 : 0];
}

void add_general_aggregates(Registry& registry) {
  add_sums(registry);
  registry.add<count_rows>("count").intrinsic(Intrinsic::CountRows);
  registry.add<count>("count").intrinsic(Intrinsic::Count);
  registry.add<extremum<-1>>("min").intrinsic(Intrinsic::Minimum);
  registry.add<extremum<1>>("max").intrinsic(Intrinsic::Maximum);
  registry.add<combine_all<bool, std::logical_and<>{}>>("bool_and").intrinsic(Intrinsic::Minimum).alias("every");
  registry.add<combine_all<bool, std::logical_or<>{}>>("bool_or").intrinsic(Intrinsic::Maximum);
  for (const TypeId type : {TypeId::Int2, TypeId::Int4, TypeId::Int8}) {
    registry.add<combine_all<int64_t, std::bit_and<>{}>>("bit_and").taking({type}).returning(type);
    registry.add<combine_all<int64_t, std::bit_or<>{}>>("bit_or").taking({type}).returning(type);
    registry.add<combine_all<int64_t, std::bit_xor<>{}>>("bit_xor").taking({type}).returning(type);
  }
  registry.add<any_value>("any_value");
  registry.add<join>("string_agg").overload({TypeId::Bytea, TypeId::Bytea}).returning(TypeId::Bytea);
  registry.add<collect>("array_agg");
}

void add_window_functions(Registry& registry) {
  using enum TypeId;
  const auto add = [&](std::string_view name, Intrinsic intrinsic, TypeId result, std::vector<TypeId> parameters = {}) {
    const bool may_return_null = !parameters.empty();
    registry.add(name, {.kind = Function::Kind::Window,
                        .parameters = std::move(parameters),
                        .result = result,
                        .strict = false,
                        .may_return_null = may_return_null,
                        .intrinsic = intrinsic});
  };
  add("row_number", Intrinsic::RowNumber, Int8);
  add("rank", Intrinsic::Rank, Int8);
  add("dense_rank", Intrinsic::DenseRank, Int8);
  add("percent_rank", Intrinsic::PercentRank, Float8);
  add("cume_dist", Intrinsic::CumeDist, Float8);
  add("ntile", Intrinsic::Ntile, Int4, {Int4});
  add("first_value", Intrinsic::FirstValue, AnyElement, {AnyElement});
  add("last_value", Intrinsic::LastValue, AnyElement, {AnyElement});
  add("nth_value", Intrinsic::NthValue, AnyElement, {AnyElement, Int4});
  for (const auto& [name, intrinsic] : {std::pair{"lag", Intrinsic::Lag}, {"lead", Intrinsic::Lead}}) {
    add(name, intrinsic, AnyElement, {AnyElement});
    add(name, intrinsic, AnyElement, {AnyElement, Int4});
    add(name, intrinsic, AnyElement, {AnyElement, Int4, AnyElement});
  }
}

}  // namespace firn::sql

// Derives from a body's C++ signature both its catalog entry and the uniform entry point that generated code calls.
// Only registry.hpp uses this.
#pragma once

#include <utility>

#include "sql/functions/signature.hpp"

namespace firn::sql::adapter {

// What a signature says about one parameter or result column.
struct Slot {
  TypeId type = TypeId::Invalid;  // Invalid for a parameter that the engine supplies.
  bool nullable = false;
  bool variadic = false;
  Volatility volatility = Volatility::Immutable;
};

template <class T>
inline constexpr Slot slot_of{SqlType<T>::id, is_nullable<T>};

template <class T>
struct Parameter {
  static constexpr Slot slot = slot_of<T>;
  static T get(const Call& call, size_t position) { return read_argument<T>(call.arguments[position]); }
};
template <class T>
struct Parameter<const T&> : Parameter<T> {};

template <class T>
struct Parameter<Variadic<T>> {
  static constexpr Slot slot{SqlType<T>::id, is_nullable<T>, true};
  static Variadic<T> get(const Call& call, size_t position) { return {call.arguments.subspan(position)}; }
};

template <>
struct Parameter<AnyArguments> {
  static constexpr Slot slot{TypeId::Any, true, true};
  static AnyArguments get(const Call& call, size_t position) { return call.arguments.subspan(position); }
};

template <>
struct Parameter<Arena&> {
  static constexpr Slot slot{};
  static Arena& get(const Call& call, size_t) { return call.arena; }
};

template <>
struct Parameter<Interrupts> {
  static constexpr Slot slot{};
  static Interrupts get(const Call& call, size_t) { return Interrupts(call.environment); }
};

template <>
struct Parameter<const FormatSettings&> {
  static constexpr Slot slot{.volatility = Volatility::Stable};
  static const FormatSettings& get(const Call& call, size_t) { return call.environment.format(); }
};

template <>
struct Parameter<const Environment&> {
  static constexpr Slot slot{.volatility = Volatility::Stable};
  static const Environment& get(const Call& call, size_t) { return call.environment; }
};

template <>
struct Parameter<Environment&> {
  static constexpr Slot slot{.volatility = Volatility::Volatile};
  static Environment& get(const Call& call, size_t) { return call.environment; }
};

// Whether an argument is NULL whose parameter does not allow that.
bool has_unwanted_null(std::span<const Slot> slots, std::span<const Argument> arguments);

// The parameters that the engine supplies come before those of SQL.
template <class... P>
struct Parameters {
  static constexpr Slot slots[] = {Parameter<P>::slot..., {}};
  static constexpr size_t supplied = ((Parameter<P>::slot.type == TypeId::Invalid) + ... + 0);
  static constexpr std::span<const Slot> all{slots, sizeof...(P)};

  // The caller checks for a strict function.
  static bool skips(const Call& call) {
    return (Parameter<P>::slot.nullable || ...) && has_unwanted_null(all.subspan(supplied), call.arguments);
  }
  template <auto body, size_t... i, class... Leading>
  static auto apply(const Call& call, std::index_sequence<i...>, Leading... leading) {
    return body(leading..., Parameter<P>::get(call, i - supplied)...);
  }
};

Function describe(Function::Kind kind, std::span<const Slot> parameters, std::span<const Slot> results);

template <auto body, class R, class... P>
Function describe(R (*)(P...)) {
  Function function = describe(Function::Kind::Scalar, Parameters<P...>::all, {&slot_of<R>, 1});
  function.scalar = [](const Call& call) {
    if (Parameters<P...>::skips(call)) return Value::null();
    return write_result(Parameters<P...>::template apply<body>(call, std::index_sequence_for<P...>()), call.arena);
  };
  return function;
}

template <auto body, class... Columns, class... P>
Function describe(void (*)(Rows<Columns...>, P...)) {
  static constexpr Slot columns[] = {slot_of<Columns>...};
  Function function = describe(Function::Kind::SetReturning, Parameters<P...>::all, columns);
  function.set_returning = [](const Call& call, RowSink& sink) {
    if (Parameters<P...>::skips(call)) return;
    Parameters<P...>::template apply<body>(call, std::index_sequence_for<P...>(), Rows<Columns...>(call, sink));
  };
  return function;
}

template <auto body, class R, class... Columns>
Function describe(R (*)(Group<Columns...>)) {
  Function function = describe(Function::Kind::Aggregate, Parameters<Columns...>::all, {&slot_of<R>, 1});
  function.aggregate = [](const AggregateCall& call) { return write_result(body({call}), call.arena); };
  return function;
}

template <auto body, class R, class State, class... Columns>
Function describe_running(void (State::*)(Arena&, Columns...)) {
  static_assert(std::is_trivially_destructible_v<State> && alignof(State) <= 8);
  static constexpr RunningAggregate running{
      sizeof(State), [](void* state) { new (state) State(); },
      [](void* state, Arena& arena, const Value* row, const TypeId* types) {
        visit_row<Columns...>(row, types,
                              [&](Columns... values) { static_cast<State*>(state)->add(arena, values...); });
      },
      [](void* state, Arena& arena, const void* other) {
        static_cast<State*>(state)->merge(arena, *static_cast<const State*>(other));
      },
      [](const void* state, Arena& arena) {
        return write_result(body({*static_cast<const State*>(state), arena}), arena);
      }};
  Function function = describe(Function::Kind::Aggregate, Parameters<Columns...>::all, {&slot_of<R>, 1});
  function.running = &running;
  function.aggregate = [](const AggregateCall& call) {
    State state;
    Group<Columns...>{call}.for_each([&](Columns... values) { state.add(call.arena, values...); });
    return running.finish(&state, call.arena);
  };
  return function;
}

template <auto body, class R, class State>
Function describe(R (*)(Running<State>)) {
  return describe_running<body, R>(&State::add);
}

}  // namespace firn::sql::adapter

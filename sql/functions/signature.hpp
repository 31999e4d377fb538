// The C++ types that a function's body may take and return, and the SQL type that each stands for. SqlType<T> has the
// type's `id`, `read` if T can be a parameter, and `write` if it can be a result.
#pragma once

#include <optional>
#include <string>

#include "common/error.hpp"
#include "common/ids.hpp"
#include "common/types/array.hpp"
#include "common/types/datetime/datetime.hpp"
#include "common/types/numeric/numeric.hpp"
#include "sql/functions/function.hpp"

namespace firn::sql {

// Held like Base, but of another SQL type.
template <TypeId id, class Base>
struct As : Base {
  As(Base base) : Base(std::move(base)) {}  // NOLINT(google-explicit-constructor): bodies return a plain Base.
};

// A value whose type only the call knows.
struct AnyElement {
  Datum datum;
  TypeId type = TypeId::Invalid;
};
struct Void {};
enum class Oid : uint32_t {};
using Any = As<TypeId::Any, AnyElement>;
using Padded = As<TypeId::Char, std::string_view>;
using Name = As<TypeId::Name, std::string>;
using Bytea = As<TypeId::Bytea, std::string_view>;
using OwnedBytea = As<TypeId::Bytea, std::string>;
using IntArray = As<TypeId{1007}, Array>;
using TextArray = As<TypeId{1009}, Array>;

// Throws 54000 if no text can be that long.
void check_text_size(size_t size_bytes);
Datum copy_text(Arena& arena, std::string_view text);

template <class T>
struct SqlType;

template <TypeId type, class T>
struct IntegralType {
  static constexpr TypeId id = type;
  static T read(const Datum& datum, TypeId) { return static_cast<T>(datum.low); }
  static Datum write(T value, Arena&) { return {static_cast<int64_t>(value)}; }
};

template <TypeId type, class T>
struct FloatType {
  static constexpr TypeId id = type;
  static T read(const Datum& datum, TypeId) { return static_cast<T>(datum.as_double()); }
  static Datum write(T value, Arena&) { return Datum::of_double(value); }
};

template <TypeId type, class T>
struct WrapperType {
  static constexpr TypeId id = type;
  static T read(const Datum& datum, TypeId) { return T(datum); }
  static Datum write(const T& value, Arena&) { return value.datum(); }
};

// clang-format off
template <> struct SqlType<bool> : IntegralType<TypeId::Bool, bool> {};
template <> struct SqlType<int8_t> : IntegralType<TypeId::InternalChar, int8_t> {};
template <> struct SqlType<int16_t> : IntegralType<TypeId::Int2, int16_t> {};
template <> struct SqlType<int32_t> : IntegralType<TypeId::Int4, int32_t> {};
template <> struct SqlType<int64_t> : IntegralType<TypeId::Int8, int64_t> {};
template <> struct SqlType<Oid> : IntegralType<TypeId::Oid, Oid> {};
template <> struct SqlType<Date> : IntegralType<TypeId::Date, Date> {};
template <> struct SqlType<Time> : IntegralType<TypeId::Time, Time> {};
template <> struct SqlType<Timestamp> : IntegralType<TypeId::Timestamp, Timestamp> {};
template <> struct SqlType<TimestampTz> : IntegralType<TypeId::TimestampTz, TimestampTz> {};
template <> struct SqlType<float> : FloatType<TypeId::Float4, float> {};
template <> struct SqlType<double> : FloatType<TypeId::Float8, double> {};
template <> struct SqlType<Numeric> : WrapperType<TypeId::Numeric, Numeric> {};
template <> struct SqlType<Array> : WrapperType<TypeId::AnyArray, Array> {};
// clang-format on

template <>
struct SqlType<Interval> : WrapperType<TypeId::Interval, Interval> {
  static Interval read(const Datum& datum, TypeId) { return Interval::of(datum); }
};

// A returned view has to lie in an argument, in the arena or in static data.
template <>
struct SqlType<std::string_view> {
  static constexpr TypeId id = TypeId::Text;
  static std::string_view read(const Datum& datum, TypeId) { return Text::view_of(datum); }
  static Datum write(std::string_view text, Arena&) { return Text(text).datum(); }
};

template <>
struct SqlType<std::string> {
  static constexpr TypeId id = TypeId::Text;
  static Datum write(const std::string& text, Arena& arena) { return copy_text(arena, text); }
};

template <>
struct SqlType<AnyElement> {
  static constexpr TypeId id = TypeId::AnyElement;
  static AnyElement read(const Datum& datum, TypeId type) { return {datum, type}; }
  static Datum write(const AnyElement& value, Arena&) { return value.datum; }
};

template <>
struct SqlType<Void> {
  static constexpr TypeId id = TypeId::Void;
  static Datum write(Void, Arena&) { return {}; }
};

template <TypeId type, class Base>
struct SqlType<As<type, Base>> : SqlType<Base> {
  static constexpr TypeId id = type;
};

template <class T>
struct SqlType<std::optional<T>> : SqlType<T> {};

// An anyelement that may be NULL. Unlike an empty optional, it still knows its type.
template <>
struct SqlType<Argument> {
  static constexpr TypeId id = TypeId::AnyElement;
};

// An anyelement result that may be NULL.
template <>
struct SqlType<Value> : SqlType<Argument> {};

template <class T>
inline constexpr bool is_nullable = std::is_same_v<T, Argument> || std::is_same_v<T, Value>;
template <class T>
inline constexpr bool is_nullable<std::optional<T>> = true;

// A view of a short text points into `datum`.
template <class T>
T read_value(const Datum& datum, bool is_null, TypeId type) {
  if constexpr (std::is_same_v<T, Argument>) {
    return {datum, is_null, type};
  } else if constexpr (is_nullable<T>) {
    return is_null ? T() : T(SqlType<T>::read(datum, type));
  } else {
    return SqlType<T>::read(datum, type);
  }
}

template <class T>
T read_argument(const Argument& argument) {
  return read_value<T>(argument.datum, argument.is_null, argument.type);
}

template <class T>
Value write_result(const T& result, Arena& arena) {
  if constexpr (std::is_same_v<T, Value>) {
    return result;
  } else if constexpr (is_nullable<T>) {
    return result ? write_result(*result, arena) : Value::null();
  } else {
    return {SqlType<T>::write(result, arena)};
  }
}

inline Value value_of(const Argument& argument) { return {argument.datum, argument.is_null}; }

// As the last parameter: one or more arguments of type T.
template <class T>
struct Variadic {
  std::span<const Argument> arguments;

  size_t size() const { return arguments.size(); }
  T operator[](size_t index) const { return read_argument<T>(arguments[index]); }
};
// VARIADIC "any": arguments of any types, which may be NULL.
using AnyArguments = std::span<const Argument>;

// Lets a long loop notice a cancellation, without making its function depend on the session.
class Interrupts {
 public:
  explicit Interrupts(const Environment& environment) : environment_(environment) {}
  // For each step that takes at most a microsecond or so.
  void poll() {
    if (++steps_ % 1024 == 0) environment_.check_interrupts();
  }

 private:
  const Environment& environment_;
  uint32_t steps_ = 0;
};

// The first parameter of a set-returning function.
template <class... Columns>
class Rows {
 public:
  Rows(const Call& call, RowSink& sink) : arena_(call.arena), sink_(sink), interrupts_(call.environment) {}

  void emit(const Columns&... columns) {
    interrupts_.poll();
    const Value row[] = {write_result(columns, arena_)...};
    sink_.emit(row);
  }

 private:
  Arena& arena_;
  RowSink& sink_;
  Interrupts interrupts_;
};

// Calls `visit` with the columns of the row, unless one is NULL that is not nullable.
template <class... Columns, class Visitor>
void visit_row(const Value* row, const TypeId* types, Visitor&& visit) {
  [&]<size_t... i>(std::index_sequence<i...>) {
    if (((row[i].is_null && !is_nullable<Columns>) || ...)) return;
    visit(read_value<Columns>(row[i].datum, row[i].is_null, types[i])...);
  }(std::index_sequence_for<Columns...>());
}

// The only parameter of an aggregate: the rows of a group, whose columns are the aggregate's arguments.
template <class... Columns>
struct Group : AggregateCall {
  template <class Visitor>
  void for_each(Visitor visit) const {
    Interrupts interrupts(environment);
    for (const Value* row : rows) {
      interrupts.poll();
      visit_row<Columns...>(row, types.data(), visit);
    }
  }
};

// In place of a Group, for an aggregate that keeps no rows. The State has add(Arena&, arguments...) for each row, and
// merge(Arena&, const State&) for what another worker has gathered.
template <class State>
struct Running {
  const State& state;
  Arena& arena;
};

}  // namespace firn::sql

// The built-in functions, operators, casts and aggregates. Each has one C++ body, which generated code calls and the
// optimizer uses to fold constants. Everything here is immutable and lives as long as the process.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/ids.hpp"
#include "common/types/format_settings.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn::sql {

class Concurrency;

class Inspector;

// The session on whose behalf a function runs. Workers of a parallel query call the const members at the same time; a
// function that calls any other has to be Volatile.
class Environment {
 public:
  virtual const FormatSettings& format() const = 0;
  virtual int64_t statement_start() const = 0;
  virtual std::string database_name() const = 0;
  virtual std::string user_name() const = 0;
  virtual std::vector<std::string> existing_search_path() const = 0;
  virtual int32_t backend_pid() const = 0;
  virtual std::optional<std::string> setting(std::string_view name) const = 0;
  virtual const Inspector& inspector() const = 0;
  // Throws if the statement has to stop. Call it every few milliseconds in a long loop.
  virtual void check_interrupts() const = 0;

  virtual void set_setting(std::string_view name, std::string_view value, bool local) = 0;
  virtual int64_t next_value(ObjectId sequence) = 0;
  virtual int64_t current_value(std::optional<ObjectId> sequence) = 0;  // Without one: lastval().
  virtual void set_value(ObjectId sequence, int64_t value, bool called) = 0;
  // The state of random(); zero until it is seeded.
  uint64_t& random_state() { return random_state_; }

  Concurrency* concurrency = nullptr;  // Set wherever a Volatile function can run.

 protected:
  ~Environment() = default;

 private:
  uint64_t random_state_ = 0;
};

struct Argument {
  Datum datum;
  bool is_null;
  TypeId type;  // The actual type, for polymorphic functions.
};

// A result may refer to the arena, to static data, or to the out-of-line bytes of an argument.
struct Call {
  Arena& arena;
  Environment& environment;
  std::span<const Argument> arguments;
};

// Receives the rows of a set-returning function, and copies them.
class RowSink {
 public:
  virtual void emit(const Value* row) = 0;

 protected:
  ~RowSink() = default;
};

// The rows of one group, already filtered, made distinct and ordered as the query asks. NULLs are still among them.
struct AggregateCall {
  Arena& arena;
  Environment& environment;
  std::span<const TypeId> types;
  std::span<const Value* const> rows;
};

// An aggregate that needs only a state of a fixed size, not its group's rows. The state is aligned to eight bytes.
struct RunningAggregate {
  uint32_t state_bytes;
  void (*start)(void* state);
  void (*add)(void* state, Arena& arena, const Value* row, const TypeId* types);
  void (*merge)(void* state, Arena& arena, const void* other);
  Value (*finish)(const void* state, Arena& arena);
};

enum class Volatility : uint8_t { Immutable, Stable, Volatile };

// Marks a function whose common case generated code computes inline; the body still serves the rest and raises the
// errors. The optimizer recognises functions by this mark too, never by name.
enum class Intrinsic : uint8_t {
  None,
  // On integers, floats or numerics, with all arguments of the result's kind.
  Add,
  Subtract,
  Multiply,
  Divide,
  Modulo,
  Negate,
  Convert,    // A cast among integers, floats and numeric.
  Like,       // (string, pattern), case-sensitive, with backslash as the escape.
  Substring,  // (text, start, count).
  CodePoint,  // Of a text's first character.
  Unpad,      // The cast from char(n) to text.
  Element,    // (array, subscripts...).
  Series,     // Of integers: (start, stop) or (start, stop, step).
  // These call their body, unless a routine assigns the result to the variable that is their first argument.
  Concatenate,    // Of a text or bytea, and anything.
  AppendElement,  // (array, element).
  AssignElement,  // (array, element, subscripts...).
  // Aggregates. Sum and Average only over integers, floats and numerics.
  CountRows,
  Count,
  Sum,
  Average,
  Minimum,  // Also bool_and.
  Maximum,  // Also bool_or.
  // Window functions, which have no body.
  RowNumber,
  Rank,
  DenseRank,
  PercentRank,
  CumeDist,
  Ntile,
  Lag,
  Lead,
  FirstValue,
  LastValue,
  NthValue,
};

// Whether the intrinsic is arithmetic, and so costs about one instruction.
constexpr bool is_arithmetic(Intrinsic intrinsic) {
  return intrinsic >= Intrinsic::Add && intrinsic <= Intrinsic::Convert;
}

// Whether a scalar function with this mark costs a call of its body.
constexpr bool calls_body(Intrinsic intrinsic) {
  return intrinsic == Intrinsic::None || (intrinsic >= Intrinsic::Concatenate && intrinsic <= Intrinsic::AssignElement);
}

struct Function {
  enum class Kind : uint8_t { Scalar, SetReturning, Aggregate, Window };
  struct Output {
    std::string_view name;
    TypeId type;
  };

  std::string_view name;  // An operator is a function named by its symbol; a prefix operator has one parameter.
  Kind kind = Kind::Scalar;
  std::vector<TypeId> parameters;
  std::vector<std::string_view> parameter_names;  // Empty if arguments cannot be passed by name.
  std::vector<std::string_view> defaults;         // For the last parameters, each in the text form of its type.
  TypeId result = TypeId::Invalid;                // Record if `outputs` lists several columns.
  std::vector<Output> outputs;
  bool variadic = false;         // The last parameter stands for one or more arguments.
  bool strict = true;            // NULL in, NULL out (or no rows), without calling the body.
  bool may_return_null = false;  // Even when no argument is NULL.
  Volatility volatility = Volatility::Immutable;
  Intrinsic intrinsic = Intrinsic::None;

  Value (*scalar)(const Call&) = nullptr;
  void (*set_returning)(const Call&, RowSink&) = nullptr;
  Value (*aggregate)(const AggregateCall&) = nullptr;
  const RunningAggregate* running = nullptr;  // Gives the same results as `aggregate`.
};

// All overloads of a name or operator symbol. The six comparisons are not among them: they exist for every ordered
// type.
std::span<const Function* const> find_functions(std::string_view name);

// Casts too, under the name of their result.
std::vector<const Function*> all_functions();

// nextval() for an identity column, which needs no privilege on its sequence. No name leads to it.
const Function& next_identity_value();

struct CastRule {
  enum class Context : uint8_t { Implicit, Assignment, Explicit };
  Context context;
  const Function* function;  // Null if the Datum stays as it is.
};

// As in pg_cast. Casts through text, between arrays and of unknown literals follow general rules and are not listed.
const CastRule* find_cast(TypeId from, TypeId to);

}  // namespace firn::sql

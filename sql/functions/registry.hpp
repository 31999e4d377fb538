// Where built-in functions are declared. A function is its body plus one line:
//
//   std::string repeat(std::string_view text, int32_t count);
//   registry.add<repeat>("repeat");
//
// The signature (see signature.hpp) supplies the rest:
// - An optional parameter accepts NULL; a NULL for any other makes the result NULL. An optional result may be NULL.
// - Leading parameters of type Arena& or Interrupts are supplied by the engine. So are const FormatSettings& and
//   const Environment&, which make the function Stable, and Environment&, which makes it Volatile.
// - A body that takes Rows first returns a set, and one that takes a Group or a Running state is an aggregate.
#pragma once

#include <deque>
#include <initializer_list>

#include "sql/functions/adapter.hpp"

namespace firn::sql {

class Registry {
 public:
  // Amends the function that was just added.
  class Entry {
   public:
    Entry(Registry& registry, Function& function) : registry_(registry), function_(function) {}

    Entry intrinsic(Intrinsic intrinsic) const;
    Entry volatility(Volatility volatility) const;
    // Names the columns of a set-returning function.
    Entry columns(std::initializer_list<std::string_view> names) const;
    Entry named(std::initializer_list<std::string_view> parameter_names) const;
    // For the last parameters, as text.
    Entry defaults(std::initializer_list<std::string_view> values) const;
    // Declares other types than the signature's, whose Datums the body can read and write just as well.
    Entry taking(std::initializer_list<TypeId> parameters) const;
    Entry returning(TypeId result) const;
    // Each of these adds a copy, and returns the entry of that.
    Entry alias(std::string_view name) const;
    Entry overload(std::initializer_list<TypeId> parameters) const;
    // Makes it the cast from its first parameter to its result, named after the result's type. A second parameter
    // gets the modifier of that type.
    Entry cast(CastRule::Context context) const;

   private:
    Registry& registry_;
    Function& function_;
  };

  struct Cast {
    TypeId from;
    TypeId to;
    CastRule rule;
  };

  template <auto body>
  Entry add(std::string_view name) {
    return add(name, adapter::describe<body>(body));
  }
  template <auto body>
  Entry add_cast(CastRule::Context context) {
    return add<body>({}).cast(context);
  }
  Entry add(std::string_view name, Function function);
  // A cast that leaves the Datum as it is.
  void add_relabel(TypeId from, TypeId to, CastRule::Context context);

  // For a name that is put together.
  std::string_view keep_name(std::string name) { return names_.emplace_back(std::move(name)); }

  const std::deque<Function>& functions() const { return functions_; }
  const std::vector<Cast>& casts() const { return casts_; }

 private:
  std::deque<Function> functions_;
  std::vector<Cast> casts_;
  std::deque<std::string> names_;
};

}  // namespace firn::sql

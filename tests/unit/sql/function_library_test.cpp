#include <algorithm>

#include <catch2/catch.hpp>

#include "common/types/type_info.hpp"
#include "sql/functions/function.hpp"

namespace firn::sql {
namespace {

const Function& overload(std::string_view name, const std::vector<TypeId>& parameters) {
  const auto candidates = find_functions(name);
  const auto matches = [&](const Function* function) { return function->parameters == parameters; };
  REQUIRE(std::ranges::count_if(candidates, matches) == 1);
  return **std::ranges::find_if(candidates, matches);
}

TEST_CASE("a body's signature makes its catalog entry") {
  const Function& repeat = overload("repeat", {TypeId::Text, TypeId::Int4});
  CHECK(repeat.result == TypeId::Text);
  CHECK(repeat.strict);
  CHECK_FALSE(repeat.may_return_null);
  CHECK(repeat.volatility == Volatility::Immutable);

  const Function& concat = overload("concat", {TypeId::Any});
  CHECK(concat.variadic);
  CHECK_FALSE(concat.strict);
  CHECK(concat.volatility == Volatility::Stable);

  CHECK(overload("nextval", {TypeId::RegClass}).volatility == Volatility::Volatile);
  CHECK(overload("array_length", {TypeId::AnyArray, TypeId::Int4}).may_return_null);
  CHECK(overload("unnest", {TypeId::AnyArray}).kind == Function::Kind::SetReturning);
  CHECK(overload("count", {}).kind == Function::Kind::Aggregate);
}

TEST_CASE("arithmetic on two integers of any widths is intrinsic and gives the wider") {
  const TypeId integers[] = {TypeId::Int2, TypeId::Int4, TypeId::Int8};
  for (int left = 0; left < 3; ++left) {
    for (int right = 0; right < 3; ++right) {
      const Function& product = overload("*", {integers[left], integers[right]});
      CHECK(product.result == integers[std::max(left, right)]);
      CHECK(product.intrinsic == Intrinsic::Multiply);
    }
  }
}

TEST_CASE("each cast's function goes from its source to its target") {
  for (const TypeInfo& from : all_types()) {
    for (const TypeInfo& to : all_types()) {
      const CastRule* rule = find_cast(from.id, to.id);
      if (rule == nullptr || rule->function == nullptr) continue;
      CHECK(rule->function->parameters.front() == from.id);
      CHECK(rule->function->result == to.id);
    }
  }
  CHECK(find_cast(TypeId::Int4, TypeId::Numeric)->context == CastRule::Context::Implicit);
  CHECK(find_cast(TypeId::Float8, TypeId::Numeric)->context == CastRule::Context::Assignment);
  CHECK(find_cast(TypeId::Date, TypeId::Int4) == nullptr);
}

}  // namespace
}  // namespace firn::sql

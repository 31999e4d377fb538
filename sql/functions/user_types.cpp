// The functions of enums, and what the binder calls to enforce domains.
#include "common/types/user_types.hpp"

#include "common/types/type_info.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

std::span<const int64_t> keys_of_enum(const FormatSettings& format, TypeId type) {
  return user_types_of(format).labels(type).keys;
}

template <bool last>
AnyElement enum_end(const FormatSettings& format, Argument witness) {
  const std::span<const int64_t> keys = keys_of_enum(format, witness.type);
  if (!keys.empty()) return {{last ? keys.back() : keys.front()}};
  throw SqlError(SqlState::ObjectNotInPrerequisiteState, "enum {} contains no values",
                 type_name({witness.type}, format.user_types));
}

// NULL stands for that end of the enum.
Array enum_between(Arena& arena, const FormatSettings& format, Argument from, Argument to) {
  std::vector<Value> values;
  for (const int64_t key : keys_of_enum(format, from.type)) {
    if ((from.is_null || key >= from.datum.low) && (to.is_null || key <= to.datum.low)) values.push_back({{key}});
  }
  return Array::make(arena, from.type, values);
}

Array enum_range(Arena& arena, const FormatSettings& format, Argument witness) {
  witness.is_null = true;
  return enum_between(arena, format, witness, witness);
}

// Both return true or throw.
bool require_domain_value(bool is_null, std::string_view domain) {
  if (is_null) throw SqlError(SqlState::NotNullViolation, "domain {} does not allow null values", domain);
  return true;
}

bool require_domain_check(std::optional<bool> holds, std::string_view domain, std::string_view constraint) {
  if (holds.value_or(true)) return true;
  SqlError error(SqlState::CheckViolation, "value for domain {} violates check constraint \"{}\"", domain, constraint);
  error.diagnostic().constraint = constraint;
  throw SqlError(std::move(error));
}

Value after_checks(Argument value, std::optional<bool>) { return value_of(value); }

}  // namespace

void add_user_type_functions(Registry& registry) {
  using enum TypeId;
  registry.add<enum_end<false>>("enum_first").taking({AnyEnum});
  registry.add<enum_end<true>>("enum_last").taking({AnyEnum});
  registry.add<enum_range>("enum_range").taking({AnyEnum});
  registry.add<enum_between>("enum_range").taking({AnyEnum, AnyEnum});
  registry.add<require_domain_value>("require_domain_value");
  registry.add<require_domain_check>("require_domain_check");
  registry.add<after_checks>("after_domain_checks");
}

}  // namespace firn::sql

#include "common/types/user_types.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/types/type_info.hpp"

namespace firn {

const UserTypes& user_types_of(const FormatSettings& format) {
  if (format.user_types == nullptr) throw not_supported("a value of a user-defined type in this place");
  return *format.user_types;
}

int64_t parse_enum(TypeId type, std::string_view label, const FormatSettings& format) {
  const EnumLabels labels = user_types_of(format).labels(type);
  const auto found = std::ranges::find(labels.names, label);
  if (found != labels.names.end()) return labels.keys[found - labels.names.begin()];
  throw SqlError(SqlState::InvalidTextRepresentation, "invalid input value for enum {}: \"{}\"",
                 type_name({type}, format.user_types), label);
}

void append_enum(TypeId type, int64_t key, const FormatSettings& format, std::string& out) {
  if (format.user_types == nullptr) {
    out += fmt::format("#{}", key);
    return;
  }
  const EnumLabels labels = format.user_types->labels(type);
  const auto found = std::ranges::lower_bound(labels.keys, key);
  if (found == labels.keys.end() || *found != key) {
    throw SqlError(SqlState::InvalidBinaryRepresentation, "a value of enum {} has no label",
                   type_name({type}, format.user_types));
  }
  out += labels.names[found - labels.keys.begin()];
}

}  // namespace firn

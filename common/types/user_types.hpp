// What only a catalog knows about the types that users define: names, labels and attributes. Reading and printing
// values needs it; storing, comparing and hashing them does not. Any thread may call, and results stay valid until the
// statement ends.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/types/format_settings.hpp"
#include "common/types/type.hpp"

namespace firn {

// An enum's value is the key of its label. Keys ascend with wide gaps, so a new label fits between two others and no
// stored value has to change.
struct EnumLabels {
  std::span<const std::string> names;
  std::span<const int64_t> keys;
};

struct Attribute {
  std::string_view name;
  Type type;
};

class UserTypes {
 public:
  // Quoted, and with its schema if the search path does not find it. Nothing if there is no such type.
  virtual std::optional<std::string> name(TypeId type) const = 0;
  // Both throw 42704 if there is no such type.
  virtual EnumLabels labels(TypeId type) const = 0;
  virtual std::vector<Attribute> attributes(TypeId type) const = 0;

 protected:
  ~UserTypes() = default;
};

// Throws 0A000 if the settings have none.
const UserTypes& user_types_of(const FormatSettings& format);

// Throws 22P02 if the enum has no such label.
int64_t parse_enum(TypeId type, std::string_view label, const FormatSettings& format);
void append_enum(TypeId type, int64_t key, const FormatSettings& format, std::string& out);

}  // namespace firn

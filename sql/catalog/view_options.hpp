// Reads ViewDef::options.
#pragma once

#include <string_view>

#include "sql/catalog/objects.hpp"

namespace firn::sql {

// Empty if it is not set. A boolean is "true" or "false".
inline std::string_view view_option(const ViewDef& view, std::string_view name) {
  for (const std::string_view option : view.options) {
    if (option.substr(0, option.find('=')) == name) return option.substr(name.size() + 1);
  }
  return {};
}

}  // namespace firn::sql

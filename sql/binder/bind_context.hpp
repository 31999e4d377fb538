#pragma once

#include <span>
#include <string>

#include "common/types/format_settings.hpp"
#include "sql/catalog/system_view.hpp"

namespace firn::sql {

// All that the meaning of a statement depends on, besides its text.
struct BindContext {
  const Catalog& catalog;
  std::span<const SystemViewDef> system_views;
  std::span<const std::string> search_path;
  std::string_view database_name;
  const FormatSettings& format;  // For literals.
  // Where the session's temporary objects go; DDL makes the schema when it first needs it. Empty if it cannot have any.
  std::string_view temporary_schema = {};
};

}  // namespace firn::sql

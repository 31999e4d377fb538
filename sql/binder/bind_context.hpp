#pragma once

#include <span>
#include <string>

#include "common/types/format_settings.hpp"
#include "sql/catalog/system_view.hpp"

namespace firn::sql {

class VariableResolver;

// The session's settings, for the DDL that consults or stores them.
class SettingsReader {
 public:
  // Throws 42704 if there is no such setting.
  virtual std::string current(std::string_view name) const = 0;
  // Throws what SET would.
  virtual void check(std::string_view name, std::string_view value) const = 0;

 protected:
  ~SettingsReader() = default;
};

// All that the meaning of a statement depends on, besides its text.
struct BindContext {
  const Catalog& catalog;
  std::span<const SystemViewDef> system_views;
  std::span<const std::string> search_path;
  std::string_view database_name;
  const FormatSettings& format;  // For literals.
  // Where the session's temporary objects go; DDL makes the schema when it first needs it. Empty if it cannot have any.
  std::string_view temporary_schema = {};
  const SettingsReader* settings = nullptr;
  VariableResolver* variables = nullptr;  // Of the routine that runs the statement.
};

}  // namespace firn::sql

#pragma once

#include <span>
#include <string>

#include "common/types/format_settings.hpp"
#include "sql/catalog/system_view.hpp"
#include "sql/parser/parser.hpp"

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

// The session's prepared statements, for an EXECUTE that stands inside another statement.
class PreparedStatements {
 public:
  struct Entry {
    ParsedStatement statement;
    std::vector<Type> parameters;
  };

  // Throws 26000.
  virtual Entry find_prepared(std::string_view name) const = 0;

 protected:
  ~PreparedStatements() = default;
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
  const PreparedStatements* prepared = nullptr;
  VariableResolver* variables = nullptr;  // Of the routine that runs the statement.
  bool is_for_cursor = false;             // The routine opens a cursor with it.

  ObjectId role = bootstrap_role;  // Whose privileges count.
  ObjectId session_role = bootstrap_role;
  bool checks_use = true;  // Without it, only looking up names needs privileges.
  // For a setting that is stored for later: throws if it could not be set, and returns its name as SHOW spells it.
  std::string (*check_setting)(std::string_view name, const std::optional<std::string>& value,
                               bool is_superuser) = nullptr;

  // For a statement that is only described or stored.
  BindContext for_names() const {
    BindContext copy = *this;
    copy.checks_use = false;
    return copy;
  }
  // For what the server runs on its own account, such as the checks of a foreign key.
  BindContext unrestricted() const {
    BindContext copy = for_names();
    copy.role = bootstrap_role;
    return copy;
  }
};

}  // namespace firn::sql

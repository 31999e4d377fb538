// The views of a session's settings and prepared statements.
#include "common/overloaded.hpp"
#include "engine/plans/statement.hpp"
#include "engine/session/session_state.hpp"
#include "engine/settings/value_syntax.hpp"
#include "engine/system/definition.hpp"

namespace firn::engine {
namespace {

// SHOW picks the largest unit that fits; pg_settings has plain numbers of the setting's own.
std::string in_own_unit(const SettingDefinition& definition, std::string_view shown) {
  const auto* integer = std::get_if<setting::Integer>(&definition.kind);
  return integer != nullptr ? std::to_string(parse_integer(definition.name, shown, *integer)) : std::string(shown);
}

std::string_view kind_of_setting(const SettingDefinition& definition) {
  return std::visit(
      Overloaded{[](const setting::Boolean&) { return "bool"; }, [](const setting::Integer&) { return "integer"; },
                 [](const setting::Real&) { return "real"; }, [](const setting::Choice&) { return "enum"; },
                 [](const auto&) { return "string"; }},
      definition.kind);
}

std::string_view context_of_setting(const SettingDefinition& definition) {
  if (definition.scope == setting::Scope::Fixed) return "internal";
  if (definition.scope == setting::Scope::Server) return "postmaster";
  if (definition.scope == setting::Scope::Reload) return "sighup";
  return (definition.flags & setting::Privileged) != 0 ? "superuser" : "user";
}

void read_settings(SessionState& session, SystemRows& rows) {
  static constexpr std::string_view units[] = {"", "ms", "s", "B", "kB", "8kB", "MB"};
  Settings after_reset = session.settings;
  after_reset.reset_all();
  for (const Settings::Row& row : session.settings.show_all()) {
    const SettingDefinition* definition = find_setting(row.name);
    if (definition == nullptr) continue;
    const auto* integer = std::get_if<setting::Integer>(&definition->kind);
    const auto* choice = std::get_if<setting::Choice>(&definition->kind);
    const std::string reset_value = after_reset.show(row.name).value_or(row.value);
    const char* const source = row.value != definition->default_value ? "configuration file" : "default";
    rows.add({row.name, in_own_unit(*definition, row.value),
              integer != nullptr ? null_if_empty(units[raw(integer->unit)]) : std::nullopt,
              row.name.starts_with("firn.") ? "firn" : "PostgreSQL", row.description, context_of_setting(*definition),
              kind_of_setting(*definition), row.value != reset_value ? "session" : source,
              integer != nullptr ? Cell(integer->min) : std::nullopt,
              integer != nullptr ? Cell(integer->max) : std::nullopt,
              choice != nullptr ? Cell(choice->options) : std::nullopt,
              in_own_unit(*definition, definition->default_value), in_own_unit(*definition, reset_value)});
  }
}

void read_prepared_statements(SessionState& session, SystemRows& rows) {
  for (const auto& [name, statement] : session.statements) {
    if (name.empty() || !statement) continue;
    std::vector<TypeId> types;
    if (statement->description) {
      for (const Type type : statement->description->parameters) types.push_back(type.id);
    }
    const bool from_sql = !statement->prepare_command.empty();
    rows.add({name, from_sql ? statement->prepare_command : statement->text, statement->named_at, types, from_sql});
  }
}

void read_cursors(SessionState& session, SystemRows& rows) {
  for (const Cursors::Cursor& cursor : session.cursors.all()) {
    const Cursors::Declaration& declared = *cursor.contents;
    rows.add(
        {declared.name, declared.statement, declared.hold, declared.binary, declared.scrollable, declared.created_at});
  }
}

}  // namespace

void add_session_views(SystemViews& views) {
  views.view("pg_settings", R"(
      name text, setting text, unit text, category text, short_desc text, extra_desc text=NULL, context text,
      vartype text, source text, min_val text, max_val text, enumvals _text, boot_val text, reset_val text,
      sourcefile text=NULL, sourceline int4=NULL, pending_restart bool=f)",
             read_settings);
  views.view("pg_timezone_names", "name text, abbrev text, utc_offset interval, is_dst bool",
             "SELECT * FROM pg_timezone_names()");
  views.view("pg_timezone_abbrevs", "abbrev text, utc_offset interval, is_dst bool",
             "SELECT * FROM pg_timezone_abbrevs()");
  views.view("pg_prepared_statements", R"(
      name text, statement text, prepare_time timestamptz, parameter_types _regtype, from_sql bool,
      generic_plans int8=NULL, custom_plans int8=NULL)",
             read_prepared_statements);
  views.view(
      "pg_cursors",
      "name text, statement text, is_holdable bool, is_binary bool, is_scrollable bool, creation_time timestamptz",
      read_cursors);
}

}  // namespace firn::engine

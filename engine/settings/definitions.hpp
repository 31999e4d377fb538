// The table of settings. It drives SET, SHOW, ParameterStatus and the configuration file, and a test holds
// conf/firn.conf against it. A new setting is a field of SettingValues and one entry in definitions.cpp.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "engine/settings/setting_values.hpp"

namespace firn::engine {

// The kinds of value. A null field or function means that the value is checked and shown, and nothing more.
namespace setting {

struct Boolean {
  bool SettingValues::* field = nullptr;
};

// The unit of a number that is written without one. Fields hold milliseconds or bytes.
enum class Unit : uint8_t { None, Milliseconds, Seconds, Bytes, Kilobytes, Pages, Megabytes };

struct Integer {
  int64_t SettingValues::* field = nullptr;
  int64_t min = 0;  // In `unit`, like max.
  int64_t max = INT32_MAX;
  Unit unit = Unit::None;
};

struct Real {
  double min = 0;
};

struct Choice {
  std::vector<std::string_view> options;
  void (*store)(SettingValues&, size_t option) = nullptr;
};

struct String {
  // Checks and stores the value, and returns it as SHOW prints it.
  std::string (*store)(SettingValues&, std::string_view text) = nullptr;
};

// PostgreSQL can change it; firn has only the default, and refuses another value with 0A000.
struct Constant {};

enum class Scope : uint8_t {
  Fixed,        // Can only be shown.
  Server,       // Set when the server starts.
  Reload,       // Also when it reloads its configuration.
  Session,      // Also with SET.
  Transaction,  // Starts anew with each transaction; its field is the only copy of its value.
};

enum Flag : uint8_t {
  Reported = 1,     // Sent to the client when it changes.
  ShapesPlans = 2,  // Part of the plan cache's key.
  NoEffect = 4,     // Tunes a part of PostgreSQL that firn does not have; accepted so that scripts run.
  Privileged = 8,   // Only a superuser may change it.
  NamesRole = 16,   // Its text is the role's name, a zero byte, and its id: a role stays the same if it is renamed.
};

}  // namespace setting

struct SettingDefinition {
  std::string_view name;
  std::string_view default_value;  // As SHOW prints it.
  std::variant<setting::Boolean, setting::Integer, setting::Real, setting::Choice, setting::String, setting::Constant>
      kind;
  std::string_view description;
  setting::Scope scope = setting::Scope::Session;
  uint8_t flags = 0;
};

// Sorted by name.
std::span<const SettingDefinition> setting_definitions();
// Ignores case. Null if there is none.
const SettingDefinition* find_setting(std::string_view name);

}  // namespace firn::engine

// Puts the SET options of a routine in force for as long as it lives.
#pragma once

#include "engine/settings/settings.hpp"
#include "sql/catalog/objects.hpp"

namespace firn::engine {

class RoutineSettings {
 public:
  RoutineSettings(Settings& settings, const sql::RoutineDef& routine) : settings_(settings) {
    if (!routine.settings.empty()) apply(routine.settings);
  }
  RoutineSettings(const RoutineSettings&) = delete;
  ~RoutineSettings() {
    if (!outer_values_.empty()) restore();
  }

 private:
  void apply(std::span<const std::string> options);
  void restore() noexcept;

  Settings& settings_;
  std::vector<std::pair<std::string, std::optional<std::string>>> outer_values_;
  size_t before_ = 0;  // Marks.
  size_t after_ = 0;
};

}  // namespace firn::engine

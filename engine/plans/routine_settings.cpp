#include "engine/plans/routine_settings.hpp"

#include "common/error.hpp"

namespace firn::engine {

void RoutineSettings::apply(std::span<const std::string> options) {
  before_ = settings_.mark();
  try {
    for (const std::string_view option : options) {
      const std::string_view name = option.substr(0, option.find('='));
      outer_values_.emplace_back(name, settings_.show(name));
      settings_.set(name, option.substr(name.size() + 1), true);
    }
  } catch (const SqlError&) {
    settings_.rollback_to(before_);
    throw;
  }
  after_ = settings_.mark();
}

void RoutineSettings::restore() noexcept {
  // What the body itself has set outlasts the call, and its record lies behind ours.
  if (settings_.mark() != after_) {
    try {
      for (const auto& [name, value] : outer_values_) settings_.set(name, value, true);
      return;
    } catch (const SqlError&) {
      // An outer value is no longer allowed. Undoing needs no permission.
    }
  }
  settings_.rollback_to(before_);
}

}  // namespace firn::engine

// The user-defined types as a session sees them at the time of each call, so that its settings can keep one pointer
// while its catalog version and search path change.
#pragma once

#include "common/types/user_types.hpp"

namespace firn::engine {

struct SessionState;

class SessionTypes final : public UserTypes {
 public:
  explicit SessionTypes(const SessionState& session) : session_(session) {}

  std::optional<std::string> name(TypeId type) const override;
  EnumLabels labels(TypeId type) const override;
  std::vector<Attribute> attributes(TypeId type) const override;

 private:
  const SessionState& session_;
};

}  // namespace firn::engine

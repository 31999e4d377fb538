// How PostgreSQL would store a value of some type. firn does not, but pg_type and pg_attribute have to say.
#pragma once

#include "common/types/type.hpp"

namespace firn::engine {

struct TypeLayout {
  int16_t length;
  bool by_value;
  char alignment;
  char storage;
};

TypeLayout layout_of(TypeId type);

}  // namespace firn::engine

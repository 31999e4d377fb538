#pragma once

#include <cstdint>

namespace firn::sql {

enum class IsolationLevel : uint8_t { ReadUncommitted, ReadCommitted, RepeatableRead, Serializable };

}  // namespace firn::sql

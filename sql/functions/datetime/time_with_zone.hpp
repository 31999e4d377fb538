// timetz in the signatures of functions.
#pragma once

#include "common/types/datetime/time_with_zone.hpp"
#include "sql/functions/signature.hpp"

namespace firn::sql {

template <>
struct SqlType<TimeTz> : IntegralType<TypeId::TimeTz, TimeTz> {};

}  // namespace firn::sql

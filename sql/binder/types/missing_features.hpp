// What PostgreSQL has and firn lacks, by name, so that a missing feature can be told from a misspelling.
#pragma once

#include <string_view>

namespace firn::sql::binding {

bool is_missing_type(std::string_view name);
// The feature that a function or operator of this name belongs to. Empty if it is none that firn lacks.
std::string_view missing_feature_of(std::string_view name);

}  // namespace firn::sql::binding

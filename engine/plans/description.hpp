#pragma once

#include "engine/plans/plan.hpp"

namespace firn::engine {

class Settings;

// The parameters and result columns of a statement. Those of EXECUTE are its target's, which the caller has to look up.
Description description_of(const sql::BoundStatement& statement, const Settings& settings);
bool same_result_types(const Description& left, const Description& right);

}  // namespace firn::engine

// Instances of one template differ in the constants of some filters. If the filtered columns have few values, grouping
// by them gives one entry that serves all instances.
#pragma once

#include "engine/reuse/plans/candidates.hpp"

namespace firn::engine::reuse {

// Notes the constants of this instance in the ledger, and returns the terms to defer.
std::vector<sql::ExprPtr> find_varying_terms(const Candidate& exact, const Surroundings& surroundings);

}  // namespace firn::engine::reuse

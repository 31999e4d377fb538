// Which parts of a normalized plan may be kept.
#pragma once

#include "sql/plan/query.hpp"

namespace firn::engine::reuse {

// Whether its rows follow from the tables that it reads and from the settings for dates and times alone.
bool is_repeatable(const sql::Operator& tree);
// Whether, beyond that, they do not depend on the order in which rows happen to arrive. Otherwise any answer is right,
// but two runs need not agree, so the change from one to the other cannot be worked out.
bool has_one_answer(const sql::Operator& tree, const sql::ColumnTable& columns);

// Whether the operator's result is a sum over the rows of this input, for any state of the others. A filter or a map
// there could as well be applied above the operator.
bool is_linear_in(const sql::Operator& op, size_t input);

}  // namespace firn::engine::reuse

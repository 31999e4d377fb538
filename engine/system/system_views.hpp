// All the relations of pg_catalog and information_schema.
#pragma once

#include <span>

#include "common/types/row_buffer.hpp"
#include "sql/catalog/system_view.hpp"

namespace firn::engine {

struct SessionState;

std::span<const sql::SystemViewDef> system_views();
// `view` is one of those.
void read_system_view(const sql::SystemViewDef& view, SessionState& session, RowBuffer& out);

}  // namespace firn::engine

// Cells that several families of system tables have.
#pragma once

#include "engine/system/definition.hpp"

namespace firn::engine {

// Column numbers, which count from 1.
Cell attribute_numbers(std::span<const ColumnPosition> positions);
// An aclitem[], or NULL if the defaults hold.
Cell acl_cell(const SessionState& session, const sql::Access& access);
// Of a column.
Cell acl_cell(const SessionState& session, std::span<const sql::Grant> grants);

}  // namespace firn::engine

// The table option `layout`, which says which columns lie together while they are hot: 'column', 'row', or a list of
// groups such as '(a, b), (c, d)', beside which each other column is alone.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sql/catalog/objects.hpp"

namespace firn::sql {

// Returns TableDef::column_groups. Throws 22023 or 42703.
std::vector<uint16_t> parse_layout(const TableDef& table, std::string_view text);
std::string layout_text(const TableDef& table, const std::vector<uint16_t>& column_groups);
// For a column that has just been added: a row store stays one, and otherwise the column is alone.
void extend_layout(TableDef& table);

}  // namespace firn::sql

// Walks and compares parse trees, whatever their kinds of node.
#pragma once

#include <functional>

#include "sql/parser/nodes.hpp"

namespace firn::sql {

// Calls `visit` for the node and all below it.
void for_each_node(const Node& root, const std::function<void(const Node&)>& visit);
// Whether both are written alike, wherever they stand in the text.
bool same_tree(const Node& left, const Node& right);

}  // namespace firn::sql

// Helpers for reading libpg_query's protobuf tree. An absent child is a null pointer and an absent string is empty.
// Views into the tree live as long as its ParsedStatement.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <pg_query/pg_query.pb-c.h>

namespace firn::sql {

using Node = PgQuery__Node;
using Nodes = std::span<Node* const>;
using Names = std::vector<std::string_view>;

// A repeated field as a span: FIRN_NODES(select, target_list).
#define FIRN_NODES(message, field) ::firn::sql::Nodes((message).field, (message).n_##field)
// Whether a pointer is to a node of some kind: FIRN_NODE_IS(node, SELECT_STMT).
#define FIRN_NODE_IS(node, KIND) ::firn::sql::node_is(node, PG_QUERY__NODE__NODE_##KIND)

inline bool node_is(const Node* node, PgQuery__Node__NodeCase kind) {
  return node != nullptr && node->node_case == kind;
}
// A list holds an empty node where the grammar left a gap.
inline bool is_absent(const Node* node) { return node == nullptr || node->node_case == PG_QUERY__NODE__NODE__NOT_SET; }

// The items of a List node; none for any other.
Nodes list_items(const Node* node);
// The value of a String node or a string constant; empty for any other.
std::string_view string_of(const Node* node);
// The value of an Integer node or an integer constant.
std::optional<int32_t> integer_of(const Node* node);
// The parts of a dotted name. A star is "*".
Names names_of(Nodes nodes);

// The byte offset that the node records, or -1.
int32_t location_of(const Node* node);
// Where an expression starts, which for `a + b` is at `a`.
int32_t start_of(const Node* node);
// The name of the node's message, such as "CreateStmt".
std::string_view kind_name(const Node& node);

}  // namespace firn::sql

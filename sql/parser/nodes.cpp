#include "sql/parser/nodes.hpp"

#include <algorithm>
#include <cstring>

namespace firn::sql {
namespace {

// The message inside a node, whatever its kind.
const ProtobufCMessage& message_of(const Node& node) { return node.alias->base; }

const Node* leftmost_child(const Node& node) {
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_A_EXPR:
      return node.a_expr->lexpr;
    case PG_QUERY__NODE__NODE_BOOL_EXPR:
      return node.bool_expr->args[0];
    case PG_QUERY__NODE__NODE_TYPE_CAST:
      return node.type_cast->arg;
    case PG_QUERY__NODE__NODE_NULL_TEST:
      return node.null_test->arg;
    case PG_QUERY__NODE__NODE_BOOLEAN_TEST:
      return node.boolean_test->arg;
    case PG_QUERY__NODE__NODE_SUB_LINK:
      return node.sub_link->testexpr;
    case PG_QUERY__NODE__NODE_COLLATE_CLAUSE:
      return node.collate_clause->arg;
    case PG_QUERY__NODE__NODE_A_INDIRECTION:
      return node.a_indirection->arg;
    default:
      return nullptr;
  }
}

}  // namespace

Nodes list_items(const Node* node) { return FIRN_NODE_IS(node, LIST) ? FIRN_NODES(*node->list, items) : Nodes(); }

std::string_view string_of(const Node* node) {
  if (FIRN_NODE_IS(node, STRING)) return node->string->sval;
  if (FIRN_NODE_IS(node, A_CONST) && node->a_const->val_case == PG_QUERY__A__CONST__VAL_SVAL) {
    return node->a_const->sval->sval;
  }
  return {};
}

std::optional<int32_t> integer_of(const Node* node) {
  if (FIRN_NODE_IS(node, INTEGER)) return node->integer->ival;
  if (FIRN_NODE_IS(node, A_CONST) && node->a_const->val_case == PG_QUERY__A__CONST__VAL_IVAL) {
    return node->a_const->ival->ival;
  }
  return std::nullopt;
}

Names names_of(Nodes nodes) {
  Names names;
  names.reserve(nodes.size());
  for (const Node* node : nodes) names.push_back(FIRN_NODE_IS(node, A_STAR) ? "*" : string_of(node));
  return names;
}

int32_t location_of(const Node* node) {
  if (is_absent(node)) return -1;
  const ProtobufCMessage& message = message_of(*node);
  const auto* field = protobuf_c_message_descriptor_get_field_by_name(message.descriptor, "location");
  if (field == nullptr || field->type != PROTOBUF_C_TYPE_INT32) return -1;
  int32_t location = 0;
  std::memcpy(&location, reinterpret_cast<const char*>(&message) + field->offset, sizeof location);
  return location;
}

int32_t start_of(const Node* node) {
  int32_t start = -1;
  for (; !is_absent(node); node = leftmost_child(*node)) {
    int32_t location = location_of(node);
    if (location >= 0) start = start < 0 ? location : std::min(start, location);
  }
  return start;
}

std::string_view kind_name(const Node& node) { return is_absent(&node) ? "" : message_of(node).descriptor->short_name; }

}  // namespace firn::sql

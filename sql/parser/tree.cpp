#include "sql/parser/tree.hpp"

#include <algorithm>
#include <cstring>

namespace firn::sql {
namespace {

// Protobuf's descriptors list every message's fields, which spares a case for each kind of node.
using Message = ProtobufCMessage;
using FieldDescriptor = ProtobufCFieldDescriptor;

template <class T>
const T& member_at(const Message& message, unsigned offset) {
  return *reinterpret_cast<const T*>(reinterpret_cast<const char*>(&message) + offset);
}

std::span<const FieldDescriptor> fields_of(const Message& message) {
  return {message.descriptor->fields, message.descriptor->n_fields};
}

bool is_present(const Message& message, const FieldDescriptor& field) {
  return (field.flags & PROTOBUF_C_FIELD_FLAG_ONEOF) == 0 ||
         member_at<uint32_t>(message, field.quantifier_offset) == field.id;
}

// The field is of a message type. One that is not repeated may hold a null pointer.
std::span<const Message* const> children_of(const Message& message, const FieldDescriptor& field) {
  if (field.label != PROTOBUF_C_LABEL_REPEATED) return {&member_at<const Message*>(message, field.offset), 1};
  return {member_at<const Message* const*>(message, field.offset), member_at<size_t>(message, field.quantifier_offset)};
}

void walk(const Message* message, const std::function<void(const Node&)>& visit) {
  if (message == nullptr) return;
  if (message->descriptor == &pg_query__node__descriptor) visit(*reinterpret_cast<const Node*>(message));
  for (const FieldDescriptor& field : fields_of(*message)) {
    if (field.type != PROTOBUF_C_TYPE_MESSAGE || !is_present(*message, field)) continue;
    for (const Message* child : children_of(*message, field)) walk(child, visit);
  }
}

bool same_message(const Message* left, const Message* right) {
  if (left == nullptr || right == nullptr) return left == right;
  return std::ranges::all_of(fields_of(*left), [&](const FieldDescriptor& field) {
    if (!is_present(*left, field) || !is_present(*right, field))
      return is_present(*left, field) == is_present(*right, field);
    if (field.type == PROTOBUF_C_TYPE_MESSAGE)
      return std::ranges::equal(children_of(*left, field), children_of(*right, field), same_message);
    if (field.type == PROTOBUF_C_TYPE_STRING) {
      return std::strcmp(member_at<const char*>(*left, field.offset), member_at<const char*>(*right, field.offset)) ==
             0;
    }
    // The grammar fills in no wider number.
    return std::string_view(field.name) == "location" ||
           member_at<int32_t>(*left, field.offset) == member_at<int32_t>(*right, field.offset);
  });
}

}  // namespace

void for_each_node(const Node& root, const std::function<void(const Node&)>& visit) { walk(&root.base, visit); }

bool same_tree(const Node& left, const Node& right) { return same_message(&left.base, &right.base); }

}  // namespace firn::sql

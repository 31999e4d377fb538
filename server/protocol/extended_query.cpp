#include "common/types/type_info.hpp"
#include "server/protocol/conversation.hpp"

namespace firn::server {
namespace {

// What Describe and Close name.
struct Target {
  bool is_statement;
  std::string_view name;
};

Target read_target(MessageReader& message) {
  const char kind = message.byte();
  if (kind != 'S' && kind != 'P') {
    throw SqlError(SqlState::ProtocolViolation, "invalid message subtype {}", static_cast<uint8_t>(kind));
  }
  const Target target{kind == 'S', message.string()};
  message.expect_end();
  return target;
}

Type declared_type(int32_t oid) {
  const auto id = static_cast<TypeId>(oid);
  // A domain's base type is found from the parameter's use.
  if (id == TypeId::Invalid || type_kind(id) == TypeKind::Domain) return {TypeId::Unknown};
  if (!is_user_type(id) && find_type(id) == nullptr)
    throw not_supported(fmt::format("a parameter of the type with OID {}", raw(id)));
  return {id};
}

}  // namespace

void Conversation::parse(MessageReader message) {
  const std::string_view name = message.string();
  query_text_ = replies_.values().decode(message.string());
  std::vector<Type> types(message.uint16());
  for (Type& type : types) type = declared_type(message.int32());
  message.expect_end();
  if (name.empty()) session_.close_statement(name);
  session_.name_statement(std::string(name), session_.prepare(query_text_, types));
  replies_.notices(query_text_);
  replies_.send(Reply::ParseComplete);
}

void Conversation::bind(MessageReader message) {
  const std::string_view portal_name = message.string();
  const engine::StatementPtr& statement = session_.find_statement(message.string());
  const engine::Description& description = description_of(statement);
  Portal& portal = portals_.open(portal_name);
  try {
    portal.bind(message, description, replies_.values());
  } catch (...) {
    portals_.close(portal_name);
    throw;
  }
  portal.statement = statement;
  replies_.send(Reply::BindComplete);
}

void Conversation::describe(MessageReader message) {
  const Target target = read_target(message);
  // Drivers ask for the columns of a cursor that DECLARE has opened as they would for a portal's.
  const engine::StatementPtr cursor =
      target.is_statement || target.name.empty() ? nullptr : session_.cursor_as_statement(target.name);
  const Portal* portal = target.is_statement || cursor ? nullptr : &portals_.find(target.name);
  const engine::Description& description = description_of(target.is_statement ? session_.find_statement(target.name)
                                                          : cursor            ? cursor
                                                                              : portal->statement);
  if (target.is_statement) replies_.parameter_description(description.parameters);
  if (!description.columns) return replies_.send(Reply::NoData);
  static const Formats all_text;
  replies_.row_description(*description.columns, portal != nullptr ? portal->result_formats : all_text);
}

void Conversation::execute(MessageReader message) {
  Portal& portal = portals_.find(message.string());
  const int32_t row_limit = message.int32();
  message.expect_end();
  if (!portal.statement) return replies_.send(Reply::EmptyQueryResponse);
  execution_.start(portal, {.row_limit = row_limit > 0 ? static_cast<size_t>(row_limit) : SIZE_MAX,
                            .ends_batch = input_.unread().starts_with(raw(Request::Sync))});
}

void Conversation::close(MessageReader message) {
  const Target target = read_target(message);
  if (target.is_statement) {
    session_.close_statement(target.name);
  } else {
    portals_.close(target.name);
  }
  replies_.send(Reply::CloseComplete);
}

const engine::Description& Conversation::description_of(const engine::StatementPtr& statement) {
  static const engine::Description of_empty_query;
  return statement ? session_.describe(*statement) : of_empty_query;
}

}  // namespace firn::server

#include "server/protocol/portal.hpp"

namespace firn::server {

void Formats::read(MessageReader& message) {
  codes_.resize(message.uint16());
  for (WireFormat& format : codes_) {
    const uint16_t code = message.uint16();
    if (code > 1) throw SqlError(SqlState::InvalidParameterValue, "unsupported format code: {}", code);
    format = static_cast<WireFormat>(code);
  }
}

void Portal::bind(MessageReader& message, const engine::Description& description, WireValues& values) {
  parameter_formats.read(message);
  const size_t count = message.uint16();
  if (!parameter_formats.suits(count)) {
    throw SqlError(SqlState::ProtocolViolation, "bind message has {} parameter formats but {} parameters",
                   parameter_formats.size(), count);
  }
  if (count != description.parameters.size()) {
    throw SqlError(SqlState::ProtocolViolation, "bind message supplies {} parameters, but the statement requires {}",
                   count, description.parameters.size());
  }
  parameters.assign(count, Value::null());
  for (size_t i = 0; i < count; ++i) {
    const int32_t size = message.int32();
    if (size == -1) continue;
    const std::string_view bytes = message.bytes(static_cast<uint32_t>(size));
    try {
      parameters[i] = {values.parse(description.parameters[i], parameter_formats[i], bytes, parameter_bytes)};
    } catch (SqlError& error) {
      error.diagnostic().context = fmt::format("parameter ${}", i + 1);
      throw;
    }
  }
  result_formats.read(message);
  message.expect_end();
  if (description.columns && !result_formats.suits(description.columns->size())) {
    throw SqlError(SqlState::ProtocolViolation, "bind message has {} result formats but query has {} columns",
                   result_formats.size(), description.columns->size());
  }
}

void Portal::clear() {
  result.clear();
  statement.reset();
  parameters.clear();
  parameter_bytes.reset();
  result_formats.clear();
  has_run = false;
}

Portal& Portals::open(std::string_view name) {
  if (name.empty()) {
    if (std::exchange(unnamed_is_open_, true)) unnamed_.clear();
    return unnamed_;
  }
  const auto [entry, is_new] = named_.try_emplace(std::string(name));
  if (!is_new) throw SqlError(SqlState::DuplicateCursor, "cursor \"{}\" already exists", name);
  return entry->second;
}

Portal& Portals::find(std::string_view name) {
  if (name.empty() && unnamed_is_open_) return unnamed_;
  const auto found = named_.find(name);
  if (found != named_.end()) return found->second;
  engine::StatementPtr fetch = session_.cursor_as_statement(name);
  if (!fetch) throw SqlError(SqlState::InvalidCursorName, "portal \"{}\" does not exist", name);
  Portal& portal = open(name);
  portal.statement = std::move(fetch);
  return portal;
}

void Portals::close(std::string_view name) {
  if (name.empty()) {
    if (std::exchange(unnamed_is_open_, false)) unnamed_.clear();
  } else if (const auto found = named_.find(name); found != named_.end()) {
    named_.erase(found);
  }
}

void Portals::close_all() {
  close("");
  if (!named_.empty()) named_.clear();
}

}  // namespace firn::server

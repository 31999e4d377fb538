#include "server/protocol/replies.hpp"

#include "common/types/type_info.hpp"
#include "server/protocol/diagnostics.hpp"

namespace firn::server {

void Replies::welcome() {
  constexpr int32_t authentication_ok = 0;
  MessageWriter(bytes(), Reply::Authentication).int32(authentication_ok).finish();
  MessageWriter(bytes(), Reply::BackendKeyData).int32(session_.backend_pid()).int32(session_.secret()).finish();
  ready_for_query();
}

void Replies::parameter_description(std::span<const Type> types) {
  MessageWriter message(bytes(), Reply::ParameterDescription);
  message.int16(std::ssize(types));
  for (Type type : types) message.int32(raw(type.id));
  message.finish();
}

void Replies::row_description(Columns columns, const Formats& formats) {
  MessageWriter message(bytes(), Reply::RowDescription);
  message.int16(std::ssize(columns));
  for (size_t i = 0; i < columns.size(); ++i) {
    const sql::OutputColumn& column = columns[i];
    append_text(column.name);
    message.int32(raw(column.table)).int16(column.attribute);
    message.int32(raw(column.type.id)).int16(type_info(column.type.id).wire_size).int32(column.type.modifier);
    message.int16(raw(formats[i]));
  }
  message.finish();
}

void Replies::data_row(Columns columns, const Formats& formats, const Value* row) {
  MessageWriter message(bytes(), Reply::DataRow);
  message.int16(std::ssize(columns));
  for (size_t i = 0; i < columns.size(); ++i) values_.append_field(columns[i].type.id, formats[i], row[i], bytes());
  message.finish();
}

void Replies::copy_response(Reply type, const sql::CopyOptions& options, size_t column_count) {
  const bool binary = options.format == sql::CopyOptions::Format::Binary;
  MessageWriter message(bytes(), type);
  message.byte(binary ? 1 : 0).int16(static_cast<int64_t>(column_count));
  for (size_t i = 0; i < column_count; ++i) message.int16(binary ? 1 : 0);
  message.finish();
}

void Replies::notices(std::string_view query) {
  std::vector<Diagnostic>& pending = session_.notices();
  for (const Diagnostic& notice : pending) {
    if (notice.severity == Severity::Info || notice.severity >= values_.settings().client_min_messages) {
      write_diagnostic(notice, bytes(), query, &values_);
    }
  }
  pending.clear();
}

// One that the client's encoding cannot hold is still delivered, since nobody is there to be told of an error.
void Replies::notifications() {
  while (!is_full()) {
    const std::optional<engine::Notification> notification = session_.take_notification();
    if (!notification) return;
    MessageWriter message(bytes(), Reply::NotificationResponse);
    message.int32(notification->sender_pid);
    for (std::string_view text : {std::string_view(notification->channel), std::string_view(notification->payload)}) {
      append_readable(text, &values_, bytes());
      message.byte('\0');
    }
    message.finish();
  }
}

void Replies::error(const Diagnostic& diagnostic, std::string_view query) {
  notices(query);
  write_diagnostic(diagnostic, bytes(), query, &values_);
  flush();
}

void Replies::ready_for_query() {
  notices();
  if (session_.has_notifications()) notifications();
  // Values go out as they are: these are names and keywords, and ReadyForQuery must not fail.
  if (engine::Settings& settings = session_.settings(); settings.may_have_changed_reports()) {
    for (const auto& [name, value] : settings.take_changed_reports()) {
      MessageWriter(bytes(), Reply::ParameterStatus).string(name).string(value).finish();
    }
  }
  MessageWriter(bytes(), Reply::ReadyForQuery).byte(raw(session_.transaction_status())).finish();
  flush();
}

void Replies::append_text(std::string_view text) {
  const size_t start = bytes().size();
  bytes() += text;
  values_.encode_tail(bytes(), start);
  bytes() += '\0';
}

}  // namespace firn::server

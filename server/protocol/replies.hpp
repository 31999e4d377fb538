// Writes the server's messages to one session's client.
#pragma once

#include <span>
#include <string_view>

#include "engine/session/session.hpp"
#include "engine/settings/settings.hpp"
#include "server/encoding/wire_values.hpp"
#include "server/protocol/output_buffer.hpp"
#include "server/protocol/portal.hpp"

namespace firn::server {

// Not to be used while the session is suspended.
class Replies {
 public:
  using Columns = std::span<const sql::OutputColumn>;

  Replies(engine::Session& session, OutputBuffer& output)
      : session_(session), output_(output), values_(session.settings().values()) {}

  WireValues& values() { return values_; }
  const WireValues& values() const { return values_; }
  std::string& bytes() { return output_.bytes(); }
  bool is_full() const { return output_.is_full(); }
  // Lets everything written so far go to the client, as soon as what it may have seen is durable.
  void flush() { output_.release(session_.reply_lsn()); }

  // A message without a body.
  void send(Reply type) { MessageWriter(bytes(), type).finish(); }
  void welcome();
  void parameter_description(std::span<const Type> types);
  void row_description(Columns columns, const Formats& formats);
  void data_row(Columns columns, const Formats& formats, const Value* row);
  void copy_response(Reply type, const sql::CopyOptions& options, size_t column_count);
  void command_complete(std::string_view tag) { MessageWriter(bytes(), Reply::CommandComplete).string(tag).finish(); }
  // Sends and clears the session's notices.
  void notices(std::string_view query = {});
  // As many as the buffer has room for.
  void notifications();
  void error(const Diagnostic& diagnostic, std::string_view query);
  // Reports the settings that have changed, too.
  void ready_for_query();

 private:
  void append_text(std::string_view text);

  engine::Session& session_;
  OutputBuffer& output_;
  WireValues values_;
};

}  // namespace firn::server

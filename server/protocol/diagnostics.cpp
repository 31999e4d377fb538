#include "server/protocol/diagnostics.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "server/protocol/message.hpp"

namespace firn::server {
namespace {

std::string_view name_of(Severity severity) {
  constexpr std::string_view names[] = {"DEBUG", "LOG", "INFO", "NOTICE", "WARNING", "ERROR", "FATAL"};
  return names[static_cast<size_t>(severity)];
}

// Clients count characters, from 1.
size_t position_of(std::string_view query, size_t offset) {
  return 1 + std::ranges::count_if(query.substr(0, offset), [](char c) { return (c & 0xC0) != 0x80; });
}

}  // namespace

// A message may quote the very bytes that were wrong. Reporting it must not fail, nor break the client's decoder.
void append_readable(std::string_view text, WireValues* values, std::string& out) {
  const size_t start = out.size();
  try {
    check_utf8(text);
    out += text;
    if (values != nullptr) values->encode_tail(out, start);
  } catch (const SqlError&) {
    out.resize(start);
    for (char c : text) out += static_cast<signed char>(c) > 0 ? c : '?';
  }
}

void write_diagnostic(const Diagnostic& diagnostic, std::string& out, std::string_view query, WireValues* values) {
  MessageWriter message(out, diagnostic.severity >= Severity::Error ? Reply::ErrorResponse : Reply::NoticeResponse);
  const auto field = [&](char code, std::string_view text) {
    message.byte(code);
    append_readable(text, values, out);
    message.byte('\0');
  };
  const auto optional_field = [&](char code, std::string_view text) {
    if (!text.empty()) field(code, text);
  };
  field('S', name_of(diagnostic.severity));
  field('V', name_of(diagnostic.severity));
  field('C', to_string(diagnostic.state));
  field('M', diagnostic.message);
  optional_field('D', diagnostic.detail);
  optional_field('H', diagnostic.hint);
  if (diagnostic.offset >= 0 && !query.empty()) field('P', std::to_string(position_of(query, diagnostic.offset)));
  optional_field('W', diagnostic.context);
  optional_field('s', diagnostic.schema);
  optional_field('t', diagnostic.table);
  optional_field('c', diagnostic.column);
  optional_field('d', diagnostic.data_type);
  optional_field('n', diagnostic.constraint);
  message.byte('\0').finish();
}

}  // namespace firn::server

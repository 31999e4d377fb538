#include "server/protocol/startup.hpp"

#include <algorithm>
#include <vector>

#include "engine/settings/value_syntax.hpp"
#include "server/protocol/message.hpp"
#include "sql/catalog/identifier.hpp"

namespace firn::server {
namespace {

using Login = engine::Session::Login;

constexpr uint32_t version(uint32_t major, uint32_t minor) { return major << 16 | minor; }
constexpr uint32_t protocol_version = version(3, 0);
constexpr uint32_t cancel_request = version(1234, 5678);
constexpr uint32_t ssl_request = version(1234, 5679);
constexpr uint32_t gss_request = version(1234, 5680);
constexpr size_t max_packet_bytes = 10'000;

// Splits at white space, which a backslash protects.
std::vector<std::string> split_words(std::string_view text) {
  std::vector<std::string> words(1);
  for (size_t i = 0; i < text.size(); ++i) {
    if (engine::trim_spaces(text.substr(i, 1)).empty()) {
      words.emplace_back();
      continue;
    }
    if (text[i] == '\\' && i + 1 < text.size()) ++i;
    words.back() += text[i];
  }
  std::erase(words, "");
  return words;
}

// The parameter "options" (PGOPTIONS) holds settings as -c name=value or --name=value.
void add_options(std::string_view options, Login& login) {
  const std::vector<std::string> words = split_words(options);
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    std::string assignment;
    if (word == "-c" && i + 1 < words.size()) {
      assignment = words[++i];
    } else if (word.starts_with("-c") || word.starts_with("--")) {
      assignment = word.substr(2);
    }
    const size_t equals = assignment.find('=');
    if (equals == std::string::npos) {
      throw SqlError(SqlState::SyntaxError, "invalid connection option \"{}\"", word).hint("Write -c name=value.");
    }
    std::string name = assignment.substr(0, equals);
    std::ranges::replace(name, '-', '_');
    login.settings.emplace_back(std::move(name), assignment.substr(equals + 1));
  }
}

Login read_login(uint32_t requested_version, MessageReader& packet, std::string& reply) {
  if (requested_version >> 16 != protocol_version >> 16) {
    throw not_supported(fmt::format("frontend protocol {}.{}", requested_version >> 16, requested_version & 0xffff));
  }
  Login login;
  std::vector<std::string_view> unknown_extensions;
  for (std::string_view name = packet.string(); !name.empty(); name = packet.string()) {
    const std::string_view value = packet.string();
    if (name == "user") {
      login.user = sql::clip_name(value);
    } else if (name == "database") {
      login.database = sql::clip_name(value);
    } else if (name == "options") {
      add_options(value, login);
    } else if (name == "replication") {
      login.replicates = value == "firn";
      if (!login.replicates && engine::parse_boolean(value).value_or(true))
        throw not_supported("PostgreSQL's replication protocol");
    } else if (name.starts_with("_pq_.")) {
      unknown_extensions.push_back(name);
    } else {
      login.settings.emplace_back(name, value);
    }
  }
  packet.expect_end();
  if (login.user.empty()) throw SqlError(SqlState::InvalidAuthorizationSpecification, "no user name was given");
  if (login.database.empty()) login.database = login.user;

  if (requested_version != protocol_version || !unknown_extensions.empty()) {
    MessageWriter message(reply, Reply::NegotiateProtocolVersion);
    message.int32(protocol_version).int32(std::ssize(unknown_extensions));
    for (std::string_view name : unknown_extensions) message.string(name);
    message.finish();
  }
  return login;
}

}  // namespace

std::optional<Opening> StartupReader::read(InputBuffer& input, std::string& reply, bool offers_tls) {
  while (input.unread().size() >= sizeof(uint32_t)) {
    const auto size = load_big_endian<uint32_t>(input.unread().data());
    if (size < 2 * sizeof size || size > max_packet_bytes) {
      throw SqlError(SqlState::ProtocolViolation, "invalid length of startup packet");
    }
    if (input.unread().size() < size) break;
    MessageReader packet(input.unread().substr(sizeof size, size - sizeof size));
    input.consume(size);

    const auto code = static_cast<uint32_t>(packet.int32());
    if (code == cancel_request) return CancelRequest{packet.int32(), packet.int32()};
    if (code != ssl_request && code != gss_request) return read_login(code, packet, reply);
    if (++encryption_requests_ > 2) throw SqlError(SqlState::ProtocolViolation, "encryption was already negotiated");
    if (code == ssl_request && offers_tls) {
      // Anyone on the way could have added those bytes, and they would pass for encrypted ones.
      if (!input.unread().empty())
        throw SqlError(SqlState::ProtocolViolation, "received unencrypted data after SSL request");
      reply += 'S';
      return TlsRequest{};
    }
    reply += 'N';
  }
  return std::nullopt;
}

}  // namespace firn::server

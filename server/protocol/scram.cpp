#include "server/protocol/scram.hpp"

#include <algorithm>

#include <openssl/crypto.h>

namespace firn::server {
namespace {

namespace scram = sql::scram;

constexpr std::string_view plain_mechanism = "SCRAM-SHA-256";
constexpr std::string_view binding_mechanism = "SCRAM-SHA-256-PLUS";
constexpr char sasl_response = 'p';
constexpr size_t max_sasl_bytes = 4096;
constexpr size_t nonce_bytes = 18;
enum class SaslStep : int32_t { Offer = 10, Continue = 11, Final = 12 };

SqlError malformed_sasl(std::string_view problem) {
  return SqlError(SqlState::ProtocolViolation, "malformed SCRAM message").detail("{}", problem);
}

std::string_view take_item(std::string_view& text) {
  const std::string_view item = text.substr(0, text.find(','));
  text.remove_prefix(std::min(item.size() + 1, text.size()));
  return item;
}

std::string_view take_attribute(std::string_view& text, char name) {
  const std::string_view item = take_item(text);
  if (item.size() < 2 || item[0] != name || item[1] != '=')
    throw malformed_sasl(fmt::format("Expected attribute \"{}\".", name));
  return item.substr(2);
}

// The salt is the same at each try, as a real one would be. No proof fits the empty keys.
sql::Verifier decoy_verifier(std::string_view user, std::string_view secret) {
  return {.salt = scram::hmac(secret, user).substr(0, sql::Verifier::salt_bytes)};
}

void send_sasl(SaslStep step, std::string_view data, std::string& reply) {
  MessageWriter message(reply, Reply::Authentication);
  message.int32(raw(step));
  reply += data;
  message.finish();
}

}  // namespace

ScramExchange::ScramExchange(std::string user, const engine::Credentials& credentials, std::string channel_binding,
                             std::string& reply)
    : user_(std::move(user)),
      verifier_(sql::Verifier::parse(credentials.verifier).value_or(decoy_verifier(user_, credentials.server_secret))),
      channel_binding_(std::move(channel_binding)) {
  MessageWriter offer(reply, Reply::Authentication);
  offer.int32(raw(SaslStep::Offer));
  if (!channel_binding_.empty()) offer.string(binding_mechanism);
  offer.string(plain_mechanism).byte('\0').finish();
}

bool ScramExchange::read(InputBuffer& input, std::string& reply) {
  while (input.unread().size() >= Message::header_bytes) {
    const size_t size = 1 + size_t{load_big_endian<uint32_t>(input.unread().data() + 1)};
    if (input.unread().front() != sasl_response || size < Message::header_bytes || size > max_sasl_bytes) {
      throw SqlError(SqlState::ProtocolViolation, "expected a SASL response of at most {} bytes", max_sasl_bytes);
    }
    if (input.unread().size() < size) break;
    const std::string_view body = input.unread().substr(Message::header_bytes, size - Message::header_bytes);
    input.consume(size);
    if (!transcript_.empty()) {
      send_sasl(SaslStep::Final, answer_final(body), reply);
      return true;
    }
    send_sasl(SaslStep::Continue, answer_first(MessageReader(body)), reply);
  }
  return false;
}

void ScramExchange::read_header(std::string_view mechanism, std::string_view& text) {
  const bool binds = mechanism == binding_mechanism && !channel_binding_.empty();
  if (!binds && mechanism != plain_mechanism)
    throw SqlError(SqlState::ProtocolViolation, "the client chose a SASL mechanism that was not offered");
  const std::string_view flag = take_item(text);
  // "y" says that the client could bind but saw no offer, so someone in between has removed it.
  if (flag == "y" && !binds && !channel_binding_.empty()) {
    throw SqlError(SqlState::InvalidAuthorizationSpecification, "SCRAM channel binding negotiation error");
  }
  if (binds ? flag != "p=tls-server-end-point" : flag != "n" && flag != "y")
    throw malformed_sasl("The channel binding does not suit the mechanism.");
  if (!take_item(text).empty()) throw not_supported("an authorization identity");
  expected_binding_ = fmt::format("{},,{}", flag, binds ? channel_binding_ : "");
}

std::string ScramExchange::answer_first(MessageReader message) {
  const std::string_view mechanism = message.string();
  std::string_view text = message.bytes(static_cast<uint32_t>(message.int32()));
  message.expect_end();
  read_header(mechanism, text);
  const std::string_view bare = text;
  take_attribute(text, 'n');  // The name in the start-up packet counts.
  nonce_ = take_attribute(text, 'r');
  if (!std::ranges::all_of(nonce_, [](char c) { return c > ' ' && c <= '~'; }))
    throw malformed_sasl("The nonce is not printable.");
  nonce_ += scram::to_base64(scram::random_bytes(nonce_bytes));
  std::string answer = fmt::format("r={},s={},i={}", nonce_, scram::to_base64(verifier_.salt), verifier_.iterations);
  transcript_ = fmt::format("{},{},", bare, answer);
  return answer;
}

std::string ScramExchange::answer_final(std::string_view text) const {
  const size_t proof_start = text.rfind(",p=");
  if (proof_start == std::string_view::npos) throw malformed_sasl("The proof is missing.");
  std::string client_key = scram::from_base64(text.substr(proof_start + 3)).value_or("");
  text = text.substr(0, proof_start);
  const std::string transcript = transcript_ + std::string(text);
  if (scram::from_base64(take_attribute(text, 'c')) != expected_binding_) {
    throw SqlError(SqlState::InvalidAuthorizationSpecification, "SCRAM channel binding check failed");
  }
  if (take_attribute(text, 'r') != nonce_ || client_key.size() != scram::key_bytes)
    throw malformed_sasl("The nonce or the proof is not as expected.");

  const std::string signature = scram::hmac(verifier_.stored_key, transcript);
  std::ranges::transform(client_key, signature, client_key.begin(), std::bit_xor<char>());
  const std::string stored_key = scram::hash(client_key);
  if (verifier_.stored_key.size() != stored_key.size() ||
      CRYPTO_memcmp(stored_key.data(), verifier_.stored_key.data(), stored_key.size()) != 0) {
    throw SqlError(SqlState::InvalidPassword, "password authentication failed for user \"{}\"", user_);
  }
  return "v=" + scram::to_base64(scram::hmac(verifier_.server_key, transcript));
}

}  // namespace firn::server

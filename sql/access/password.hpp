// Passwords as SCRAM-SHA-256 keeps them (RFC 5802 and 7677): enough to check a client's proof, not enough to make one.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace firn::sql {

struct Verifier {
  static constexpr int32_t default_iterations = 4096;
  static constexpr size_t salt_bytes = 16;

  // With a new random salt.
  static Verifier of_password(std::string_view password);
  // Nothing unless `text` has the form that text() gives.
  static std::optional<Verifier> parse(std::string_view text);
  // As in pg_authid: SCRAM-SHA-256$iterations:salt$stored_key:server_key.
  std::string text() const;

  int32_t iterations = default_iterations;
  std::string salt;
  std::string stored_key;
  std::string server_key;
};

// The primitives of SCRAM, on raw bytes.
namespace scram {
inline constexpr size_t key_bytes = 32;
std::string hash(std::string_view bytes);
std::string hmac(std::string_view key, std::string_view bytes);
std::string random_bytes(size_t size);
std::string to_base64(std::string_view bytes);
std::optional<std::string> from_base64(std::string_view text);
}  // namespace scram

}  // namespace firn::sql

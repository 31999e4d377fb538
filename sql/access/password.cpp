#include "sql/access/password.hpp"

#include <algorithm>
#include <charconv>
#include <memory>

#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <sys/random.h>
#include <utf8proc.h>

#include "common/error.hpp"

namespace firn::sql {
namespace {

constexpr std::string_view verifier_prefix = "SCRAM-SHA-256$";

const unsigned char* octets(std::string_view bytes) { return reinterpret_cast<const unsigned char*>(bytes.data()); }
unsigned char* octets(std::string& bytes) { return reinterpret_cast<unsigned char*>(bytes.data()); }

void check_crypto(bool succeeded) {
  if (!succeeded) throw SqlError(SqlState::SystemError, "a cryptographic function has failed");
}

// Table B.1 of RFC 3454.
bool maps_to_nothing(int32_t c) {
  return c == 0xAD || c == 0x34F || c == 0x1806 || (c >= 0x180B && c <= 0x180D) || c == 0x200C || c == 0x200D ||
         c == 0x2060 || (c >= 0xFE00 && c <= 0xFE0F) || c == 0xFEFF;
}

// Unicode 3.2, on which SASLprep rests, has next to nothing beyond the first plane but ideographs and mathematical
// letters. Emoji count as unassigned.
bool is_prohibited(int32_t c) {
  const utf8proc_category_t category = utf8proc_category(c);
  return category == UTF8PROC_CATEGORY_CN || category >= UTF8PROC_CATEGORY_ZL || (c >= 0x1E000 && c < 0x20000);
}

// SASLprep (RFC 4013). Like clients, it takes a password that the profile rejects as it is.
std::string prepared_password(std::string_view password) {
  std::string mapped;
  for (std::string_view rest = password; !rest.empty();) {
    int32_t c = 0;
    const utf8proc_ssize_t size = utf8proc_iterate(octets(rest), std::ssize(rest), &c);
    if (size <= 0) return std::string(password);
    if (c == 0x200B || utf8proc_category(c) == UTF8PROC_CATEGORY_ZS) {
      mapped += ' ';
    } else if (!maps_to_nothing(c)) {
      if (is_prohibited(c)) return std::string(password);
      mapped += rest.substr(0, size);
    }
    rest.remove_prefix(size);
  }
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> normal(utf8proc_NFKC(octets(mapped)), std::free);
  return normal && !mapped.empty() ? reinterpret_cast<const char*>(normal.get()) : std::string(password);
}

std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

}  // namespace

Verifier Verifier::of_password(std::string_view password) {
  Verifier verifier{.salt = scram::random_bytes(salt_bytes)};
  const std::string prepared = prepared_password(password);
  std::string salted(scram::key_bytes, '\0');
  check_crypto(PKCS5_PBKDF2_HMAC(prepared.data(), static_cast<int>(prepared.size()), octets(verifier.salt), salt_bytes,
                                 verifier.iterations, EVP_sha256(), scram::key_bytes, octets(salted)) == 1);
  verifier.stored_key = scram::hash(scram::hmac(salted, "Client Key"));
  verifier.server_key = scram::hmac(salted, "Server Key");
  return verifier;
}

std::optional<Verifier> Verifier::parse(std::string_view text) {
  if (!text.starts_with(verifier_prefix)) return std::nullopt;
  text.remove_prefix(verifier_prefix.size());
  const std::string_view count = take_until(text, ':');
  Verifier verifier{.iterations = 0,
                    .salt = scram::from_base64(take_until(text, '$')).value_or(""),
                    .stored_key = scram::from_base64(take_until(text, ':')).value_or(""),
                    .server_key = scram::from_base64(text).value_or("")};
  const char* end = std::from_chars(count.begin(), count.end(), verifier.iterations).ptr;
  const bool is_whole = end == count.end() && verifier.iterations > 0 && !verifier.salt.empty() &&
                        verifier.stored_key.size() == scram::key_bytes &&
                        verifier.server_key.size() == scram::key_bytes;
  return is_whole ? std::optional(std::move(verifier)) : std::nullopt;
}

std::string Verifier::text() const {
  return fmt::format("{}{}:{}${}:{}", verifier_prefix, iterations, scram::to_base64(salt), scram::to_base64(stored_key),
                     scram::to_base64(server_key));
}

namespace scram {

std::string hash(std::string_view bytes) {
  std::string digest(key_bytes, '\0');
  check_crypto(EVP_Digest(bytes.data(), bytes.size(), octets(digest), nullptr, EVP_sha256(), nullptr) == 1);
  return digest;
}

std::string hmac(std::string_view key, std::string_view bytes) {
  std::string digest(key_bytes, '\0');
  check_crypto(HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()), octets(bytes), bytes.size(), octets(digest),
                    nullptr) != nullptr);
  return digest;
}

std::string random_bytes(size_t size) {
  std::string bytes(size, '\0');
  check_crypto(::getrandom(bytes.data(), size, 0) == std::ssize(bytes));
  return bytes;
}

std::string to_base64(std::string_view bytes) {
  std::string text((bytes.size() + 2) / 3 * 4 + 1, '\0');
  text.resize(EVP_EncodeBlock(octets(text), octets(bytes), static_cast<int>(bytes.size())));
  return text;
}

std::optional<std::string> from_base64(std::string_view text) {
  std::string bytes(text.size() / 4 * 3 + 3, '\0');
  const int size = EVP_DecodeBlock(octets(bytes), octets(text), static_cast<int>(text.size()));
  const int padding = (text.ends_with('=') ? 1 : 0) + (text.ends_with("==") ? 1 : 0);
  if (size < padding) return std::nullopt;
  bytes.resize(size - padding);
  // OpenSSL passes over white space and misplaced padding.
  return to_base64(bytes) == text ? std::optional(std::move(bytes)) : std::nullopt;
}

}  // namespace scram
}  // namespace firn::sql

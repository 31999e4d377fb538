#include "server/net/tls.hpp"

#include <cerrno>
#include <system_error>

#include <fcntl.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sys/stat.h>

#include "common/error.hpp"

namespace firn::server {
namespace {

SqlError unusable(std::string_view what, const std::string& path) {
  const unsigned long code = ERR_get_error();
  const char* reason = ERR_reason_error_string(code);
  ERR_clear_error();
  return {SqlState::ConfigFileError, "cannot use \"{}\" as the {}: {}", path, what,
          ERR_SYSTEM_ERROR(code) ? std::generic_category().message(ERR_GET_REASON(code))
          : reason               ? reason
                                 : "it is not PEM"};
}

// A key that belongs to root may be readable by a group, as Debian's ssl-cert package has it.
void check_key_is_private(const std::string& path) {
  struct stat status{};
  if (::stat(path.c_str(), &status) != 0) return;
  if ((status.st_mode & (status.st_uid == 0 ? S_IWGRP | S_IRWXO : S_IRWXG | S_IRWXO)) == 0) return;
  throw SqlError(SqlState::ConfigFileError, "the private key \"{}\" is open to other users", path)
      .hint("Run chmod 600 on it.");
}

std::string end_point_of(X509& certificate) {
  int hash = NID_undef;
  X509_get_signature_info(&certificate, &hash, nullptr, nullptr, nullptr);
  const EVP_MD* digest = hash == NID_md5 || hash == NID_sha1 ? EVP_sha256() : EVP_get_digestbynid(hash);
  unsigned char bytes[EVP_MAX_MD_SIZE];
  unsigned int size = 0;
  if (digest == nullptr || X509_digest(&certificate, digest, bytes, &size) != 1) return {};
  return {bytes, bytes + size};
}

}  // namespace

TlsContext::TlsContext(const std::string& certificate_path, const std::string& key_path)
    : context_(SSL_CTX_new(TLS_server_method()), SSL_CTX_free) {
  SSL_CTX* context = context_.get();
  if (context == nullptr) throw std::bad_alloc();
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  SSL_CTX_set_options(
      context, SSL_OP_NO_COMPRESSION | SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET | SSL_OP_CIPHER_SERVER_PREFERENCE);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_mode(context,
                   SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER | SSL_MODE_RELEASE_BUFFERS);
  SSL_CTX_set_read_ahead(context, 1);
  // Else OpenSSL would ask the terminal for the pass phrase of an encrypted key.
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return 0; });

  if (SSL_CTX_use_certificate_chain_file(context, certificate_path.c_str()) != 1)
    throw unusable("certificate", certificate_path);
  check_key_is_private(key_path);
  if (SSL_CTX_use_PrivateKey_file(context, key_path.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context) != 1) {
    throw unusable("private key", key_path);
  }
  channel_binding_ = end_point_of(*SSL_CTX_get0_certificate(context));
}

TlsSession::TlsSession(const TlsContext& context, int descriptor)
    : session_(SSL_new(context.context_.get()), SSL_free) {
  if (!session_ || SSL_set_fd(session_.get(), descriptor) != 1) throw std::bad_alloc();
  ::fcntl(descriptor, F_SETFL, ::fcntl(descriptor, F_GETFL) | O_NONBLOCK);
  SSL_set_accept_state(session_.get());
}

TlsSession::Transfer TlsSession::read(std::span<char> into) {
  size_t total = 0;
  do {
    size_t size = 0;
    ERR_clear_error();
    const int result = has_failed_ ? 0 : SSL_read_ex(session_.get(), into.data() + total, into.size() - total, &size);
    if (result != 1) {
      const Status status = status_after(result);
      return {total > 0 ? Status::Done : status, total};
    }
    total += size;
  } while (total < into.size() && SSL_has_pending(session_.get()) == 1);
  return {Status::Done, total};
}

TlsSession::Transfer TlsSession::write(std::string_view bytes) {
  size_t total = 0;
  while (total < bytes.size()) {
    size_t size = 0;
    ERR_clear_error();
    const int result =
        has_failed_ ? 0 : SSL_write_ex(session_.get(), bytes.data() + total, bytes.size() - total, &size);
    if (result != 1) {
      const Status status = status_after(result);
      return {total > 0 ? Status::Done : status, total};
    }
    total += size;
  }
  return {Status::Done, total};
}

void TlsSession::close() {
  if (!has_failed_ && SSL_is_init_finished(session_.get()) == 1) SSL_shutdown(session_.get());
  ERR_clear_error();
}

TlsSession::Status TlsSession::status_after(int result) {
  const int error = has_failed_ ? SSL_ERROR_SSL : SSL_get_error(session_.get(), result);
  if (error == SSL_ERROR_WANT_READ) return Status::AwaitsInput;
  if (error == SSL_ERROR_WANT_WRITE) return Status::AwaitsRoom;
  has_failed_ = error != SSL_ERROR_ZERO_RETURN;
  return Status::Closed;
}

}  // namespace firn::server

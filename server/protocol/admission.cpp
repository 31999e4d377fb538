#include "server/protocol/admission.hpp"

namespace firn::server {

std::optional<Opening> Admission::read(InputBuffer& input, std::string& reply) {
  if (!login_) {
    std::optional<Opening> opening = startup_.read(input, reply, policy_.tls != nullptr && peer_.is_tcp && !has_tls_);
    if (!opening || std::holds_alternative<CancelRequest>(*opening)) return opening;
    if (std::holds_alternative<TlsRequest>(*opening)) {
      has_tls_ = true;
      return opening;
    }
    login_ = std::get<engine::Session::Login>(std::move(*opening));
    login_->client = peer_.remote;
    login_->server = peer_.local;
    challenge(reply);
  }
  if (exchange_ && !exchange_->read(input, reply)) return std::nullopt;
  return std::move(*login_);
}

// The account that runs the server can read its files, so a password would keep nothing from it. That is also the way
// back in after the superuser's password is lost.
void Admission::challenge(std::string& reply) {
  if (policy_.requires_tls && peer_.is_tcp && !has_tls_) {
    throw SqlError(SqlState::InvalidAuthorizationSpecification, "this server accepts only connections with TLS")
        .hint("Connect with sslmode=require.");
  }
  const engine::Credentials credentials = engine_.credentials(login_->user);
  if (credentials.server_secret.empty() && !peer_.is_on_this_machine) {
    throw SqlError(SqlState::InvalidAuthorizationSpecification,
                   "other machines cannot connect until the superuser has a password");
  }
  if (credentials.server_secret.empty() || peer_.is_server_account) return;
  exchange_.emplace(login_->user, credentials, has_tls_ ? policy_.tls->channel_binding() : "", reply);
}

}  // namespace firn::server

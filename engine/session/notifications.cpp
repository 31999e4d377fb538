#include "engine/session/notifications.hpp"

#include "sql/catalog/identifier.hpp"

namespace firn::engine {
namespace {

constexpr size_t max_payload_bytes = 7999;
// Notifications pile up for a listener that stays in a transaction or does not read.
constexpr size_t max_unread_bytes = 256 << 20;

size_t letter_bytes(std::string_view channel, std::string_view payload) {
  constexpr size_t overhead_bytes = 192;
  return channel.size() + payload.size() + overhead_bytes;
}

}  // namespace

// Shared by its listeners.
struct Mailbox::Letter {
  Letter(Notification content, std::atomic<size_t>& unread_bytes)
      : content(std::move(content)), unread_bytes(unread_bytes) {
    unread_bytes += letter_bytes(this->content.channel, this->content.payload);
  }
  Letter(const Letter&) = delete;
  ~Letter() { unread_bytes -= letter_bytes(content.channel, content.payload); }

  const Notification content;
  std::atomic<size_t>& unread_bytes;
  std::optional<Lsn> lsn;  // Once it is released.
};

Mailbox::~Mailbox() {
  if (listened_.empty()) return;
  const std::lock_guard lock(channels_.mutex_);
  stop_listening({});
}

void Mailbox::notify(std::string_view channel, std::string_view payload) {
  if (channel.empty() || channel.size() > sql::max_name_bytes) {
    throw SqlError(SqlState::InvalidParameterValue, "channel name must have 1 to {} bytes", sql::max_name_bytes);
  }
  if (payload.size() > max_payload_bytes) {
    throw SqlError(SqlState::InvalidParameterValue, "payload is longer than {} bytes", max_payload_bytes);
  }
  if (channels_.unread_bytes_ + requested_bytes_ > max_unread_bytes) {
    throw SqlError(SqlState::ProgramLimitExceeded, "too many notifications are waiting")
        .hint("A listener may be stuck in a transaction, or may have stopped reading.");
  }
  requests_.push_back({Request::Kind::Notify, std::string(channel), std::string(payload)});
  requested_bytes_ += letter_bytes(channel, payload);
}

void Mailbox::rollback_to(size_t mark) {
  for (; requests_.size() > mark; requests_.pop_back()) {
    const Request& last = requests_.back();
    if (last.kind == Request::Kind::Notify) requested_bytes_ -= letter_bytes(last.channel, last.payload);
  }
  if (mark == 0) requests_.shrink_to_fit();
}

void Mailbox::stop_listening(const std::string& channel) {
  const auto is_meant = [&](const std::string& name) { return channel.empty() || name == channel; };
  for (const std::string& name : listened_) {
    if (!is_meant(name)) continue;
    auto entry = channels_.listeners_.lower_bound({database_, name});
    while (entry->second != this) ++entry;
    channels_.listeners_.erase(entry);
  }
  std::erase_if(listened_, is_meant);
}

// A transaction hears its own notifications wherever its LISTEN stands, and says the same thing only once.
void Mailbox::post(int32_t sender_pid) {
  const std::lock_guard lock(channels_.mutex_);
  for (const Request& request : requests_) {
    if (request.kind == Request::Kind::Unlisten) stop_listening(request.channel);
    if (request.kind == Request::Kind::Listen && listened_.insert(request.channel).second) {
      channels_.listeners_.emplace(Channels::Name{database_, request.channel}, this);
    }
  }
  std::erase_if(inbox_, [&](const auto& letter) { return !listened_.contains(letter->content.channel); });
  std::set<std::pair<std::string_view, std::string_view>> said;
  for (const Request& request : requests_) {
    if (request.kind != Request::Kind::Notify) continue;
    const auto [first, last] = channels_.listeners_.equal_range({database_, request.channel});
    if (first == last || !said.emplace(request.channel, request.payload).second) continue;
    posted_.push_back(
        std::make_shared<Letter>(Notification{sender_pid, request.channel, request.payload}, channels_.unread_bytes_));
    for (auto listener = first; listener != last; ++listener) listener->second->inbox_.push_back(posted_.back());
  }
}

void Mailbox::release(Lsn lsn) {
  const std::lock_guard lock(channels_.mutex_);
  for (const std::shared_ptr<Letter>& letter : std::exchange(posted_, {})) {
    letter->lsn = lsn;
    const auto [first, last] = channels_.listeners_.equal_range({database_, letter->content.channel});
    for (auto listener = first; listener != last; ++listener) listener->second->ring();
  }
  if (!inbox_.empty()) ring();
}

void Mailbox::ring() {
  if (!has_mail_.exchange(true) && on_mail) on_mail();
}

std::optional<Notification> Mailbox::take(Lsn& reply_lsn) {
  const std::lock_guard lock(channels_.mutex_);
  if (inbox_.empty() || !inbox_.front()->lsn) {
    has_mail_ = false;
    return std::nullopt;
  }
  const std::shared_ptr<const Letter> letter = std::move(inbox_.front());
  inbox_.pop_front();
  reply_lsn = std::max(reply_lsn, *letter->lsn);
  return letter->content;
}

}  // namespace firn::engine

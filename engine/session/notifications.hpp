// LISTEN and NOTIFY. A transaction's requests wait in its Mailbox, where they can be undone, until it commits.
#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "common/ids.hpp"
#include "engine/session/session.hpp"

namespace firn::engine {

class Mailbox;

// Who listens where. A forked child never uses it.
class Channels {
 private:
  friend class Mailbox;
  using Name = std::pair<StorageId /* database */, std::string>;

  std::mutex mutex_;  // Also guards the inboxes.
  std::multimap<Name, Mailbox*> listeners_;
  std::atomic<size_t> unread_bytes_ = 0;
};

class Mailbox {
 public:
  Mailbox(Channels& channels, StorageId database) : channels_(channels), database_(database) {}
  Mailbox(const Mailbox&) = delete;
  ~Mailbox();

  // Called on any thread, when has_mail() becomes true. Set it before the first LISTEN.
  std::function<void()> on_mail;

  void listen(std::string channel) { requests_.push_back({Request::Kind::Listen, std::move(channel)}); }
  // Without a name: all channels.
  void unlisten(std::string channel) { requests_.push_back({Request::Kind::Unlisten, std::move(channel)}); }
  void notify(std::string_view channel, std::string_view payload);
  const std::set<std::string>& listened() const { return listened_; }

  bool has_requests() const { return !requests_.empty(); }
  size_t mark() const { return requests_.size(); }
  void rollback_to(size_t mark);
  // The two halves of a commit. post() runs while the transaction still has its tokens, which puts notifications in the
  // order of the commits. Nobody gets them before release() has said what has to be durable first.
  void post(int32_t sender_pid);
  void release(Lsn lsn);

  bool has_mail() const { return has_mail_.load(std::memory_order_relaxed); }
  // The next one, if there is one. Raises `reply_lsn` to its commit.
  std::optional<Notification> take(Lsn& reply_lsn);

 private:
  struct Request {
    enum class Kind : uint8_t { Listen, Unlisten, Notify };
    Kind kind;
    std::string channel;
    std::string payload;
  };
  struct Letter;

  void stop_listening(const std::string& channel);
  void ring();

  Channels& channels_;
  const StorageId database_;
  std::set<std::string> listened_;
  std::vector<Request> requests_;
  size_t requested_bytes_ = 0;
  std::vector<std::shared_ptr<Letter>> posted_;
  std::list<std::shared_ptr<const Letter>> inbox_;
  std::atomic<bool> has_mail_ = false;
};

}  // namespace firn::engine

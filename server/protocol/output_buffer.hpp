// The replies that a client has not received yet. Bytes pass three stages: written; released, where the protocol says
// that the client waits for them; and sendable, once the redo log is durable up to what they may reveal.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/ids.hpp"

namespace firn::server {

class OutputBuffer {
 public:
  // Append whole messages to it.
  std::string& bytes() { return bytes_; }
  // A full buffer stops the work for this client until it has drained, which is all the back-pressure there is.
  bool is_full() const { return bytes_.size() - sent_ >= full_bytes; }

  // All that was written may leave once `lsn` is durable.
  void release(Lsn lsn);
  std::string_view sendable(Lsn durable);
  void mark_sent(size_t size_bytes);

  struct Wait {
    Lsn first;  // Makes some more bytes sendable.
    Lsn last;   // Makes all released bytes sendable.
  };
  std::optional<Wait> held() const {
    return holds_.empty() ? std::nullopt : std::optional(Wait{holds_.front().lsn, holds_.back().lsn});
  }

 private:
  static constexpr size_t full_bytes = 128 << 10;
  struct Hold {
    size_t end;
    Lsn lsn;
  };

  std::string bytes_;
  size_t sent_ = 0;
  size_t sendable_end_ = 0;
  std::vector<Hold> holds_;  // Ascending in both fields.
};

}  // namespace firn::server

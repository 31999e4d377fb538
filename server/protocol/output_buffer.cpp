#include "server/protocol/output_buffer.hpp"

#include <algorithm>

namespace firn::server {

void OutputBuffer::release(Lsn lsn) {
  if (bytes_.size() == (holds_.empty() ? sendable_end_ : holds_.back().end)) return;
  if (!holds_.empty() && holds_.back().lsn >= lsn) {
    holds_.back().end = bytes_.size();
  } else {
    holds_.push_back({bytes_.size(), lsn});
  }
}

std::string_view OutputBuffer::sendable(Lsn durable) {
  const auto first_held = std::ranges::upper_bound(holds_, durable, {}, &Hold::lsn);
  if (first_held != holds_.begin()) {
    sendable_end_ = std::prev(first_held)->end;
    holds_.erase(holds_.begin(), first_held);
  }
  return std::string_view(bytes_).substr(sent_, sendable_end_ - sent_);
}

void OutputBuffer::mark_sent(size_t size_bytes) {
  sent_ += size_bytes;
  // Moving the rest only when it is the smaller part keeps the copying linear.
  if (sent_ < bytes_.size() - sent_) return;
  bytes_.erase(0, sent_);
  for (Hold& hold : holds_) hold.end -= sent_;
  sendable_end_ -= sent_;
  sent_ = 0;
  if (bytes_.empty() && bytes_.capacity() > 4 * full_bytes) bytes_.shrink_to_fit();
}

}  // namespace firn::server

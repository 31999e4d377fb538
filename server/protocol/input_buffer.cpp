#include "server/protocol/input_buffer.hpp"

#include <algorithm>
#include <cstring>

namespace firn::server {
namespace {

constexpr size_t smallest_bytes = 16 << 10;
// A client that keeps the buffer full, as COPY does, earns reads of up to this size.
constexpr size_t streaming_bytes = 256 << 10;

}  // namespace

size_t InputBuffer::wanted_capacity() const {
  const size_t unread_bytes = end_ - begin_;
  if (end_ == capacity_ && (unread_bytes == capacity_ || capacity_ < streaming_bytes)) {
    return std::max(2 * capacity_, smallest_bytes);
  }
  return unread_bytes == 0 ? std::min(capacity_, streaming_bytes) : capacity_;
}

std::span<char> InputBuffer::room() {
  const std::string_view kept = unread();
  if (const size_t capacity = wanted_capacity(); capacity != capacity_) {
    auto bytes = std::make_unique_for_overwrite<char[]>(capacity);
    std::ranges::copy(kept, bytes.get());
    bytes_ = std::move(bytes);
    capacity_ = capacity;
  } else if (begin_ > 0 && !kept.empty()) {
    std::memmove(bytes_.get(), kept.data(), kept.size());
  }
  begin_ = 0;
  end_ = kept.size();
  return {bytes_.get() + end_, capacity_ - end_};
}

}  // namespace firn::server

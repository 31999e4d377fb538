// The bytes that a client has sent and the server has not yet consumed. Views of them, consumed or not, stay valid
// until the next call of room(). The buffer grows with what really arrives, never with what a message's header
// promises.
#pragma once

#include <memory>
#include <span>
#include <string_view>

namespace firn::server {

class InputBuffer {
 public:
  std::string_view unread() const { return {bytes_.get() + begin_, end_ - begin_}; }
  void consume(size_t size_bytes) { begin_ += size_bytes; }

  // Where the next read goes; never empty.
  std::span<char> room();
  void commit(size_t size_bytes) { end_ += size_bytes; }

 private:
  size_t wanted_capacity() const;

  std::unique_ptr<char[]> bytes_;
  size_t capacity_ = 0;
  size_t begin_ = 0;
  size_t end_ = 0;
};

}  // namespace firn::server

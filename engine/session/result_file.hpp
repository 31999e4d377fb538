// The front part of a result that is too large to keep in memory until its client has read it. The file has no name,
// so it vanishes with this object or with the process. It is never flushed: the kernel writes it out only if it has
// better use for the memory.
#pragma once

#include <atomic>
#include <mutex>
#include <string>

#include "common/types/row_buffer.hpp"

namespace firn::engine {

class ResultFile final : public RowOverflow {
 public:
  struct Place {
    std::string directory;
    int64_t limit_bytes;  // For what is unread of one result; negative for none.
  };

  // Makes no file until there are rows for it.
  explicit ResultFile(const Place& place) : place_(place) {}
  ResultFile(const ResultFile&) = delete;
  ~ResultFile() { discard(); }

  // Throws 53400 past the limit, and 53100 if the disk is full.
  void take(const RowBuffer& rows) override;
  void discard() override;

  // These may be called while pieces are still being added.
  size_t row_count() const { return row_count_; }
  int64_t unread_bytes() const { return size_bytes_ - read_bytes_; }
  // Replaces the rows with the next piece, which has to exist.
  void read_piece(RowBuffer& rows);

 private:
  void open();

  const Place& place_;
  std::mutex mutex_;
  int descriptor_ = -1;
  std::atomic<size_t> row_count_ = 0;
  std::atomic<int64_t> size_bytes_ = 0;
  std::atomic<int64_t> read_bytes_ = 0;
};

}  // namespace firn::engine

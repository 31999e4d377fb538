// The state of all sequences. Each logs a value some steps ahead of the one that it gives out, so most calls write
// nothing, and a crash skips values but never repeats one. Any thread may call.
#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>

#include "storage/store.hpp"

namespace firn::storage {

class RedoLog;

class Sequences {
 public:
  std::optional<int64_t> next_value(StorageId id, const SequenceRange& range, RedoLog& log);
  void set_value(StorageId id, SequenceValue value, RedoLog& log);
  std::optional<SequenceValue> last_value(StorageId id) const;
  void restore(StorageId id, SequenceValue value);
  void erase(StorageId id);
  // Once the log is durable up to here, no value given out so far can come again.
  Lsn newest_lsn() const { return newest_lsn_.load(std::memory_order_acquire); }

  // A checkpoint holds the exact values, so what was logged ahead before it counts no more.
  void begin_checkpoint();
  // Redo entries for all of them.
  std::string encode_unlocked() const;

 private:
  struct Sequence {
    SequenceValue last;
    uint32_t logged_steps = 0;  // How many more values the log covers, if the range stays the same.
    SequenceRange logged_range{};
  };

  void write(StorageId id, SequenceValue value, RedoLog& log);

  mutable std::mutex mutex_;
  std::unordered_map<StorageId, Sequence> sequences_;
  alignas(64) std::atomic<Lsn> newest_lsn_{};
};

}  // namespace firn::storage

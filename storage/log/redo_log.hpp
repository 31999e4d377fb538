// The RedoLog makes opaque records durable in the order in which they were appended. Appending only copies to memory; a
// writer thread flushes all that has gathered with one write and one sync. While the disk is full, what has been
// appended waits for room and nothing more is accepted. Any other failure ends the process, since nothing could be
// promised about the bytes any more.
//
// An Lsn counts the bytes of all records so far, and a record is known by the Lsn of its end. Any thread may call. A
// forked child may only ask for the two positions, and must not run the destructor.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "common/file/file_system.hpp"
#include "common/ids.hpp"
#include "storage/log/frame_buffer.hpp"

namespace firn::storage {

class DiskReserve;
class SegmentWriter;

struct LogOptions {
  uint64_t segment_bytes = 32 << 20;  // The first segments are smaller.
  // Records that nobody asks for are flushed when either is reached.
  std::chrono::milliseconds flush_interval{200};
  size_t flush_bytes = 4 << 20;
  uint64_t reserve_bytes = 16 << 20;  // Enough for what has gathered by the time that a write finds the disk full.
};

class RedoLog {
 public:
  // Makes the directory if it is missing. `end` is LogReader::position() after the last record.
  RedoLog(FileSystem& files, const std::string& directory, Lsn end, LogOptions options = {});
  // Flushes.
  ~RedoLog();

  // Appends all of a record or, if memory runs out or the disk is full (53100), nothing. Waits only if the disk is
  // hundreds of megabytes behind.
  Lsn append(std::string_view record) { return append(std::span(&record, 1)); }
  // One record, made of all the pieces.
  Lsn append(std::span<const std::string_view> pieces);
  // For a buffer that holds one record behind room for its RecordSize. If that is large, the log takes the buffer.
  Lsn append(FrameBuffer& record);
  Lsn appended_lsn() const { return appended_.load(std::memory_order_acquire); }
  Lsn durable_lsn() const { return durable_.load(std::memory_order_acquire); }

  void request_flush(Lsn lsn);
  // Requests too.
  void wait_durable(Lsn lsn);
  // One listener, called on the writer's thread after each flush. Once this returns the previous one is not running.
  void on_durable(std::function<void(Lsn)> listener);

  // Recycles or removes the segments that hold nothing after `lsn`.
  void drop_before(Lsn lsn);

 private:
  void run_writer();
  std::unique_lock<std::mutex> admit();
  Lsn advance(size_t size_bytes);
  void write_frame(FrameBuffer& frame);
  void check_for_room();
  void flush(std::unique_lock<std::mutex>& lock);

  const LogOptions options_;
  std::unique_ptr<DiskReserve> reserve_;
  std::unique_ptr<SegmentWriter> segments_;

  std::mutex mutex_;
  std::condition_variable work_;
  std::condition_variable flushed_;
  std::vector<FrameBuffer> finished_;  // They come before gathering_.
  FrameBuffer gathering_;
  size_t waiting_bytes_ = 0;  // In both.
  std::atomic<Lsn> appended_;
  std::atomic<Lsn> requested_;
  std::atomic<Lsn> durable_;
  bool urgent_ = false;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> disk_full_ = false;

  std::mutex listener_mutex_;
  std::function<void(Lsn)> listener_;

  FrameBuffer writing_;  // Only the writer's thread uses it.
  std::thread writer_;
};

}  // namespace firn::storage

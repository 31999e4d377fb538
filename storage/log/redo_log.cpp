#include "storage/log/redo_log.hpp"

#include <cstdlib>

#include <pthread.h>
#include <spdlog/spdlog.h>

#include "common/assert.hpp"
#include "common/error.hpp"
#include "storage/log/disk_reserve.hpp"
#include "storage/log/log_format.hpp"
#include "storage/log/segment_writer.hpp"

namespace firn::storage {
namespace {

constexpr size_t max_gathered_bytes = 256 << 20;
// A buffer that one huge transaction has blown up is given back.
constexpr size_t max_kept_bytes = 32 << 20;

// Both buffers start with room for the header, so that a frame is one write.
void reset_frame(std::string& frame) {
  frame.resize(sizeof(FrameHeader));
  if (frame.capacity() > max_kept_bytes) frame.shrink_to_fit();
}

bool has_records(const std::string& frame) { return frame.size() > sizeof(FrameHeader); }

}  // namespace

RedoLog::RedoLog(FileSystem& files, const std::string& directory, Lsn end, LogOptions options)
    : options_(options), appended_(end), requested_(end), durable_(end) {
  files.make_directory(directory);
  reserve_ = std::make_unique<DiskReserve>(files, directory + "/reserve", options.reserve_bytes);
  reserve_->give_up();  // So that the server starts on a full disk.
  segments_ = std::make_unique<SegmentWriter>(files, directory, end, options.segment_bytes);
  disk_full_ = !reserve_->claim();
  reset_frame(gathering_);
  reset_frame(writing_);
  writer_ = std::thread([this] {
    try {
      run_writer();
    } catch (const std::exception& error) {
      spdlog::critical("stopping, because commits can no longer be made durable: {}", error.what());
      spdlog::default_logger()->flush();
      std::_Exit(EXIT_FAILURE);
    }
  });
}

RedoLog::~RedoLog() {
  {
    std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  work_.notify_one();
  writer_.join();
}

Lsn RedoLog::append(std::span<const std::string_view> pieces) {
  if (disk_full_.load(std::memory_order_relaxed)) {
    throw SqlError(SqlState::DiskFull, "could not write the log: no space left on the disk")
        .hint("Writes resume by themselves when there is room.");
  }
  RecordSize size = 0;
  for (std::string_view piece : pieces) size += piece.size();
  std::unique_lock lock(mutex_);
  flushed_.wait(lock, [&] { return gathering_.size() < max_gathered_bytes; });
  const size_t old_bytes = gathering_.size();
  const size_t new_bytes = old_bytes + sizeof size + size;
  if (new_bytes > gathering_.capacity()) gathering_.reserve(new_bytes + old_bytes);
  gathering_.append(reinterpret_cast<const char*>(&size), sizeof size);
  for (std::string_view piece : pieces) gathering_.append(piece);
  const Lsn end{raw(appended_lsn()) + sizeof size + size};
  appended_.store(end, std::memory_order_release);
  lock.unlock();
  if (old_bytes < options_.flush_bytes && new_bytes >= options_.flush_bytes) work_.notify_one();
  return end;
}

void RedoLog::request_flush(Lsn lsn) {
  if (lsn <= requested_.load(std::memory_order_relaxed)) return;
  {
    std::lock_guard lock(mutex_);
    FIRN_ASSERT(lsn <= appended_lsn());
    if (lsn <= requested_.load(std::memory_order_relaxed)) return;
    requested_.store(lsn, std::memory_order_relaxed);
    urgent_ = true;
  }
  work_.notify_one();
}

void RedoLog::wait_durable(Lsn lsn) {
  if (lsn <= durable_lsn()) return;
  request_flush(lsn);
  std::unique_lock lock(mutex_);
  flushed_.wait(lock, [&] { return lsn <= durable_lsn(); });
}

void RedoLog::on_durable(std::function<void(Lsn)> listener) {
  std::lock_guard lock(listener_mutex_);
  listener_ = std::move(listener);
}

void RedoLog::drop_before(Lsn lsn) { segments_->drop_before(lsn); }

void RedoLog::run_writer() {
  pthread_setname_np(pthread_self(), "firn-log");
  std::unique_lock lock(mutex_);
  while (!stopping_ || has_records(gathering_)) {
    work_.wait_for(lock, options_.flush_interval, [&] {
      return stopping_ || urgent_ || (has_records(gathering_) && gathering_.size() >= options_.flush_bytes);
    });
    if (has_records(gathering_)) flush(lock);
    if (!disk_full_) continue;
    lock.unlock();
    check_for_room();
    lock.lock();
  }
  // An empty frame vouches for the last real one: damage to that cannot pass for a torn write.
  write_batch();
}

void RedoLog::write_batch() {
  for (int attempt = 0;; ++attempt) {
    try {
      return segments_->write(writing_);
    } catch (const SqlError& error) {
      if (error.state() != SqlState::DiskFull || (stopping_ && attempt > 0)) throw;
      if (!disk_full_.exchange(true)) spdlog::error("refusing writes until there is room: {}", error.what());
    }
    reserve_->give_up();
    if (attempt > 0) std::this_thread::sleep_for(options_.flush_interval);
  }
}

void RedoLog::check_for_room() {
  if (!reserve_->claim()) return;
  disk_full_ = false;
  spdlog::info("the disk has room again, so writes resume");
}

void RedoLog::flush(std::unique_lock<std::mutex>& lock) {
  gathering_.swap(writing_);
  const Lsn end = appended_lsn();
  // Whoever asks for one of these records from now on has nothing to add.
  requested_.store(end, std::memory_order_relaxed);
  urgent_ = false;
  lock.unlock();

  write_batch();
  reset_frame(writing_);
  durable_.store(end, std::memory_order_release);
  {
    std::lock_guard listening(listener_mutex_);
    if (listener_) listener_(end);
  }

  lock.lock();
  flushed_.notify_all();
}

}  // namespace firn::storage

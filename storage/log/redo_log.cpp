#include "storage/log/redo_log.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include <pthread.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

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
// A record of this size is worth a write and a sync of its own, to save copying it.
constexpr size_t large_record_bytes = 4 << 20;

// The writer runs only for moments, and many commits wait for each. From Linux 6.12 on, a thread that asks for short
// time slices takes a busy core as soon as it wakes. Older kernels ignore the request.
void ask_for_short_slices() {
  constexpr uint64_t shortest_slice_ns = 100'000;
  struct {
    uint32_t size = sizeof(*this);
    uint32_t policy = SCHED_OTHER;
    uint64_t flags = 0;
    int32_t nice = getpriority(PRIO_PROCESS, 0);
    uint32_t priority = 0;
    uint64_t runtime_ns = shortest_slice_ns;
    uint64_t deadline_ns = 0;
    uint64_t period_ns = 0;
  } attributes;
  if (sched_getscheduler(0) == SCHED_OTHER) syscall(SYS_sched_setattr, 0, &attributes, 0);
}

}  // namespace

RedoLog::RedoLog(FileSystem& files, const std::string& directory, Lsn end, LogOptions options)
    : options_(options), appended_(end), requested_(end), durable_(end) {
  files.make_directory(directory);
  reserve_ = std::make_unique<DiskReserve>(files, directory + "/reserve", options.reserve_bytes);
  reserve_->give_up();  // So that the server starts on a full disk.
  segments_ = std::make_unique<SegmentWriter>(files, directory, end, options.segment_bytes);
  disk_full_ = !reserve_->claim();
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

std::unique_lock<std::mutex> RedoLog::admit() {
  if (disk_full_.load(std::memory_order_relaxed)) {
    throw SqlError(SqlState::DiskFull, "could not write the log: no space left on the disk")
        .hint("Writes resume by themselves when there is room.");
  }
  std::unique_lock lock(mutex_);
  flushed_.wait(lock, [&] { return waiting_bytes_ < max_gathered_bytes; });
  return lock;
}

Lsn RedoLog::advance(size_t size_bytes) {
  const bool was_enough = waiting_bytes_ >= options_.flush_bytes;
  waiting_bytes_ += size_bytes;
  if (!was_enough && waiting_bytes_ >= options_.flush_bytes) work_.notify_one();
  const Lsn end{raw(appended_lsn()) + size_bytes};
  appended_.store(end, std::memory_order_release);
  return end;
}

Lsn RedoLog::append(std::span<const std::string_view> pieces) {
  RecordSize size = 0;
  for (std::string_view piece : pieces) size += piece.size();
  const std::unique_lock lock = admit();
  gathering_.reserve(gathering_.size() + sizeof size + size);
  char* out = gathering_.records() + gathering_.size();
  std::memcpy(out, &size, sizeof size);
  out += sizeof size;
  for (std::string_view piece : pieces) out = std::ranges::copy(piece, out).out;
  gathering_.resize(out - gathering_.records());
  return advance(sizeof size + size);
}

Lsn RedoLog::append(FrameBuffer& record) {
  const RecordSize size = record.size() - sizeof size;
  if (size < large_record_bytes) return append(std::string_view(record.records() + sizeof size, size));
  std::memcpy(record.records(), &size, sizeof size);
  const std::unique_lock lock = admit();
  finished_.reserve(finished_.size() + 2);
  if (!gathering_.empty()) finished_.push_back(std::exchange(gathering_, {}));
  finished_.push_back(std::exchange(record, {}));
  return advance(sizeof size + size);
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
  ask_for_short_slices();
  std::unique_lock lock(mutex_);
  while (!stopping_ || waiting_bytes_ > 0) {
    work_.wait_for(lock, options_.flush_interval, [&] {
      return stopping_ || urgent_ || (waiting_bytes_ > 0 && waiting_bytes_ >= options_.flush_bytes);
    });
    if (waiting_bytes_ > 0) flush(lock);
    if (!disk_full_) continue;
    lock.unlock();
    check_for_room();
    lock.lock();
  }
  // An empty frame vouches for the last real one: damage to that cannot pass for a torn write.
  writing_.reserve(1);
  write_frame(writing_);
}

void RedoLog::write_frame(FrameBuffer& frame) {
  for (int attempt = 0;; ++attempt) {
    try {
      return segments_->write(frame.frame());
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
  std::vector<FrameBuffer> finished = std::exchange(finished_, {});
  std::swap(gathering_, writing_);
  waiting_bytes_ = 0;
  const Lsn end = appended_lsn();
  // Whoever asks for one of these records from now on has nothing to add.
  requested_.store(end, std::memory_order_relaxed);
  urgent_ = false;
  lock.unlock();

  for (FrameBuffer& frame : finished) write_frame(frame);
  if (!writing_.empty()) write_frame(writing_);
  durable_.store(end, std::memory_order_release);
  {
    std::lock_guard listening(listener_mutex_);
    if (listener_) listener_(end);
  }
  finished.clear();
  writing_.resize(0);
  if (writing_.capacity() > max_kept_bytes) writing_ = {};

  lock.lock();
  flushed_.notify_all();
}

}  // namespace firn::storage

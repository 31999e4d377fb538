#include "engine/maintenance/maintenance.hpp"

#include <malloc.h>
#include <spdlog/spdlog.h>

#include "common/memory/scratch_pool.hpp"
#include "engine/catalog/temporary_schema.hpp"
#include "engine/services.hpp"
#include "engine/snapshot/child_process.hpp"
#include "storage/compaction/compactor.hpp"
#include "storage/memory/data_memory.hpp"

namespace firn::engine {

namespace {

using std::chrono::milliseconds;

constexpr milliseconds compaction_round(250);

std::unique_ptr<storage::Compactor> make_compactor(Services& services) {
  const SettingValues& settings = services.settings.values();
  if (!settings.auto_freeze) return nullptr;
  const auto observer = settings.access_observer == AccessObserver::Pages ? storage::ObserverKind::Pages
                                                                          : storage::ObserverKind::Counters;
  const auto cold_rounds = static_cast<uint32_t>((settings.freeze_after_ms - 1) / compaction_round.count() + 1);
  return std::make_unique<storage::Compactor>(services.store, observer, cold_rounds);
}

uint64_t left_of(uint64_t limit_bytes, uint64_t used_bytes) { return limit_bytes - std::min(limit_bytes, used_bytes); }

// Queries get what data and snapshots leave, less a quarter for plans, connections and blocks. The floor keeps a full
// database readable.
uint64_t room_for_queries(uint64_t limit_bytes, uint64_t snapshot_bytes) {
  return std::max(left_of(limit_bytes, storage::data_memory::used_bytes() + snapshot_bytes) / 4 * 3, limit_bytes / 8);
}

}  // namespace

Maintenance::Maintenance(Services& services)
    : services_(services),
      compactor_(make_compactor(services)),
      page_keeper_(services.gate),
      timekeeper_([this] { repeat(milliseconds(20), &Maintenance::keep_time); }),
      caretaker_([this] { repeat(milliseconds(100), &Maintenance::tend_storage); }),
      compacting_([this] { repeat(compaction_round, &Maintenance::compact); }),
      keeping_pages_([this] { repeat(PageKeeper::round, &Maintenance::keep_pages); }) {
  scratch::set_limit(room_for_queries(services.memory_limit_bytes, 0));
}

void Maintenance::stop() {
  {
    const std::lock_guard lock(mutex_);
    if (stopping_.exchange(true)) return;
  }
  stop_requested_.notify_all();
  timekeeper_.join();
  caretaker_.join();
  compacting_.join();
  keeping_pages_.join();
}

Maintenance::~Maintenance() {
  stop();
  try {
    if (services_.store.log_bytes_since_checkpoint() > 0 || frozen_since_checkpoint_ > 0) try_checkpoint();
  } catch (const std::exception& error) {
    spdlog::warn("no checkpoint at shutdown, so the next start replays the log: {}", error.what());
  }
}

void Maintenance::repeat(Clock::duration interval, void (Maintenance::*round)()) {
  std::unique_lock lock(mutex_);
  while (!stop_requested_.wait_for(lock, interval, [&] { return stopping_.load(); })) {
    lock.unlock();
    try {
      const ForkGate::Inside inside(services_.gate);
      (this->*round)();
    } catch (const std::exception& error) {
      spdlog::warn("background work failed: {}", error.what());
    }
    lock.lock();
  }
}

void Maintenance::keep_time() {
  scratch::set_limit(room_for_queries(services_.memory_limit_bytes, snapshot_bytes_));
  services_.waits.wake_overdue();
  services_.snapshots.drop_expired();
  ChildProcess::reap();
}

void Maintenance::drop_after_session(std::shared_ptr<Database> database, std::string temporary_schema) {
  const std::lock_guard lock(mutex_);
  to_drop_.emplace_back(std::move(database), std::move(temporary_schema));
}

void Maintenance::drop_temporary_schemas() {
  decltype(to_drop_) schemas;
  {
    const std::lock_guard lock(mutex_);
    schemas.swap(to_drop_);
  }
  for (auto& [database, name] : schemas) {
    if (drop_temporary_schema(services_.store, *database, name)) {
      --database->sessions;
    } else {
      drop_after_session(std::move(database), std::move(name));
    }
  }
}

void Maintenance::weigh_snapshots() {
  if (Clock::now() < next_weighing_) return;
  const Clock::time_point start = Clock::now();
  snapshot_bytes_ = services_.snapshots.fit_into(
      left_of(services_.memory_limit_bytes, storage::data_memory::used_bytes() + scratch::used_bytes()));
  // This keeps it to a hundredth of a core.
  next_weighing_ = start + (Clock::now() - start) * 100;
}

uint64_t Maintenance::used_bytes() const {
  return storage::data_memory::used_bytes() + scratch::used_bytes() + snapshot_bytes_;
}

void Maintenance::keep_pages() { page_keeper_.run_round(left_of(services_.memory_limit_bytes, used_bytes())); }

void Maintenance::compact() {
  evict();
  if (!compactor_) return;
  struct Stopping {};
  const auto between_steps = [this] {
    if (stopping_) throw Stopping{};
    services_.gate.yield();
  };
  try {
    const auto turn = take_turn(freezing_, [] {});
    compactor_->run_round(between_steps);
  } catch (const Stopping&) {
    return;
  }
}

void Maintenance::evict() {
  if (Clock::now() < next_eviction_) return;
  next_eviction_ = Clock::now() + 2 * compaction_round;
  const uint64_t limit_bytes = services_.memory_limit_bytes;
  const auto budget_bytes = static_cast<uint64_t>(services_.configuration.current()->values().block_memory_bytes);
  services_.store.keep_blocks_within(budget_bytes > 0 ? budget_bytes
                                                      : std::max(left_of(limit_bytes, used_bytes()), limit_bytes / 8));
}

void Maintenance::tend_storage() {
  drop_temporary_schemas();
  services_.store.collect_garbage([this] { services_.gate.yield(); });
  weigh_snapshots();
  if (Clock::now() > next_trim_) {
    scratch::trim();
    next_trim_ = Clock::now() + std::chrono::minutes(1);
  }

  std::vector<std::weak_ptr<storage::Table>> tables;
  {
    const std::lock_guard lock(mutex_);
    tables.swap(to_freeze_);
  }
  for (const auto& entry : tables) {
    if (const auto table = entry.lock(); table && !stopping_)
      freeze_chunks(*table, false, [&] { services_.gate.yield(); });
  }

  if (is_checkpoint_due() && Clock::now() > next_checkpoint_try_) {
    // Each try stops all transactions for a moment, so one that fails is not repeated at once.
    next_checkpoint_try_ = Clock::now() + std::chrono::seconds(2);
    const auto turn = take_turn(checkpointing_, [] {});
    try_checkpoint();
  }
}

std::unique_lock<std::timed_mutex> Maintenance::take_turn(std::timed_mutex& mutex,
                                                          const std::function<void()>& check_interrupts) {
  std::unique_lock turn(mutex, std::try_to_lock);
  if (turn) return turn;
  const ForkGate::Outside outside(services_.gate);
  while (!turn.try_lock_for(milliseconds(10))) check_interrupts();
  return turn;
}

void Maintenance::freeze_after_load(const std::shared_ptr<storage::Table>& table) {
  if (services_.settings.values().freeze_on_commit) return freeze_chunks(*table, true, [&] { services_.gate.yield(); });
  const std::lock_guard lock(mutex_);
  to_freeze_.push_back(table);
}

void Maintenance::freeze(storage::Table& table, const std::function<void()>& check_interrupts) {
  freeze_chunks(table, true, check_interrupts);
}

void Maintenance::freeze_chunks(storage::Table& table, bool partial_chunks_too,
                                const std::function<void()>& between_chunks) {
  const auto turn = take_turn(freezing_, between_chunks);
  const size_t chunks = services_.store.freeze(table, partial_chunks_too, between_chunks);
  if (chunks == 0) return;
  frozen_since_checkpoint_ += chunks;
  last_frozen_at_ = Clock::now();
  // What a load has left behind in malloc's free lists is not going to be used again soon.
  if (chunks > 1) malloc_trim(0);
}

// Freezing is not logged: until a checkpoint names the new blocks, a crash turns their rows hot again.
bool Maintenance::is_checkpoint_due() const {
  constexpr size_t chunks_worth_a_checkpoint = 8;
  constexpr std::chrono::seconds end_of_load(1);
  if (frozen_since_checkpoint_ >= chunks_worth_a_checkpoint && Clock::now() > last_frozen_at_.load() + end_of_load)
    return true;
  return std::cmp_greater(services_.store.log_bytes_since_checkpoint(),
                          services_.configuration.current()->values().max_wal_size_bytes);
}

void Maintenance::checkpoint(const std::function<void()>& check_interrupts) {
  const auto turn = take_turn(checkpointing_, check_interrupts);
  const ForkGate::Outside outside(services_.gate);
  while (!try_checkpoint()) {
    check_interrupts();
    std::this_thread::sleep_for(milliseconds(200));
  }
}

// False if there was no moment at which to fork.
bool Maintenance::try_checkpoint() {
  constexpr std::string_view success = "written";
  storage::Store& store = services_.store;
  const ForkGate::Outside outside(services_.gate);
  std::optional<storage::Checkpoint> checkpoint;
  const auto write = [&](const Channel& parent, const std::atomic<bool>&) {
    try {
      store.write_checkpoint(checkpoint.value());
      parent.send(success);
    } catch (const std::exception& error) {
      parent.send(error.what());
    }
  };
  const auto child = ChildProcess::start(services_.gate, [&] { checkpoint = store.begin_checkpoint(); }, write);
  if (!checkpoint) return false;
  frozen_since_checkpoint_ = 0;

  const std::string report = child ? child->channel().receive().value_or("its process has ended") : "fork() failed";
  const ForkGate::Inside inside(services_.gate);
  store.finish_checkpoint(*checkpoint, report == success);
  if (report != success) throw SqlError(SqlState::IoError, "could not write a checkpoint: {}", report);
  return true;
}

}  // namespace firn::engine

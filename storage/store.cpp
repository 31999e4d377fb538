#include "storage/store.hpp"

#include <numeric>

#include "storage/compaction/freezer.hpp"
#include "storage/durability/checkpoint.hpp"
#include "storage/durability/recovery.hpp"
#include "storage/store_state.hpp"
#include "storage/table/fragment.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {
namespace {

// Some tens of microseconds of work, after which a waiting transaction gets the token.
constexpr size_t collected_versions = 512;

}  // namespace

StoreState::StoreState(const StoreOptions& options)
    : directory(options),
      blocks(std::make_shared<BlockFiles>(directory.files(), directory.blocks_path())),
      domains(std::make_shared<Domains>(directory.partition_count())),
      lineage(directory.files(), directory.path()),
      standby(options.as_standby || lineage.get().role == Role::Standby) {}

// What is retired may hold a table, which in turn holds the domains.
StoreState::~StoreState() {
  for (Domain* domain : domains->with_garbage()) {
    while (domain->has_garbage()) domain->collect(Stamp::Latest, SIZE_MAX);
  }
}

std::shared_ptr<Table> StoreState::make_table(StorageId id, TableSchema schema) {
  return std::make_shared<Table>(id, std::move(schema), directory.chunk_rows(), domains, timeline);
}

Store::Store(const StoreOptions& options) : state_(std::make_unique<StoreState>(options)) { recover(*state_); }
Store::~Store() = default;

uint16_t Store::partition_count() const { return state_->directory.partition_count(); }

PartitionId Store::partition_of(Type key_type, const Value& key) const {
  return storage::partition_of({.type = key_type, .physical = physical_of(key_type)}, key, partition_count());
}

StorageId Store::new_id() { return state_->registry.new_id(); }
std::shared_ptr<Table> Store::find_table(StorageId id) const { return state_->registry.find_table(id); }
std::map<std::string, std::string> Store::metadata() const { return state_->registry.metadata(); }

Lsn Store::durable_lsn() const { return state_->log->durable_lsn(); }
Lsn Store::newest_commit_lsn() const { return state_->timeline.newest_synchronous_commit(); }
void Store::on_durable(std::function<void(Lsn)> listener) { state_->log->on_durable(std::move(listener)); }
void Store::request_flush(Lsn lsn) { state_->log->request_flush(lsn); }
void Store::wait_durable(Lsn lsn) { state_->log->wait_durable(lsn); }

void Store::on_transaction_end(std::function<void(TransactionId)> listener) {
  state_->timeline.set_listener(std::move(listener));
}

std::optional<int32_t> Store::owner_of(TransactionId id) const { return state_->timeline.owner_of(id); }

// Both wait for the snapshots that are open.
std::shared_ptr<const void> Store::pin_row_ids() {
  struct Pin {
    explicit Pin(Timeline& timeline) : timeline(timeline) { timeline.open_snapshot(snapshot); }
    ~Pin() { timeline.close_snapshot(snapshot); }

    Timeline& timeline;
    Timeline::Snapshot snapshot;
  };
  return std::make_shared<Pin>(state_->timeline);
}

void Store::collect_garbage(const std::function<void()>& between_steps) {
  for (Domain* domain : state_->domains->with_garbage()) {
    for (bool more = true; more && domain->token.try_acquire(Token::Mode::Exclusive);) {
      const TokenHold hold(domain->token, Token::Mode::Exclusive);
      more = domain->collect(state_->timeline.horizon(), collected_versions);
    }
  }
  state_->blocks->remove_unneeded(between_steps);
}

size_t Store::freeze(Table& table, bool partial_chunks_too, const std::function<void()>& between_chunks) {
  std::vector<uint16_t> groups(table.layout().group_bytes.size());
  std::iota(groups.begin(), groups.end(), 0);
  size_t frozen = 0;
  for (const auto& fragment : table.fragments()) {
    const uint32_t chunk_count = [&] {
      const TokenHold hold = TokenHold::wait_for(fragment->domain().token, Token::Mode::Shared);
      const uint32_t count = fragment->chunk_count();
      const Chunk* last = fragment->chunk(count - 1);
      return !partial_chunks_too && last != nullptr && fragment->takes_inserts(*last) ? count - 1 : count;
    }();
    for (uint32_t number = 0; number < chunk_count; ++number) {
      if (between_chunks) between_chunks();
      if (freeze_groups(*fragment, number, groups, *state_)) ++frozen;
    }
  }
  state_->blocks->remove_unneeded(between_chunks);
  return frozen;
}

void Store::keep_blocks_within(uint64_t budget_bytes) { state_->blocks->keep_within(budget_bytes); }

Checkpoint Store::begin_checkpoint() {
  state_->sequences.begin_checkpoint();
  return {state_->applied_lsn(), state_->blocks->begin_checkpoint()};
}

void Store::write_checkpoint(const Checkpoint& checkpoint) const { write_checkpoint_file(*state_, checkpoint.lsn); }

void Store::finish_checkpoint(const Checkpoint& checkpoint, bool written) {
  const DataDirectory& directory = state_->directory;
  if (!written) return directory.files().remove(directory.new_checkpoint_path());
  // Recovery continues in the log where the checkpoint ends, so the log has to reach that far.
  wait_durable(checkpoint.lsn);
  directory.files().rename(directory.new_checkpoint_path(), directory.checkpoint_path());
  directory.files().sync_directory(directory.path());
  state_->checkpoint_lsn = checkpoint.lsn;
  const uint64_t kept_bytes = state_->lineage.get().is_replicated ? state_->log_kept_for_standbys_bytes.load() : 0;
  const uint64_t end = raw(durable_lsn());
  state_->log->drop_before(std::min(checkpoint.lsn, Lsn{end - std::min(end, kept_bytes)}));
  state_->blocks->finish_checkpoint(checkpoint.obsolete_blocks);
}

uint64_t Store::log_bytes_since_checkpoint() const {
  const Lsn start = state_->checkpoint_lsn;
  return raw(state_->applied_lsn()) - raw(start);
}

std::optional<int64_t> Store::next_value(StorageId sequence, const SequenceRange& range) {
  return state_->sequences.next_value(sequence, range, *state_->log);
}

void Store::set_value(StorageId sequence, int64_t value, bool called) {
  state_->sequences.set_value(sequence, {value, called}, *state_->log);
}

std::optional<SequenceValue> Store::last_value(StorageId sequence) const {
  return state_->sequences.last_value(sequence);
}

}  // namespace firn::storage

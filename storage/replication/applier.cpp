#include "storage/replication/applier.hpp"

#include "storage/durability/encoding.hpp"
#include "storage/index/index.hpp"
#include "storage/log/log_format.hpp"
#include "storage/store_state.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {
namespace {

struct SlotIsSeen {};

}  // namespace

Applier::Applier(Store& store, Publish publish)
    : RedoReader(*store.state_),
      transaction_(store),
      publish_([this, publish = std::move(publish)] { publish(metadata_); }),
      log_(store_.directory.files(), store_.directory.log_path(), store_.replayed_lsn) {}

bool Applier::fetch() {
  if (records_.empty() && log_.position() < store_.log->durable_lsn()) records_ = log_.read();
  return has_fetched();
}

std::optional<Applier::Obstacle> Applier::apply_next() {
  // A large record is not worth another attempt until the oldest snapshot has gone.
  if (stopped_at_horizon_ == store_.timeline.horizon()) return Obstacle{store_.timeline.owner_of_oldest_snapshot()};
  stopped_at_horizon_.reset();
  std::string_view rest = records_;
  const std::optional<std::string_view> record = take_record(rest);
  check_stored(record.has_value(), "size of a record");
  while (true) {
    try {
      if (const std::optional<Obstacle> obstacle = attempt(*record)) return obstacle;
      break;
    } catch (const Retry& retry) {
      undo();
      check_stored(retry.reason != Retry::Reason::StaleSchema, "table or index");
      if (retry.reason == Retry::Reason::Blocked) return Obstacle{store_.timeline.owner_of(retry.blocker).value_or(0)};
    } catch (...) {
      undo();
      throw;
    }
  }
  records_ = rest;
  store_.replayed_lsn = Lsn{raw(log_.position()) - rest.size()};
  return std::nullopt;
}

std::optional<Applier::Obstacle> Applier::attempt(std::string_view record) {
  metadata_.clear();
  transaction_.begin(Isolation::ReadCommitted);
  transaction_.take_tokens();
  const Stamp horizon = store_.timeline.horizon();
  try {
    for (ByteReader in(record); !in.at_end();) read_entry(in);
  } catch (const SlotIsSeen&) {
    undo();
    if (horizon != Stamp::Latest) stopped_at_horizon_ = horizon;
    return Obstacle{store_.timeline.owner_of_oldest_snapshot()};
  }
  transaction_.commit_replayed(publish_);
  return std::nullopt;
}

void Applier::undo() {
  transaction_.rollback_to({});
  // Ending the transaction frees what the undone rows pinned, but would give up its place in a table's queue.
  transaction_.is_queued() ? transaction_.release_tokens() : transaction_.abort();
  forget_tables();
}

void Applier::change_row(Table& table, RowId row, std::string_view entry) {
  change_.decode(entry, table.layout());
  if (change_.kind == RedoKind::Delete) return transaction_.replay_delete(table, row);
  if (change_.kind == RedoKind::Update)
    return transaction_.replay_update(table, row, change_.columns, change_.values.data());
  check_stored(is_within_reach(*table.fragments()[fragment_of(row)], row), "row id");
  if (!transaction_.replay_insert(table, row, change_.values.data())) throw SlotIsSeen{};
}

void Applier::create_table(StorageId id, TableSchema schema) { transaction_.create_table(id, std::move(schema)); }

void Applier::drop_table(Table& table) { transaction_.replay_drop_table(table); }

void Applier::create_index(Table& table, StorageId id, IndexSchema schema) {
  check_stored(!transaction_.create_index(table, id, std::move(schema)), "unique index");
}

void Applier::drop_index(Table& table, Index& index) { transaction_.drop_index(table, index.id()); }

void Applier::change_metadata(std::string_view key, std::optional<std::string_view> value) {
  metadata_[std::string(key)] = value;
  if (!value) return transaction_.erase_metadata(std::string(key));
  transaction_.put_metadata(std::string(key), std::string(*value));
}

void Applier::drop_sequence(StorageId id) { transaction_.drop_sequence(id); }

}  // namespace firn::storage

#include "tests/unit/storage/store_fixture.hpp"

#include <numeric>

namespace firn::storage {

std::string outcome_of(const std::function<void()>& action) {
  try {
    action();
    return "ok";
  } catch (const Retry& retry) {
    if (retry.reason == Retry::Reason::StaleSchema) return "stale";
    return retry.reason == Retry::Reason::Blocked ? "blocked" : "busy";
  } catch (const SqlError& error) {
    return to_string(error.state());
  }
}

void StoreFixture::open() {
  store.emplace(StoreOptions{.directory = "/data", .partitions = 3, .chunk_rows = 64, .files = files.get()});
}

void StoreFixture::restart() {
  store.reset();
  open();
}

void StoreFixture::checkpoint() {
  const Checkpoint begun = store->begin_checkpoint();
  store->write_checkpoint(begun);
  store->finish_checkpoint(begun, true);
}

BankFixture::BankFixture(int64_t accounts) : table_id(store->new_id()), key_id(store->new_id()) {
  commit([&](Transaction& setup) {
    const auto table = setup.create_table(table_id, {{{TypeId::Int8}, {TypeId::Int8}, {TypeId::Text}}, id_column});
    setup.create_index(*table, key_id, {{id_column}, true});
    for (int64_t id = 0; id < accounts; ++id) add(setup, id, 100);
  });
}

Conflict BankFixture::add(Transaction& transaction, int64_t id, int64_t balance, std::string_view note) {
  const Value row[] = {integer(id), integer(balance), text(note)};
  return transaction.insert(accounts(), row);
}

RowId BankFixture::row_of(Transaction& transaction, int64_t id) {
  const Value key = integer(id);
  return find_row(transaction.reader(), accounts(), key_id, &key, {}, nullptr);
}

std::optional<int64_t> BankFixture::balance(Transaction& transaction, int64_t id) {
  const Value key = integer(id);
  Value found;
  if (find_row(transaction.reader(), accounts(), key_id, &key, {&balance_column, 1}, &found) == RowId::None) return {};
  return found.datum.low;
}

void BankFixture::set_balance(Transaction& transaction, int64_t id, int64_t balance) {
  const Value value = integer(balance);
  Conflict conflict;
  transaction.update(accounts(), row_of(transaction, id), {&balance_column, 1}, &value, conflict);
}

int64_t BankFixture::total(const Reader& reader, std::span<const Restriction> restrictions) {
  TableScan scan;
  scan.open(reader, accounts(), {&balance_column, 1}, false, restrictions);
  ScanCursor cursor;
  cursor.open(scan, 0, scan.morsel_count());
  int64_t sum = 0;
  while (const uint32_t rows = cursor.next()) {
    const auto* balances = static_cast<const int64_t*>(cursor.vectors()[0].values);
    sum = std::accumulate(balances, balances + rows, sum);
  }
  return sum;
}

int64_t BankFixture::committed_total() {
  Client client(*store);
  return total(client.reader());
}

void BankFixture::commit(const std::function<void(Transaction&)>& work) {
  Client client(*store);
  work(client);
  store->wait_durable(client.commit(true));
}

Client::Client(Store& store, Isolation isolation) : Transaction(store) {
  begin(isolation);
  if (isolation != Isolation::ReadCommitted) take_snapshot();
}

std::string Client::step(const std::function<void()>& statement) {
  const Mark start = mark();
  const std::string outcome = outcome_of(statement);
  if (outcome != "ok") rollback_to(start);
  release_tokens();
  return outcome;
}

std::string Client::finish() {
  const std::string outcome = outcome_of([this] {
    validate();
    commit(true);
  });
  if (outcome != "ok") abort();
  return outcome;
}

}  // namespace firn::storage

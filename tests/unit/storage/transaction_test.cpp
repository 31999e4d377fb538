// Scripted interleavings of transactions, and one with real threads.
#include <atomic>
#include <thread>

#include <catch2/catch.hpp>

#include "storage/memory/data_memory.hpp"
#include "tests/unit/storage/store_fixture.hpp"

namespace firn::storage {
namespace {

TEST_CASE_METHOD(BankFixture, "no dirty read, dirty write or lost update") {
  std::vector<TransactionId> ended;
  store->on_transaction_end([&](TransactionId id) { ended.push_back(id); });
  Client writer(*store);
  Client committed(*store);
  Client repeatable(*store, Isolation::RepeatableRead);
  writer.step([&] { set_balance(writer, 1, 7); });
  const TransactionId writer_id = writer.id();
  committed.step([&] { CHECK(balance(committed, 1) == 100); });
  CHECK(committed.step([&] { set_balance(committed, 1, 8); }) == "blocked");
  CHECK(store->owner_of(writer_id));

  const Lsn lsn = writer.commit(true);
  CHECK(ended == std::vector{writer_id});
  CHECK(!store->owner_of(writer_id));
  committed.step([&] { CHECK(balance(committed, 1) == 7); });
  CHECK(committed.visible_lsn() == lsn);
  repeatable.step([&] { CHECK(balance(repeatable, 1) == 100); });
  CHECK(repeatable.step([&] { set_balance(repeatable, 1, 8); }) == "40001");
}

TEST_CASE_METHOD(BankFixture, "a read depends on the commits that it could have seen") {
  const auto seen_by = [&](const std::function<void(Client&)>& read) {
    Client reader(*store);
    reader.step([&] { read(reader); });
    return reader.visible_lsn();
  };
  const auto seen_in_account = [&](int64_t id) { return seen_by([&](Client& reader) { balance(reader, id); }); };
  Client writer(*store);
  writer.step([&] {
    for (int64_t id = 10; id < 20; ++id) add(writer, id, 0);
  });
  const Lsn inserted = writer.commit(true);
  writer.step([&] {
    for (int64_t id = 10; id < 19; ++id) set_balance(writer, id, 7);
  });
  const Lsn updated = writer.commit(true);

  CHECK(seen_in_account(10) == updated);
  CHECK(seen_in_account(19) == inserted);
  CHECK(seen_in_account(20) == updated);
  CHECK(seen_by([&](Client& reader) { total(reader.reader(), {}); }) == updated);
}

TEST_CASE_METHOD(BankFixture, "only serializable prevents write skew and phantoms") {
  const Isolation isolation = GENERATE(Isolation::RepeatableRead, Isolation::Serializable);
  Client first(*store, isolation);
  Client second(*store, isolation);
  const auto both = [&](const std::function<void(Client&, int64_t)>& work) {
    REQUIRE(first.step([&] { work(first, 0); }) == "ok");
    REQUIRE(second.step([&] { work(second, 1); }) == "ok");
    CHECK(first.finish() == "ok");
    return second.finish();
  };
  const std::string refusal = isolation == Isolation::Serializable ? "40001" : "ok";
  const Value limit = integer(50);
  const Restriction poor{Restriction::Kind::Compare, balance_column, Comparison::Less, {&limit, 1}};

  SECTION("through point lookups") {
    CHECK(both([&](Client& client, int64_t own) { set_balance(client, own, *balance(client, 1 - own) + 1); }) ==
          refusal);
  }
  SECTION("through a missing key") {
    CHECK(both([&](Client& client, int64_t own) { add(client, 10 + own, balance(client, 11 - own).value_or(0)); }) ==
          refusal);
  }
  SECTION("through a scan") {
    CHECK(both([&](Client& client, int64_t own) { add(client, 10 + own, total(client.reader(), {&poor, 1})); }) ==
          refusal);
  }
  SECTION("through an index range") {
    CHECK(both([&](Client& client, int64_t own) {
            IndexCursor cursor;
            cursor.open(client.reader(), accounts(), key_id, {.lower = &limit});
            if (cursor.next({}, nullptr) == RowId::None) add(client, 60 + own, 0);
          }) == refusal);
  }
  SECTION("but not where reads and writes are apart") {
    CHECK(both([&](Client& client, int64_t own) {
            set_balance(client, own, *balance(client, own) + total(client.reader(), {&poor, 1}) + 1);
          }) == "ok");
  }
  SECTION("and never by failing a reader") {
    second.step([&] { total(second.reader()); });
    first.step([&] { set_balance(first, 0, 1); });
    CHECK(first.finish() == "ok");
    CHECK(second.finish() == "ok");
  }
}

TEST_CASE_METHOD(BankFixture, "row locks") {
  Client holder(*store);
  Client sharer(*store);
  Client other(*store);
  SECTION("shared ones keep out writers until the last ends") {
    for (Client* client : {&holder, &sharer}) {
      CHECK(client->step([&] { client->lock(accounts(), row_of(*client, 1), false, true); }) == "ok");
    }
    other.step([&] { CHECK(!other.lock(accounts(), row_of(other, 1), true, false)); });
    holder.finish();
    CHECK(other.step([&] { set_balance(other, 1, 0); }) == "blocked");
    sharer.abort();
    CHECK(other.step([&] { set_balance(other, 1, 0); }) == "ok");
  }
  SECTION("a key lock lets an update pass, but no delete") {
    Client old(*store, Isolation::RepeatableRead);
    holder.step([&] { CHECK(holder.lock_key(accounts(), row_of(holder, 1))); });
    commit([&](Transaction& update) { set_balance(update, 1, 5); });
    CHECK(other.step([&] { other.remove(accounts(), row_of(other, 1)); }) == "blocked");
    old.step([&] { CHECK(balance(old, 1) == 100); });
    holder.finish();
    CHECK(other.step([&] { other.remove(accounts(), row_of(other, 1)); }) == "ok");
  }
}

TEST_CASE_METHOD(BankFixture, "a busy token is remembered") {
  Client low(*store);
  Client high(*store);
  balance(low, 0);
  balance(high, 2);
  CHECK(high.step([&] { balance(high, 0); }) == "busy");
  high.set_patience(std::chrono::microseconds(100));
  CHECK(outcome_of([&] { high.take_tokens(); }) == "busy");
  low.release_tokens();
  high.take_tokens();
  low.set_patience(std::chrono::microseconds(100));
  CHECK(low.step([&] { balance(low, 0); }) == "busy");
  CHECK(low.step([&] { balance(low, 1); }) == "ok");
  CHECK(low.step([&] { balance(low, 2); }) == "busy");
  CHECK(high.first_partition() == PartitionId{2});
}

TEST_CASE_METHOD(BankFixture, "DDL waits for writers, keeps others out and can be undone") {
  const std::shared_ptr<Table> table = store->find_table(table_id);
  const StorageId index = store->new_id();
  Client owner(*store);
  Client other(*store);
  Client old(*store, Isolation::RepeatableRead);
  other.step([&] { set_balance(other, 1, 0); });
  CHECK(owner.step([&] { owner.drop_table(*table); }) == "blocked");
  other.abort();

  owner.step([&] { CHECK(owner.create_index(*table, index, {{balance_column}, true})); });
  owner.step([&] { CHECK(!owner.create_index(*table, index, {{balance_column}, false})); });
  CHECK(other.step([&] { balance(other, 1); }) == "ok");
  CHECK(other.step([&] { add(other, 9, 0); }) == "blocked");
  const Transaction::Mark indexed = owner.mark();
  owner.step([&] { owner.drop_table(*table); });
  CHECK(other.step([&] { balance(other, 1); }) == "blocked");
  owner.rollback_to(indexed);
  owner.drop_index(*table, key_id);
  CHECK(!add(owner, 1, 1));
  owner.finish();
  CHECK(other.step([&] { balance(other, 1); }) == "stale");

  const Value key = integer(1);
  const Reader borrowing{&old, Reader::Mode::Borrowing};
  CHECK(find_row(borrowing, *table, key_id, &key, {}, nullptr) != RowId::None);
  commit([&](Transaction& drop) { drop.drop_table(*table); });
  CHECK(store->find_table(table_id) == nullptr);
  CHECK(other.step([&] { other.lock_table(*table, LockMode::Share); }) == "stale");
}

TEST_CASE_METHOD(StoreFixture, "an index on a numeric takes operands of any scale") {
  Client client(*store);
  const StorageId index = store->new_id();
  const auto table = client.create_table(store->new_id(), {{Type::numeric(6, 2)}});
  client.create_index(*table, index, {{0}, true});
  for (const int64_t cents : {-101, -100, 0, 100, 101, 70000}) {
    const Value value{small_numeric::make(cents, 2)};
    client.insert(*table, &value);
  }
  const Value null = Value::null();
  client.insert(*table, &null);
  CHECK(!client.insert(*table, &null));
  const auto count = [&](const KeyRange& range) {
    IndexCursor cursor;
    cursor.open(client.reader(), *table, index, range);
    int rows = 0;
    while (cursor.next({}, nullptr) != RowId::None) ++rows;
    return rows;
  };
  const Value one{small_numeric::make(1, 0)};
  const Value between{small_numeric::make(-1005, 3)};
  const Value huge{small_numeric::make(INT64_MAX, 0)};
  CHECK(count({}) == 8);
  CHECK(count({{&one, 1}}) == 1);
  CHECK(count({{&between, 1}}) == 0);
  CHECK(count({{&null, 1}}) == 0);
  CHECK(count({.lower = &between}) == 5);
  CHECK(count({.upper = &between, .upper_inclusive = false}) == 1);
  CHECK(count({.lower = &one, .upper = &huge, .lower_inclusive = false, .backward = true}) == 2);
}

TEST_CASE("an index cursor survives changes to its table") {
  BankFixture bank(900);
  Client client(*bank.store);
  IndexCursor cursor;
  cursor.open(client.reader(), bank.accounts(), bank.key_id, {});
  int64_t expected = 0;
  for (Value id; cursor.next({&BankFixture::id_column, 1}, &id) != RowId::None; expected += 2) {
    REQUIRE(id.datum.low == expected);
    client.remove(bank.accounts(), bank.row_of(client, expected + 1));
    bank.add(client, -1 - expected, 0);
  }
  CHECK(expected == 900);
}

TEST_CASE_METHOD(BankFixture, "churn leaves memory flat") {
  size_t warm_bytes = 0;
  Client client(*store);
  for (int64_t id = 10; id < 6000; ++id) {
    add(client, id, 1, "a note that is too long to be inline");
    if (id >= 20) client.remove(accounts(), row_of(client, id - 10));
    client.commit(false);
    if (id == 1000) warm_bytes = data_memory::used_bytes();
  }
  CHECK(data_memory::used_bytes() == warm_bytes);
}

TEST_CASE_METHOD(BankFixture, "the memory limit fails a write and nothing else") {
  const size_t room_bytes = GENERATE(range(0, 20'000, 1000));
  Client client(*store);
  data_memory::set_limit(data_memory::used_bytes() + room_bytes);
  int64_t id = 10;
  std::string outcome;
  while ((outcome = client.step([&] { add(client, id, 1, std::string(id % 100, 'x')); })) == "ok") ++id;
  data_memory::set_limit(SIZE_MAX);
  CHECK(outcome == "53200");
  CHECK(!add(client, id, 1));
  client.finish();
  CHECK(committed_total() == 400 + id - 9);
}

TEST_CASE("statistics follow the table") {
  BankFixture bank(5000);
  Client client(*bank.store);
  if (GENERATE(false, true)) bank.store->freeze(bank.accounts(), true);
  const auto before = bank.accounts().statistics(client.reader());
  CHECK(before->rows == 5000);
  CHECK(before->sample.size() == Approx(1000).epsilon(0.2));
  CHECK(before->distinct_values[0] == Approx(5000).epsilon(0.2));
  CHECK(before->distinct_values[1] == Approx(1).epsilon(0.2));
  bank.add(client, -1, 0);
  CHECK(bank.accounts().statistics(client.reader()) == before);
  for (int64_t id = 0; id < 2000; ++id) client.remove(bank.accounts(), bank.row_of(client, id));
  CHECK(bank.accounts().statistics(client.reader())->rows == 3001);
}

TEST_CASE("concurrent transfers keep the total in every snapshot") {
  constexpr int64_t account_count = 400;
  BankFixture bank(account_count);
  std::atomic<int> running = 3;
  const auto transfer = [&](uint64_t seed, Isolation isolation) {
    std::mt19937_64 random(seed);
    for (int round = 0; round < 2000; ++round) {
      Client client(*bank.store, isolation);
      const auto move = [&](int64_t amount) {
        const auto id = static_cast<int64_t>(random() % (round % 500 < 400 ? 8 : account_count));
        bank.set_balance(client, id, *bank.balance(client, id) + amount);
      };
      outcome_of([&] {
        move(-1);
        if (random() % 2 == 0) client.release_tokens();
        move(1);
        client.finish();
      });
    }
    --running;
  };
  std::jthread first(transfer, 1, Isolation::ReadCommitted);
  std::jthread second(transfer, 2, Isolation::RepeatableRead);
  std::jthread third(transfer, 3, Isolation::Serializable);
  do {
    bank.store->freeze(bank.accounts(), true);
    bank.store->collect_garbage();
    Client auditor(*bank.store, Isolation::RepeatableRead);
    REQUIRE(bank.total({&auditor, Reader::Mode::Borrowing}) == 100 * account_count);
  } while (running > 0);
  CHECK(bank.committed_total() == 100 * account_count);
}

}  // namespace
}  // namespace firn::storage

// What is left after a restart, a power cut, a full disk or damage.
#include <thread>

#include <catch2/catch.hpp>

#include "tests/unit/storage/store_fixture.hpp"

namespace firn::storage {
namespace {

std::map<std::string, std::string> contents_of(MemoryFiles& files) {
  std::map<std::string, std::string> contents;
  for (const std::string directory : {"/data", "/data/blocks", "/data/log"}) {
    for (const std::string& name : files.list(directory)) {
      contents[directory + "/" + name] = read_file(files, directory + "/" + name);
    }
  }
  return contents;
}

TEST_CASE_METHOD(BankFixture, "a checkpoint hides open transactions") {
  const bool commits = GENERATE(false, true);
  const StorageId created = store->new_id();
  {
    Client open(*store);
    open.step([&] {
      set_balance(open, 1, 0);
      add(open, 9, 7);
      open.create_table(created, {{{TypeId::Int4}}});
      open.put_metadata("key", "value");
      open.drop_index(accounts(), key_id);
    });
    checkpoint();
    if (commits) open.finish();
  }
  restart();
  CHECK(committed_total() == (commits ? 307 : 400));
  CHECK((store->find_table(created) != nullptr) == commits);
  CHECK(store->metadata().contains("key") == commits);
  CHECK(store->new_id() > created);
  Client client(*store);
  CHECK(client.step([&] { balance(client, 1); }) == (commits ? "stale" : "ok"));
}

TEST_CASE("block files last as long as a chunk or a checkpoint needs them") {
  BankFixture bank(3 * 64);
  const auto block_files = [&] { return bank.files->list("/data/blocks").size(); };
  CHECK(bank.store->freeze(bank.accounts(), false) == 3);
  const auto refreeze = [&](int64_t balance) {
    bank.commit([&](Transaction& update) { bank.set_balance(update, 0, balance); });
    CHECK(bank.store->freeze(bank.accounts(), false) == 1);
  };
  refreeze(1);
  CHECK(block_files() == 4);
  refreeze(2);
  CHECK(block_files() == 4);
  bank.checkpoint();
  refreeze(2);
  CHECK(block_files() == 5);
  bank.checkpoint();
  CHECK(block_files() == 4);
  bank.restart();
  CHECK(bank.accounts().memory_use().hot_chunks == 0);
  CHECK(bank.committed_total() == 191 * 100 + 2);
  bank.commit([&](Transaction& drop) { drop.drop_table(bank.accounts()); });
  bank.store->collect_garbage();
  bank.checkpoint();
  CHECK(block_files() == 0);
}

TEST_CASE_METHOD(StoreFixture, "a sequence never repeats a value") {
  const StorageId id = store->new_id();
  const SequenceRange range{.start = 1, .increment = 1, .minimum = 1, .maximum = 100};
  CHECK(store->next_value(id, range) == 1);
  CHECK(store->next_value(id, range) == 2);
  checkpoint();
  restart();
  CHECK(store->next_value(id, range) == 3);
  checkpoint();
  CHECK(store->next_value(id, range) == 4);
  restart();
  CHECK(store->next_value(id, range) > 4);
  store->set_value(id, 100, false);
  CHECK(store->next_value(id, range) == 100);
  CHECK(store->next_value(id, range) == std::nullopt);
  CHECK(store->next_value(id, {1, 1, 1, 100, true}) == 1);
}

TEST_CASE("a power cut at any write or sync keeps every acknowledged commit") {
  constexpr int64_t accounts = 3 * 64;
  for (uint64_t operation = 0;; ++operation) {
    CAPTURE(operation);
    BankFixture bank(accounts);
    bank.files->cut_power_at(operation, operation);
    int64_t acknowledged = 0;
    for (int64_t round = 1; round <= 6 && !bank.files->has_wreck(); ++round) {
      bank.commit([&](Transaction& transaction) {
        bank.set_balance(transaction, 0, 100 + round);
        bank.add(transaction, accounts + round, -1, "a note that is too long to be inline");
      });
      if (!bank.files->has_wreck()) acknowledged = round;
      if (round % 3 == 1) bank.store->freeze(bank.accounts(), true);
      if (round % 2 == 0) bank.checkpoint();
    }
    std::unique_ptr<MemoryFiles> wreck = bank.files->take_wreck();
    if (wreck == nullptr) {
      CHECK(operation > 30);
      return;
    }
    bank.store.reset();
    bank.files = std::move(wreck);
    bank.open();
    REQUIRE(bank.committed_total() == 100 * accounts);
    Client client(*bank.store);
    REQUIRE(bank.balance(client, 0) >= 100 + acknowledged);
  }
}

TEST_CASE("damage stops the start, names the file and changes nothing") {
  BankFixture bank(3 * 64);
  bank.store->freeze(bank.accounts(), false);
  bank.checkpoint();
  bank.store.reset();
  const std::string path = GENERATE_REF(as<std::string>(), "/data/control", "/data/checkpoint",
                                        "/data/blocks/" + bank.files->list("/data/blocks")[0]);
  const std::string sound = read_file(*bank.files, path);
  for (size_t offset = 0; offset < sound.size(); offset += 1 + offset / 4) {
    CAPTURE(offset);
    std::string damaged = sound;
    damaged[offset] ^= 0x10;
    replace_file(*bank.files, path, offset % 3 == 2 ? sound.substr(0, offset) : damaged);
    const auto before = contents_of(*bank.files);
    REQUIRE_THROWS_WITH(bank.open(), Catch::Contains(path));
    REQUIRE((contents_of(*bank.files) == before));
  }
  bank.files->remove(path);
  // The log still starts at the beginning, and then needs no checkpoint.
  if (path != "/data/checkpoint") CHECK_THROWS_WITH(bank.open(), Catch::Contains(path));
}

TEST_CASE_METHOD(BankFixture, "a full disk fails writes until there is room") {
  const std::string note(256 << 10, 'x');
  int64_t id = 10;
  const auto write = [&] {
    return outcome_of([&] {
      commit([&](Transaction& transaction) { add(transaction, id, 1, note); });
      ++id;
    });
  };
  files->set_capacity(19 << 20);
  std::string outcome;
  while ((outcome = write()) == "ok") REQUIRE(id < 100);
  CHECK(outcome == "53100");
  CHECK(committed_total() == 400 + id - 10);

  files->set_capacity(UINT64_MAX);
  while (write() != "ok") std::this_thread::sleep_for(std::chrono::milliseconds(20));
  restart();
  CHECK(committed_total() == 400 + id - 10);
}

}  // namespace
}  // namespace firn::storage

// The compactor's rules, on accounts in chunks of 64 rows. A group is cold after two quiet rounds.
#include <catch2/catch.hpp>

#include "storage/compaction/compactor.hpp"
#include "storage/compaction/page_tracker.hpp"
#include "storage/table/fragment.hpp"
#include "tests/unit/storage/store_fixture.hpp"

namespace firn::storage {
namespace {

// With three partitions, each has two full chunks. The first of partition 0 has the ids 0, 3, ... 189.
class CompactionFixture : public BankFixture {
 public:
  CompactionFixture() : BankFixture(3 * 128) {}

  Compactor::Progress rounds(int count, const std::function<void(Transaction&, int round)>& work = {}) {
    Compactor::Progress total;
    for (int round = 0; round < count; ++round) {
      if (work) commit([&](Transaction& transaction) { work(transaction, round); });
      const Compactor::Progress progress = compactor->run_round([] {});
      total.blocks += progress.blocks;
      total.moved_rows += progress.moved_rows;
      store->collect_garbage();
    }
    return total;
  }
  const Chunk* first_chunk() { return accounts().fragments()[0]->chunk(0); }

  std::unique_ptr<Compactor> compactor = std::make_unique<Compactor>(*store, ObserverKind::Counters, 2);
};

TEST_CASE_METHOD(CompactionFixture, "the columns that are not written freeze, and the others follow when they rest") {
  const auto write_all = [&](Transaction& transaction, int round) {
    for (int64_t id = 0; id < 3 * 128; ++id) set_balance(transaction, id, round);
  };
  CHECK(rounds(10, write_all).blocks == 6);
  CHECK(first_chunk()->is_frozen(id_column));
  CHECK(first_chunk()->heat().groups[balance_column].temperature == Temperature::Hot);

  CHECK(rounds(10).blocks == 6);
  CHECK(!first_chunk()->has_hot_columns());
  CHECK(first_chunk()->backing(id_column).block != first_chunk()->backing(balance_column).block);

  commit([&](Transaction& transaction) { set_balance(transaction, 1, 1009); });
  checkpoint();
  compactor.reset();
  restart();
  CHECK(!first_chunk()->has_hot_columns());
  CHECK(committed_total() == 3 * 128 * 9 + 1000);
}

TEST_CASE_METHOD(CompactionFixture, "rare updates that never end do not make a column cycle") {
  rounds(10);
  const auto write_now_and_then = [&](Transaction& transaction, int round) {
    if (round % 20 == 0) set_balance(transaction, round / 20 * 3 % 192, round);
  };
  CHECK(rounds(200, write_now_and_then).blocks == 1);
  CHECK(rounds(400, write_now_and_then).blocks == 0);
}

TEST_CASE_METHOD(CompactionFixture, "the few hot rows of a chunk move out, and the rest freezes") {
  const auto write_two = [&](Transaction& transaction, int round) {
    for (int i = 0; i < 8; ++i) set_balance(transaction, i % 2 * 3, round);
  };
  CHECK(rounds(20, write_two).moved_rows == 2);
  CHECK(!first_chunk()->has_hot_columns());
  CHECK(committed_total() == (3 * 128 - 2) * 100 + 2 * 19);
}

TEST_CASE_METHOD(CompactionFixture, "a block that is mostly deleted is merged, but not under a snapshot") {
  rounds(10);
  commit([&](Transaction& transaction) {
    for (int64_t id = 0; id < 3 * 40; id += 3) transaction.remove(accounts(), row_of(transaction, id));
  });
  {
    Client reader(*store);
    reader.take_snapshot();
    CHECK(rounds(10).moved_rows == 0);
  }
  CHECK(rounds(10).moved_rows == 24);
  CHECK(first_chunk() == nullptr);
  compactor.reset();
  restart();
  CHECK(committed_total() == (3 * 128 - 40) * 100);
}

TEST_CASE("page trackers tell how much was written") {
  constexpr size_t size_bytes = 1 << 20;
  const std::unique_ptr<PageTracker> tracker =
      GENERATE(true, false) ? kernel_page_tracker() : protecting_page_tracker();
  if (tracker == nullptr) {
    WARN("this kernel cannot track pages");
    return;
  }
  const HotBuffer buffer(size_bytes);
  const std::span memory(buffer.data(), size_bytes);
  std::ranges::fill(memory, 1);
  CHECK(tracker->written_share(memory) == 1);
  CHECK(std::ranges::count(memory, 1) == size_bytes);
  CHECK(tracker->written_share(memory) == 0);
  memory[size_bytes / 2] = 2;
  const double share = tracker->written_share(memory);
  CHECK((share > 0 && share <= 1.0 / 16));
  std::ranges::fill(memory, 3);
}

TEST_CASE("a sieve drops most rows without a partner and none with one, whichever way the scan goes") {
  constexpr int64_t rows = 30'000;
  BankFixture bank(rows);
  if (GENERATE(true, false)) bank.store->freeze(bank.accounts(), true);
  const int64_t step = GENERATE(1, 50);
  std::vector<uint32_t> words(KeySieve::words_for(rows / step));
  const ColumnPosition key[] = {BankFixture::id_column, BankFixture::balance_column};
  SieveTest test{key, KeySieve(words)};
  for (int64_t id = 0; id < rows; id += step) test.sieve.add(KeySieve::fold(KeySieve::fold(0, id), 100));

  Client reader(*bank.store);
  TableScan scan;
  scan.open(reader.reader(), bank.accounts(), std::span(key).first(1), false, {}, {&test, 1});
  ScanCursor cursor;
  cursor.open(scan, 0, scan.morsel_count());
  int64_t partners = 0;
  int64_t others = 0;
  while (const uint32_t count = cursor.next()) {
    for (const int64_t id : std::span(static_cast<const int64_t*>(cursor.vectors()[0].values), count)) {
      ++(id % step == 0 ? partners : others);
    }
  }
  CHECK(partners == rows / step);
  CHECK(others < rows / 10);
}

}  // namespace
}  // namespace firn::storage

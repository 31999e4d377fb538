// Random histories: whatever transactions, marks, snapshots, compaction, eviction, checkpoints and restarts do in
// between, every read and every refusal has to be the model's. FIRN_TEST_SEEDS sets how many histories run.
#include <algorithm>
#include <cstdlib>

#include <catch2/catch.hpp>

#include "storage/compaction/compactor.hpp"
#include "storage/memory/data_memory.hpp"
#include "tests/unit/storage/history_model.hpp"
#include "tests/unit/storage/store_fixture.hpp"

namespace firn::storage {
namespace {

enum Field : ColumnPosition { Identity, Group, Number, Cents, Note };
constexpr std::array<ColumnPosition, 5> all_columns = {Identity, Group, Number, Cents, Note};
constexpr size_t party_count = 4;
constexpr int64_t group_count = 4;
constexpr int64_t number_count = 90;

using RowValues = std::array<Value, all_columns.size()>;

RowValues values_of(const ModelRow& row) {
  return {integer(row.identity), integer(row.group), integer(row.number),
          row.cents ? Value{small_numeric::make(*row.cents, 2)} : Value::null(),
          row.note ? text(*row.note) : Value::null()};
}

ModelRow row_of(const RowValues& values) {
  ModelRow row{values[Identity].datum.low, values[Group].datum.low, values[Number].datum.low};
  if (!values[Cents].is_null) row.cents = values[Cents].datum.high;
  if (!values[Note].is_null) row.note = Text::view_of(values[Note].datum);
  return row;
}

// A scan that can be left open while other things happen.
struct OpenScan {
  bool read_vector() {
    const uint32_t count = cursor.next();
    const Vector* vectors = cursor.vectors();
    for (uint32_t i = 0; i < count; ++i) {
      RowValues values;
      for (const ColumnPosition column : all_columns) {
        const Physical physical = physical_of(table->schema().columns[column]);
        const char* cell = static_cast<const char*>(vectors[column].values) + i * width_bytes(physical);
        values[column] = {load_datum(physical, 2, cell), vectors[column].nulls[i] != 0};
      }
      found.push_back(values);
    }
    return count > 0;
  }

  Table* table;
  Value operand;
  std::vector<Restriction> restrictions;
  TableScan scan;
  ScanCursor cursor;
  std::vector<RowValues> found;  // Their bytes have to last until the end.
  std::vector<ModelRow> expected;
};

class History : StoreFixture {
 public:
  explicit History(uint64_t seed) : random_(seed), table_id_(store->new_id()), key_id_(store->new_id()) {
    TableSchema schema{{{TypeId::Int8}, {TypeId::Int2}, {TypeId::Int4}, Type::numeric(10, 2), {TypeId::Text}}};
    if (seed % 3 != 0) schema.partition_key = seed % 3 == 1 ? Group : Identity;
    if (seed % 2 != 0) schema.column_groups = {7, 2, 7, 2, 2};
    Client setup(*store);
    setup.create_index(*setup.create_table(table_id_, schema), key_id_, {{Group, Number}, true});
    setup.commit(true);
    connect();
  }

  void step() {
    const size_t number = below(party_count);
    Seat& seat = seats_[number];
    HistoryModel::Party& party = model_.parties[number];
    const int64_t choice = below(100);
    if (seat.scan != nullptr) return continue_scan(seat);
    if (choice < 50) return write(seat, party);
    if (choice < 58) return start_scan(seat, party);
    if (choice < 64) return read_range(seat, party);
    if (choice < 70) return take_snapshot(seat, party);
    if (choice < 74) return seat.marks.push_back({seat.transaction->mark(), party.writes});
    if (choice < 78) return roll_back(seat, party);
    if (choice < 90) return end(seat, party, choice < 87);
    if (choice < 94) return compact();
    maintain();
  }

  Compactor::Progress compacted;

 private:
  struct Seat {
    std::unique_ptr<Client> transaction;
    std::vector<std::pair<Transaction::Mark, HistoryModel::Writes>> marks;
    std::unique_ptr<OpenScan> scan;
  };

  int64_t below(int64_t limit) { return static_cast<int64_t>(random_() % limit); }
  int64_t random_number() { return (below(number_count) - 20) * 9; }

  void connect() {
    table_ = store->find_table(table_id_).get();
    for (Seat& seat : seats_) seat.transaction = std::make_unique<Client>(*store);
    compactor_ = std::make_unique<Compactor>(*store, ObserverKind::Counters, 1);
  }

  ModelRow random_row() {
    ModelRow row{++last_identity_, below(group_count), random_number()};
    if (below(6) > 0) row.cents = below(2000) - 1000;
    if (below(6) > 0) row.note = std::string(below(50) == 0 ? 5000 : below(40), static_cast<char>('a' + below(26)));
    return row;
  }

  // Several changes under one hold of the tokens, and at times the commit too.
  void write(Seat& seat, HistoryModel::Party& party) {
    for (int64_t count = 1 + below(8); count > 0; --count) {
      const Transaction::Mark start = seat.transaction->mark();
      std::string expected;
      std::string outcome = "ok";
      const std::string failure = outcome_of([&] {
        if (!(below(5) < 2 ? insert(*seat.transaction, party, expected) : change(*seat.transaction, party, expected))) {
          outcome = "duplicate";
        }
      });
      REQUIRE((failure == "ok" ? outcome : failure) == expected);
      if (failure != "ok") seat.transaction->rollback_to(start);
    }
    if (below(2) == 0) return end(seat, party, below(8) > 0);
    seat.transaction->release_tokens();
  }

  bool insert(Transaction& transaction, HistoryModel::Party& party, std::string& expected) {
    const ModelRow row = random_row();
    expected = model_.check_key(party, row, 0);
    if (transaction.insert(*table_, values_of(row).data())) return false;
    party.writes[row.identity] = {row};
    return true;
  }

  bool change(Transaction& transaction, HistoryModel::Party& party, std::string& expected) {
    expected = "ok";
    const Value key[] = {integer(below(group_count)), integer(random_number())};
    RowValues values;
    const RowId id = find_row(transaction.reader(), *table_, key_id_, key, all_columns, values.data());
    if (id == RowId::None) return true;
    const ModelRow old = row_of(values);
    expected = model_.claim(party, old.identity);
    if (below(4) == 0) {
      if (!transaction.remove(*table_, id)) return false;
      party.writes[old.identity] = {old, true};
      return true;
    }
    ModelRow row = random_row();
    std::span<const ColumnPosition> columns = all_columns;
    if (below(4) > 0 || (row.group == old.group && row.number == old.number)) {
      columns = columns.subspan(Cents + below(2), 1);
      row = {old.identity, old.group, old.number, columns[0] == Cents ? row.cents : old.cents,
             columns[0] == Note ? row.note : old.note};
    } else if (expected == "ok") {
      expected = model_.check_key(party, row, old.identity);
    }
    Conflict conflict;
    const auto outcome = transaction.update(*table_, id, columns, &values_of(row)[columns[0]], conflict);
    if (outcome != Transaction::Outcome::Done) return false;
    party.writes[old.identity] = {old, true};
    party.writes[row.identity] = {row};
    return true;
  }

  Reader random_reader(const Seat& seat) {
    if (below(3) == 0) return {seat.transaction.get(), Reader::Mode::Forked};
    return {seat.transaction.get(), seat.transaction->has_snapshot() ? Reader::Mode::Borrowing : Reader::Mode::Holding};
  }

  void start_scan(Seat& seat, const HistoryModel::Party& party) {
    OpenScan& scan = *(seat.scan = std::make_unique<OpenScan>(table_));
    const int64_t kind = below(4);
    const int64_t cents = below(2000) - 1000;
    scan.operand = kind == 1 ? Value{small_numeric::make(cents, 2)} : integer(below(group_count));
    const std::span operands(&scan.operand, 1);
    if (kind == 1) scan.restrictions = {{Restriction::Kind::Compare, Cents, Comparison::Less, operands}};
    if (kind >= 2) scan.restrictions = {{Restriction::Kind::Compare, Group, Comparison::Equal, operands}};
    if (kind == 3) scan.restrictions.push_back({Restriction::Kind::IsNotNull, Note});
    for (const auto& [identity, row] : model_.seen_by(party)) {
      if (kind == 1 && (!row.cents || *row.cents >= cents)) continue;
      if ((kind >= 2 && row.group != scan.operand.datum.low) || (kind == 3 && !row.note)) continue;
      scan.expected.push_back(row);
    }
    const Reader reader = random_reader(seat);
    scan.scan.open(reader, *table_, all_columns, false, scan.restrictions);
    scan.cursor.open(scan.scan, 0, scan.scan.morsel_count());
    while (reader.mode != Reader::Mode::Borrowing && seat.scan != nullptr) continue_scan(seat);
  }

  static void continue_scan(Seat& seat) {
    if (seat.scan->read_vector()) return;
    std::vector<ModelRow> found;
    for (const RowValues& values : seat.scan->found) found.push_back(row_of(values));
    std::ranges::sort(found);
    REQUIRE(found.size() == seat.scan->expected.size());
    REQUIRE((found == seat.scan->expected));
    seat.scan.reset();
    seat.transaction->release_tokens();
  }

  void read_range(Seat& seat, const HistoryModel::Party& party) {
    const Value group = integer(below(group_count));
    const Value lower = integer(random_number());
    const Value upper = integer(random_number());
    const KeyRange range{
        {&group, 1},  below(2) == 0 ? &lower : nullptr, below(2) == 0 ? &upper : nullptr, below(2) == 0, below(2) == 0,
        below(2) == 0};
    std::vector<ModelRow> expected;
    for (const auto& [identity, row] : model_.seen_by(party)) {
      if (range.lower != nullptr && row.number < lower.datum.low + (range.lower_inclusive ? 0 : 1)) continue;
      if (range.upper != nullptr && row.number > upper.datum.low - (range.upper_inclusive ? 0 : 1)) continue;
      if (row.group == group.datum.low) expected.push_back(row);
    }
    std::vector<ModelRow> found;
    cursor_.open(random_reader(seat), *table_, key_id_, range);
    for (RowValues values; cursor_.next(all_columns, values.data()) != RowId::None;) found.push_back(row_of(values));
    seat.transaction->release_tokens();
    if (range.backward) std::ranges::reverse(found);
    REQUIRE(std::ranges::is_sorted(found, {}, &ModelRow::number));
    std::ranges::sort(found);
    REQUIRE((found == expected));
  }

  void take_snapshot(Seat& seat, HistoryModel::Party& party) {
    seat.transaction->take_snapshot();
    model_.take_snapshot(party);
  }

  void roll_back(Seat& seat, HistoryModel::Party& party) {
    if (seat.marks.empty()) return;
    seat.marks.resize(1 + below(static_cast<int64_t>(seat.marks.size())));
    seat.transaction->rollback_to(seat.marks.back().first);
    seat.transaction->release_tokens();
    party.writes = seat.marks.back().second;
  }

  void end(Seat& seat, HistoryModel::Party& party, bool commit) {
    seat.scan.reset();
    seat.marks.clear();
    if (commit) {
      seat.transaction->commit(true);
      model_.commit(party);
    } else {
      seat.transaction->abort();
      party = {};
    }
    seat.transaction->begin(Isolation::ReadCommitted);
  }

  void end_all(bool commit) {
    for (size_t number = 0; number < party_count; ++number) end(seats_[number], model_.parties[number], commit);
  }

  void compact() {
    if (below(3) == 0) end_all(true);
    for (int64_t rounds = 1 + below(6); rounds > 0; --rounds) {
      store->collect_garbage();
      const Compactor::Progress progress = compactor_->run_round([] {});
      compacted.blocks += progress.blocks;
      compacted.moved_rows += progress.moved_rows;
    }
    store->keep_blocks_within(below(2000));
  }

  void maintain() {
    const int64_t choice = below(16);
    if (choice < 3) return store->collect_garbage();
    if (choice < 6) return checkpoint();
    if (choice == 6) {
      end_all(below(2) == 0);
      seats_ = {};
      compactor_.reset();
      restart();
      return connect();
    }
    if (choice < 9) end_all(true);
    if (choice == 7) take_snapshot(seats_[0], model_.parties[0]);
    if (below(3) == 0) store->freeze(*table_, below(2) == 0);
  }

  std::mt19937_64 random_;
  StorageId table_id_;
  StorageId key_id_;
  Table* table_ = nullptr;
  HistoryModel model_{party_count};
  std::array<Seat, party_count> seats_;
  std::unique_ptr<Compactor> compactor_;
  IndexCursor cursor_;
  int64_t last_identity_ = 0;
};

TEST_CASE("random histories agree with the model") {
  const char* setting = std::getenv("FIRN_TEST_SEEDS");
  const int seed = GENERATE_COPY(range(0, setting == nullptr ? 6 : std::stoi(setting)));
  const size_t bytes_before = data_memory::used_bytes();
  CAPTURE(seed);
  {
    History history(seed);
    for (int step = 0; step < 3000; ++step) history.step();
    CHECK(history.compacted.blocks > 0);
    CHECK(history.compacted.moved_rows > 0);
  }
  CHECK(data_memory::used_bytes() == bytes_before);
}

}  // namespace
}  // namespace firn::storage

// A store on files in memory, with tiny chunks, and short ways to fill and read tables.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/error.hpp"
#include "storage/index/index_cursor.hpp"
#include "storage/scan/table_scan.hpp"
#include "storage/store.hpp"
#include "storage/table/table.hpp"
#include "storage/transaction/transaction.hpp"
#include "tests/unit/storage/memory_files.hpp"

namespace firn::storage {

inline Value integer(int64_t number) { return {{number}}; }
// Refers to the bytes.
inline Value text(std::string_view bytes) { return {Text(bytes).datum()}; }

// How `action` ends: "ok", "blocked", "busy" (for a token), "stale", or a SQLSTATE.
std::string outcome_of(const std::function<void()>& action);

class StoreFixture {
 public:
  StoreFixture() { open(); }

  void open();
  // Tables have to be looked up again, and no transaction may exist.
  void restart();
  void checkpoint();

  std::unique_ptr<MemoryFiles> files = std::make_unique<MemoryFiles>();
  std::optional<Store> store;
};

// Adds a table of accounts (id bigint, unique and the partition key; balance bigint; note text).
class BankFixture : public StoreFixture {
 public:
  static constexpr ColumnPosition id_column = 0;
  static constexpr ColumnPosition balance_column = 1;

  // Accounts from 0 on, each with a balance of 100.
  explicit BankFixture(int64_t accounts = 4);

  Table& accounts() { return *store->find_table(table_id); }
  Conflict add(Transaction& transaction, int64_t id, int64_t balance, std::string_view note = "");
  RowId row_of(Transaction& transaction, int64_t id);
  std::optional<int64_t> balance(Transaction& transaction, int64_t id);
  void set_balance(Transaction& transaction, int64_t id, int64_t balance);
  int64_t total(const Reader& reader, std::span<const Restriction> restrictions = {});
  int64_t committed_total();
  // Runs `work` as a transaction of its own, and waits until it is durable.
  void commit(const std::function<void(Transaction&)>& work);

  StorageId table_id;
  StorageId key_id;
};

// An interactive transaction: each step is a statement, undone if it fails, after which the tokens are released.
class Client : public Transaction {
 public:
  explicit Client(Store& store, Isolation isolation = Isolation::ReadCommitted);

  std::string step(const std::function<void()>& statement);
  std::string finish();
};

}  // namespace firn::storage

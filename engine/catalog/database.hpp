// The databases of a server, each with its newest committed catalog. Any thread inside the fork gate may call.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <string>

#include "engine/plans/plan_cache.hpp"
#include "sql/catalog/catalog.hpp"
#include "storage/transaction/retry.hpp"

namespace firn::sql {
class Parts;
}

namespace firn::storage {
class Store;
class Transaction;
}  // namespace firn::storage

namespace firn::engine {

// A catalog with the plans that were made for it. DDL makes a new version, so no plan has to be invalidated.
struct CatalogVersion {
  explicit CatalogVersion(sql::Catalog catalog);
  ~CatalogVersion();
  // Listed when they are first asked for.
  const sql::Parts& parts() const;

  const uint64_t id;  // Unique in the server.
  const sql::Catalog catalog;
  mutable PlanCache plans;

 private:
  mutable std::atomic<const sql::Parts*> parts_ = nullptr;
};
using CatalogPtr = std::shared_ptr<const CatalogVersion>;

class Database {
 public:
  Database(StorageId id, std::string name, sql::Catalog catalog);

  StorageId id() const { return id_; }
  const std::string& name() const { return name_; }
  uint64_t catalog_id() const { return catalog_id_.load(std::memory_order_acquire); }
  CatalogPtr catalog() const;
  void publish(CatalogPtr catalog);
  // The key in the store's metadata.
  std::string key_of(ObjectId object) const;

  // One transaction at a time changes a catalog. Throws Retry if that is another.
  void lock_catalog(storage::TransactionId owner);
  void unlock_catalog() { catalog_owner_ = storage::TransactionId::None; }

  std::atomic<uint32_t> sessions = 0;

 private:
  const StorageId id_;
  const std::string name_;
  mutable ForkSafeMutex mutex_;
  CatalogPtr catalog_;
  std::atomic<uint64_t> catalog_id_;
  std::atomic<storage::TransactionId> catalog_owner_ = storage::TransactionId::None;
};

class Databases {
 public:
  // Reads them from the store, or makes the first.
  explicit Databases(storage::Store& store);

  std::vector<std::shared_ptr<Database>> list();
  // Counts one more session of it.
  std::shared_ptr<Database> connect(const std::string& name);
  // These commit on their own, and return what has to be durable.
  Lsn create(const std::string& name);
  // Throws 3D000 if there is none, and 55006 while it has sessions.
  Lsn drop(const std::string& name);

 private:
  const std::shared_ptr<Database>& find(const std::string& name) const;

  storage::Store& store_;
  ForkSafeMutex mutex_;
  std::map<std::string, std::shared_ptr<Database>> databases_;
};

}  // namespace firn::engine

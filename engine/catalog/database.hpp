// The databases of a server, each with its newest committed catalog. Any thread inside the fork gate may call.
#pragma once

#include <atomic>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "engine/plans/plan_cache.hpp"
#include "sql/catalog/catalog.hpp"
#include "sql/catalog/cluster.hpp"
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

// One transaction at a time changes a catalog, or the cluster.
class DefinitionLock {
 public:
  // Throws Retry if another transaction has it.
  void lock(storage::TransactionId owner);
  void unlock() { owner_ = storage::TransactionId::None; }

 private:
  std::atomic<storage::TransactionId> owner_ = storage::TransactionId::None;
};

class Database {
 public:
  Database(StorageId id, sql::ClusterRef cluster, sql::Catalog catalog);

  StorageId id() const { return id_; }
  const std::string& name() const;
  uint64_t catalog_id() const { return catalog_id_.load(std::memory_order_acquire); }
  CatalogPtr catalog() const;
  // If the cluster has changed since `catalog` was drafted, a copy with the newer one is published.
  void publish(CatalogPtr catalog);
  void publish(const sql::ClusterRef& cluster);
  // The key in the store's metadata.
  std::string key_of(ObjectId object) const;

  DefinitionLock catalog_lock;
  std::atomic<uint32_t> sessions = 0;

 private:
  const StorageId id_;
  mutable ForkSafeMutex mutex_;
  std::list<std::string> names_;  // The last one counts; sessions may still refer to the others.
  CatalogPtr catalog_;
  std::atomic<uint64_t> catalog_id_;
};

class Databases {
 public:
  // Reads them from the store, or makes the first.
  explicit Databases(storage::Store& store);

  std::vector<std::shared_ptr<Database>> list();
  // Counts one more session of it.
  std::shared_ptr<Database> connect(const std::string& name);
  bool has_sessions(StorageId database);
  // Returns how many sessions the role has after the change.
  uint32_t count_login(ObjectId role, int32_t change);

  sql::ClusterRef cluster();
  // Throws 2BP01 if an object of any database mentions the role. `draft` stands in for its database's catalog.
  void check_unneeded(const sql::RoleDef& role, const sql::Catalog& draft);

  // On a standby, within the commit that has made these changes to the store's metadata. Returns the databases that
  // it has dropped, whose sessions have to end.
  std::vector<std::shared_ptr<Database>> follow(const std::map<std::string, std::optional<std::string>>& changes);

  // The rest is for whoever holds this.
  DefinitionLock cluster_lock;
  // While the transaction that has stored it commits.
  void publish(const sql::ClusterRef& cluster);
  // These commit on their own, and return what has to be durable.
  Lsn replace_cluster(sql::Cluster cluster);
  Lsn create(sql::DatabaseDef definition);
  // Throws 55006 while it has sessions.
  Lsn drop(const sql::DatabaseDef& definition);

 private:
  std::shared_ptr<Database> close(const sql::DatabaseDef& definition);

  storage::Store& store_;
  ForkSafeMutex mutex_;  // Commits take it, so it is not held during one.
  sql::ClusterRef cluster_;
  std::map<StorageId, std::shared_ptr<Database>> databases_;
  std::map<ObjectId, uint32_t> logins_;
};

void store_cluster(storage::Transaction& transaction, const sql::Cluster& cluster);
SqlError database_in_use(std::string_view name);

}  // namespace firn::engine

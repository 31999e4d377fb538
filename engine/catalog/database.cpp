#include "engine/catalog/database.hpp"

#include "common/error.hpp"
#include "engine/catalog/catalog_change.hpp"
#include "engine/catalog/temporary_schema.hpp"
#include "sql/access/grants.hpp"
#include "sql/inspect/parts.hpp"
#include "storage/replication/replica.hpp"
#include "storage/store.hpp"
#include "storage/transaction/transaction.hpp"

namespace firn::engine {
namespace {

// The store's metadata has "cluster" and "object/<database>/<oid>". A directory that was written before there were
// roles has "database/<name>" in place of the first, with the id in decimal.
constexpr std::string_view cluster_key = "cluster";
constexpr std::string_view database_prefix = "database/";

std::string object_prefix(StorageId database) { return fmt::format("object/{}/", raw(database)); }

uint64_t next_catalog_id() {
  static std::atomic<uint64_t> last = 0;
  return ++last;
}

using Metadata = std::map<std::string, std::string>;

sql::Cluster read_cluster(const Metadata& metadata) {
  if (const auto stored = metadata.find(std::string(cluster_key)); stored != metadata.end())
    return sql::decode_cluster(stored->second);
  sql::Cluster cluster = *sql::Cluster::initial();
  for (const auto& [key, value] : metadata) {
    if (key.starts_with(database_prefix))
      cluster.databases.push_back({StorageId{std::stoull(value)}, key.substr(database_prefix.size())});
  }
  return cluster;
}

sql::Catalog read_catalog(const Metadata& metadata, StorageId database) {
  const std::string prefix = object_prefix(database);
  sql::Catalog catalog;
  for (auto entry = metadata.lower_bound(prefix); entry != metadata.end() && entry->first.starts_with(prefix);
       ++entry) {
    catalog.put(sql::decode_object(entry->second));
  }
  return catalog;
}

// Nothing if none of the changes concerns the database.
std::optional<sql::Catalog> changed_catalog(const sql::Catalog& before, StorageId database,
                                            const std::map<std::string, std::optional<std::string>>& changes) {
  const std::string prefix = object_prefix(database);
  std::optional<sql::Catalog> after;
  for (auto change = changes.lower_bound(prefix); change != changes.end() && change->first.starts_with(prefix);
       ++change) {
    if (!after) after = before;
    const auto& [key, value] = *change;
    value ? after->put(sql::decode_object(*value))
          : after->erase(static_cast<ObjectId>(std::stoul(key.substr(prefix.size()))));
  }
  return after;
}

CatalogPtr under_cluster(sql::Catalog catalog, sql::ClusterRef cluster) {
  catalog.set_cluster(std::move(cluster));
  return std::make_shared<CatalogVersion>(std::move(catalog));
}

}  // namespace

CatalogVersion::CatalogVersion(sql::Catalog catalog) : id(next_catalog_id()), catalog(std::move(catalog)) {}

CatalogVersion::~CatalogVersion() { delete parts_.load(); }

const sql::Parts& CatalogVersion::parts() const {
  const sql::Parts* known = parts_.load();
  if (known != nullptr) return *known;
  auto listed = std::make_unique<const sql::Parts>(catalog);
  return parts_.compare_exchange_strong(known, listed.get()) ? *listed.release() : *known;
}

void DefinitionLock::lock(storage::TransactionId owner) {
  storage::TransactionId holder = storage::TransactionId::None;
  if (!owner_.compare_exchange_strong(holder, owner) && holder != owner) {
    throw storage::Retry{storage::Retry::Reason::Blocked, holder};
  }
}

Database::Database(StorageId id, sql::ClusterRef cluster, sql::Catalog catalog)
    : id_(id), names_{cluster->find_database(id)->name} {
  catalog.set_database(id);
  sql::open_first_schemas(catalog);
  catalog_ = under_cluster(std::move(catalog), std::move(cluster));
  catalog_id_ = catalog_->id;
}

const std::string& Database::name() const {
  const std::lock_guard lock(mutex_);
  return names_.back();
}

CatalogPtr Database::catalog() const {
  const std::lock_guard lock(mutex_);
  return catalog_;
}

void Database::publish(CatalogPtr catalog) {
  const std::lock_guard lock(mutex_);
  const sql::ClusterRef& cluster = catalog_->catalog.shared_cluster();
  if (catalog->catalog.shared_cluster() != cluster) catalog = under_cluster(catalog->catalog, cluster);
  catalog_.swap(catalog);
  catalog_id_.store(catalog_->id, std::memory_order_release);
}

void Database::publish(const sql::ClusterRef& cluster) {
  const std::lock_guard lock(mutex_);
  catalog_ = under_cluster(catalog_->catalog, cluster);
  catalog_id_.store(catalog_->id, std::memory_order_release);
  if (const std::string& name = catalog_->catalog.database().name; name != names_.back()) names_.push_back(name);
}

std::string Database::key_of(ObjectId object) const { return object_prefix(id_) + std::to_string(raw(object)); }

Databases::Databases(storage::Store& store) : store_(store) {
  const Metadata metadata = store.metadata();
  cluster_ = std::make_shared<const sql::Cluster>(read_cluster(metadata));
  for (const sql::DatabaseDef& definition : cluster_->databases) {
    const auto database = std::make_shared<Database>(definition.id, cluster_, read_catalog(metadata, definition.id));
    databases_[definition.id] = database;
    if (storage::Replica(store).is_standby()) continue;
    for (const std::string& schema : temporary_schemas(database->catalog()->catalog))
      drop_temporary_schema(store, *database, schema);
  }
  if (databases_.empty()) store.wait_durable(create({.name = "postgres"}));
}

std::shared_ptr<Database> Databases::connect(const std::string& name) {
  const std::lock_guard lock(mutex_);
  const auto found = databases_.find(cluster_->database_named(name).id);
  if (found == databases_.end()) throw SqlError(SqlState::InvalidCatalogName, "database \"{}\" is being dropped", name);
  ++found->second->sessions;
  return found->second;
}

std::vector<std::shared_ptr<Database>> Databases::list() {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<Database>> all;
  for (const auto& [id, database] : databases_) all.push_back(database);
  return all;
}

bool Databases::has_sessions(StorageId database) {
  const std::lock_guard lock(mutex_);
  const auto found = databases_.find(database);
  return found != databases_.end() && found->second->sessions > 0;
}

uint32_t Databases::count_login(ObjectId role, int32_t change) {
  const std::lock_guard lock(mutex_);
  return logins_[role] += change;
}

sql::ClusterRef Databases::cluster() {
  const std::lock_guard lock(mutex_);
  return cluster_;
}

void Databases::check_unneeded(const sql::RoleDef& role, const sql::Catalog& draft) {
  for (const std::shared_ptr<Database>& database : list()) {
    const CatalogPtr newest = database->catalog();
    for (const auto& [id, object] : (database->id() == draft.database().id ? draft : newest->catalog).objects()) {
      if (!sql::mentions_role(object, role.id)) continue;
      throw sql::role_is_needed(role.name, database->id() == draft.database().id
                                               ? fmt::format("{} {}", sql::noun_of(object), sql::name_of(object))
                                               : "objects in database " + database->name());
    }
  }
}

void Databases::publish(const sql::ClusterRef& cluster) {
  const std::lock_guard lock(mutex_);
  cluster_ = cluster;
  for (const auto& [id, database] : databases_) {
    if (database->catalog()->catalog.shared_cluster() != cluster) database->publish(cluster);
  }
}

std::vector<std::shared_ptr<Database>> Databases::follow(
    const std::map<std::string, std::optional<std::string>>& changes) {
  const auto stored = changes.find(std::string(cluster_key));
  const sql::ClusterRef newest =
      stored == changes.end() ? cluster()
                              : std::make_shared<const sql::Cluster>(sql::decode_cluster(stored->second.value()));
  std::vector<std::shared_ptr<Database>> dropped;
  {
    const std::lock_guard lock(mutex_);
    std::erase_if(databases_, [&](const auto& entry) {
      if (newest->find_database(entry.first) != nullptr) return false;
      dropped.push_back(entry.second);
      return true;
    });
    for (const sql::DatabaseDef& definition : newest->databases) {
      if (databases_.contains(definition.id)) continue;
      databases_[definition.id] =
          std::make_shared<Database>(definition.id, newest, changed_catalog({}, definition.id, changes).value());
    }
  }
  publish(newest);
  for (const std::shared_ptr<Database>& database : list()) {
    if (std::optional<sql::Catalog> after = changed_catalog(database->catalog()->catalog, database->id(), changes)) {
      sql::open_first_schemas(*after);
      database->publish(std::make_shared<const CatalogVersion>(std::move(*after)));
    }
  }
  return dropped;
}

Lsn Databases::replace_cluster(sql::Cluster cluster) {
  storage::Transaction transaction(store_);
  transaction.begin(storage::Isolation::ReadCommitted);
  store_cluster(transaction, cluster);
  return transaction.commit(true, [&] { publish(std::make_shared<const sql::Cluster>(std::move(cluster))); });
}

Lsn Databases::create(sql::DatabaseDef definition) {
  const auto larger = std::make_shared<sql::Cluster>(*cluster());
  if (larger->find_database(definition.name) != nullptr) {
    throw SqlError(SqlState::DuplicateDatabase, "database \"{}\" already exists", definition.name);
  }
  const StorageId id = definition.id = store_.new_id();
  larger->databases.push_back(std::move(definition));
  const auto database = std::make_shared<Database>(id, larger, sql::Catalog::initial());
  storage::Transaction transaction(store_);
  transaction.begin(storage::Isolation::ReadCommitted);
  store_cluster(transaction, *larger);
  const sql::Catalog nothing;
  const CatalogPtr catalog = database->catalog();
  CatalogChange(store_, transaction, *database, nothing, catalog->catalog).finish();
  return transaction.commit(true, [&] {
    {
      const std::lock_guard lock(mutex_);
      databases_[id] = database;
    }
    publish(larger);
  });
}

// Keeps new sessions out.
std::shared_ptr<Database> Databases::close(const sql::DatabaseDef& definition) {
  const std::lock_guard lock(mutex_);
  const auto found = databases_.find(definition.id);
  if (found == databases_.end())
    throw SqlError(SqlState::InvalidCatalogName, "database \"{}\" does not exist", definition.name);
  if (found->second->sessions > 0) throw database_in_use(definition.name);
  return std::move(databases_.extract(found).mapped());
}

Lsn Databases::drop(const sql::DatabaseDef& definition) {
  const auto smaller = std::make_shared<sql::Cluster>(*cluster());
  std::erase_if(smaller->databases, [&](const sql::DatabaseDef& each) { return each.id == definition.id; });
  std::erase_if(smaller->login_settings,
                [&](const sql::LoginSettings& each) { return each.database == definition.id; });
  const std::shared_ptr<Database> database = close(definition);
  try {
    storage::Transaction transaction(store_);
    transaction.begin(storage::Isolation::ReadCommitted);
    const sql::Catalog nothing;
    const CatalogPtr catalog = database->catalog();
    CatalogChange(store_, transaction, *database, catalog->catalog, nothing).finish();
    store_cluster(transaction, *smaller);
    return transaction.commit(true, [&] { publish(smaller); });
  } catch (...) {
    const std::lock_guard lock(mutex_);
    databases_[definition.id] = database;
    throw;
  }
}

void store_cluster(storage::Transaction& transaction, const sql::Cluster& cluster) {
  transaction.put_metadata(std::string(cluster_key), sql::encode(cluster));
}

SqlError database_in_use(std::string_view name) {
  return {SqlState::ObjectInUse, "database \"{}\" is being accessed by other users", name};
}

}  // namespace firn::engine

#include "engine/catalog/database.hpp"

#include "common/error.hpp"
#include "engine/catalog/catalog_change.hpp"
#include "engine/catalog/temporary_schema.hpp"
#include "sql/inspect/parts.hpp"
#include "storage/store.hpp"
#include "storage/transaction/transaction.hpp"

namespace firn::engine {
namespace {

// The store's metadata has "database/<name>", whose value is the id in decimal, and "object/<id>/<oid>".
constexpr std::string_view database_prefix = "database/";

std::string object_prefix(StorageId database) { return fmt::format("object/{}/", raw(database)); }

uint64_t next_catalog_id() {
  static std::atomic<uint64_t> last = 0;
  return ++last;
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

Database::Database(StorageId id, std::string name, sql::Catalog catalog)
    : id_(id),
      name_(std::move(name)),
      catalog_(std::make_shared<CatalogVersion>(std::move(catalog))),
      catalog_id_(catalog_->id) {}

CatalogPtr Database::catalog() const {
  const std::lock_guard lock(mutex_);
  return catalog_;
}

void Database::publish(CatalogPtr catalog) {
  const std::lock_guard lock(mutex_);
  catalog_.swap(catalog);
  catalog_id_.store(catalog_->id, std::memory_order_release);
}

std::string Database::key_of(ObjectId object) const { return object_prefix(id_) + std::to_string(raw(object)); }

void Database::lock_catalog(storage::TransactionId owner) {
  storage::TransactionId holder = storage::TransactionId::None;
  if (!catalog_owner_.compare_exchange_strong(holder, owner) && holder != owner) {
    throw storage::Retry{storage::Retry::Reason::Blocked, holder};
  }
}

Databases::Databases(storage::Store& store) : store_(store) {
  const std::map<std::string, std::string> metadata = store.metadata();
  for (const auto& [key, value] : metadata) {
    if (!key.starts_with(database_prefix)) continue;
    const auto id = static_cast<StorageId>(std::stoull(value));
    const std::string prefix = object_prefix(id);
    sql::Catalog catalog;
    for (auto entry = metadata.lower_bound(prefix); entry != metadata.end() && entry->first.starts_with(prefix);
         ++entry) {
      catalog.put(sql::decode_object(entry->second));
    }
    const std::string name = key.substr(database_prefix.size());
    const std::vector<std::string> left_over = temporary_schemas(catalog);
    databases_[name] = std::make_shared<Database>(id, name, std::move(catalog));
    for (const std::string& schema : left_over) drop_temporary_schema(store, *databases_[name], schema);
  }
  if (databases_.empty()) store.wait_durable(create("postgres"));
}

const std::shared_ptr<Database>& Databases::find(const std::string& name) const {
  const auto found = databases_.find(name);
  if (found == databases_.end()) throw SqlError(SqlState::InvalidCatalogName, "database \"{}\" does not exist", name);
  return found->second;
}

std::vector<std::shared_ptr<Database>> Databases::list() {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<Database>> all;
  for (const auto& [name, database] : databases_) all.push_back(database);
  return all;
}

std::shared_ptr<Database> Databases::connect(const std::string& name) {
  const std::lock_guard lock(mutex_);
  const std::shared_ptr<Database>& database = find(name);
  ++database->sessions;
  return database;
}

Lsn Databases::create(const std::string& name) {
  const std::lock_guard lock(mutex_);
  if (databases_.contains(name)) throw SqlError(SqlState::DuplicateDatabase, "database \"{}\" already exists", name);
  auto database = std::make_shared<Database>(store_.new_id(), name, sql::Catalog::initial());
  storage::Transaction transaction(store_);
  transaction.begin(storage::Isolation::ReadCommitted);
  transaction.put_metadata(std::string(database_prefix) + name, std::to_string(raw(database->id())));
  const sql::Catalog nothing;
  const CatalogPtr catalog = database->catalog();
  CatalogChange(store_, transaction, *database, nothing, catalog->catalog).finish();
  return transaction.commit(true, [&] { databases_[name] = database; });
}

Lsn Databases::drop(const std::string& name) {
  const std::lock_guard lock(mutex_);
  const std::shared_ptr<Database> database = find(name);
  if (database->sessions > 0)
    throw SqlError(SqlState::ObjectInUse, "database \"{}\" is being accessed by other users", name);
  storage::Transaction transaction(store_);
  transaction.begin(storage::Isolation::ReadCommitted);
  const sql::Catalog nothing;
  const CatalogPtr catalog = database->catalog();
  CatalogChange(store_, transaction, *database, catalog->catalog, nothing).finish();
  transaction.erase_metadata(std::string(database_prefix) + name);
  return transaction.commit(true, [&] { databases_.erase(name); });
}

}  // namespace firn::engine

#include "engine/catalog/temporary_schema.hpp"

#include "engine/catalog/catalog_change.hpp"
#include "engine/session/interrupts.hpp"
#include "storage/transaction/transaction.hpp"

namespace firn::engine {
namespace {

constexpr std::string_view temporary_prefix = "pg_temp_";

}  // namespace

sql::Catalog without_schema(const sql::Catalog& catalog, const std::string& name) {
  sql::Catalog rest = catalog;
  const sql::SchemaDef* schema = catalog.find_schema(name);
  for (const auto& [id, object] : catalog.objects()) {
    if (schema != nullptr && (id == schema->id || sql::schema_of(object) == schema->id)) rest.erase(id);
  }
  return rest;
}

std::string temporary_schema_name(int32_t backend_pid, bool is_on_standby) {
  const std::string name = std::string(temporary_prefix) + std::to_string(backend_pid);
  return is_on_standby ? fmt::format("{}_{}", name, now_as_timestamp()) : name;
}

std::vector<std::string> temporary_schemas(const sql::Catalog& catalog) {
  std::vector<std::string> names;
  for (const auto& [id, object] : catalog.objects()) {
    if (sql::schema_of(object) == ObjectId::None && sql::name_of(object).starts_with(temporary_prefix))
      names.push_back(sql::name_of(object));
  }
  return names;
}

bool drop_temporary_schema(storage::Store& store, Database& database, const std::string& name) {
  storage::Transaction transaction(store);
  transaction.begin(storage::Isolation::ReadCommitted);
  try {
    database.catalog_lock.lock(transaction.id());
    struct Unlock {
      Database& database;
      ~Unlock() { database.catalog_lock.unlock(); }
    } const unlock{database};
    const CatalogPtr before = database.catalog();
    const auto after = std::make_shared<const CatalogVersion>(without_schema(before->catalog, name));
    CatalogChange(store, transaction, database, before->catalog, after->catalog).finish();
    transaction.commit(false, [&] { database.publish(after); });
    return true;
  } catch (const storage::Retry&) {
    return false;
  }
}

}  // namespace firn::engine

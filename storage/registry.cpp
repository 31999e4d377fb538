#include "storage/registry.hpp"

#include "storage/table/table.hpp"

namespace firn::storage {

void Registry::add_table(std::shared_ptr<Table> table) {
  std::lock_guard lock(mutex_);
  const StorageId id = table->id();
  contents_.tables[id] = std::move(table);
}

void Registry::remove_table(StorageId id) {
  std::lock_guard lock(mutex_);
  contents_.tables.erase(id);
}

std::shared_ptr<Table> Registry::find_table(StorageId id) const {
  std::lock_guard lock(mutex_);
  const auto found = contents_.tables.find(id);
  return found == contents_.tables.end() ? nullptr : found->second;
}

std::vector<std::shared_ptr<Table>> Registry::tables() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<Table>> tables;
  tables.reserve(contents_.tables.size());
  for (const auto& [id, table] : contents_.tables) tables.push_back(table);
  return tables;
}

void Registry::put_metadata(const std::string& key, const std::string& value) {
  std::lock_guard lock(mutex_);
  contents_.metadata[key] = value;
}

void Registry::erase_metadata(const std::string& key) {
  std::lock_guard lock(mutex_);
  contents_.metadata.erase(key);
}

std::map<std::string, std::string> Registry::metadata() const {
  std::lock_guard lock(mutex_);
  return contents_.metadata;
}

}  // namespace firn::storage

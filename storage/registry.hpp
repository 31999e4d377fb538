// The tables and the committed metadata of a store, by their ids and keys. Any thread may call.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "common/ids.hpp"

namespace firn::storage {

class Table;

class Registry {
 public:
  struct Contents {
    std::map<StorageId, std::shared_ptr<Table>> tables;
    std::map<std::string, std::string> metadata;
  };

  StorageId new_id() { return StorageId{++last_id_}; }
  StorageId last_id() const { return StorageId{last_id_.load()}; }
  // For recovery.
  void reserve_id(StorageId id) { last_id_ = std::max(last_id_.load(), raw(id)); }

  void add_table(std::shared_ptr<Table> table);
  void remove_table(StorageId id);
  std::shared_ptr<Table> find_table(StorageId id) const;
  std::vector<std::shared_ptr<Table>> tables() const;
  void put_metadata(const std::string& key, const std::string& value);
  void erase_metadata(const std::string& key);
  std::map<std::string, std::string> metadata() const;

  // For recovery and forked children, where no other thread can change anything.
  const Contents& unlocked() const { return contents_; }

 private:
  std::atomic<uint64_t> last_id_ = 0;
  mutable std::mutex mutex_;
  Contents contents_;
};

}  // namespace firn::storage

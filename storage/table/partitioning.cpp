#include "storage/table/partitioning.hpp"

#include <string>

#include "common/types/type_info.hpp"

namespace firn::storage {

uint32_t partition_hash(TypeId type, Datum datum) {
  thread_local std::string key;
  key.clear();
  append_key(type, datum, key);
  uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : key) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x100000001b3;
  return static_cast<uint32_t>(hash ^ (hash >> 32));
}

}  // namespace firn::storage

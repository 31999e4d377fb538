// Identifiers that more than one layer uses.
#pragma once

#include <cstdint>
#include <type_traits>

namespace firn {

// Names an object of one database's catalog, like a PostgreSQL oid.
enum class ObjectId : uint32_t { None = 0 };
// Names a stored table, index or sequence in the whole server. A table gets a new one when it is rewritten.
enum class StorageId : uint64_t { None = 0 };
enum class PartitionId : uint16_t {};
// A position in the redo log.
enum class Lsn : uint64_t {};
// The index of a column in its table, from 0.
using ColumnPosition = uint16_t;

template <class Id>
constexpr std::underlying_type_t<Id> raw(Id id) {
  return static_cast<std::underlying_type_t<Id>>(id);
}

}  // namespace firn

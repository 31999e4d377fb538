// A Workload records which columns of a table are used together, and how, since the server started. Any thread may
// call.
#pragma once

#include <map>
#include <mutex>
#include <span>
#include <vector>

#include "common/ids.hpp"

namespace firn::storage {

enum class AccessKind : uint8_t { Scan, Lookup, Update, Insert };

struct AccessPattern {
  AccessKind kind;
  std::vector<ColumnPosition> columns;  // Ascending. An insert lists none.

  auto operator<=>(const AccessPattern&) const = default;
};

class Workload {
 public:
  // For an access to one row. Only a sample of those is recorded.
  void note_row(AccessKind kind, std::span<const ColumnPosition> columns) {
    if (--rows_until_sample < 0) [[unlikely]] {
      sample_row(kind, columns);
    }
  }
  void note(AccessKind kind, std::span<const ColumnPosition> columns, uint64_t rows);
  // The rows that each pattern has touched.
  std::map<AccessPattern, uint64_t> patterns() const;

 private:
  static inline thread_local constinit int32_t rows_until_sample = 0;

  void sample_row(AccessKind kind, std::span<const ColumnPosition> columns);

  mutable std::mutex mutex_;
  std::map<AccessPattern, uint64_t> rows_;
};

}  // namespace firn::storage

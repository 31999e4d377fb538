#include "storage/table/workload.hpp"

#include <algorithm>
#include <random>

namespace firn::storage {

// The distances are random, or a transaction that repeats could always be sampled at the same statement.
void Workload::sample_row(AccessKind kind, std::span<const ColumnPosition> columns) {
  constexpr uint32_t rows_per_sample = 1024;
  thread_local std::minstd_rand random;
  rows_until_sample = static_cast<int32_t>(random() % (2 * rows_per_sample - 1));
  note(kind, columns, rows_per_sample);
}

void Workload::note(AccessKind kind, std::span<const ColumnPosition> columns, uint64_t rows) {
  constexpr size_t most_patterns = 256;
  AccessPattern pattern{kind, {columns.begin(), columns.end()}};
  std::ranges::sort(pattern.columns);
  const std::lock_guard lock(mutex_);
  if (rows_.size() >= most_patterns && !rows_.contains(pattern))
    rows_.erase(std::ranges::min_element(rows_, {}, [](const auto& entry) { return entry.second; }));
  rows_[std::move(pattern)] += rows;
}

std::map<AccessPattern, uint64_t> Workload::patterns() const {
  const std::lock_guard lock(mutex_);
  return rows_;
}

}  // namespace firn::storage

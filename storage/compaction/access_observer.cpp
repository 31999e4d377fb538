#include "storage/compaction/access_observer.hpp"

#include "storage/compaction/page_tracker.hpp"
#include "storage/table/chunk.hpp"

namespace firn::storage {
namespace {

class CounterObserver : public AccessObserver {
 public:
  Activity look_at(Chunk& chunk, uint16_t group) override {
    constexpr uint64_t rows_per_sparse_change = 256;
    uint64_t changes = 0;
    for (const ColumnPosition column : chunk.layout().group_columns[group]) changes += chunk.column_changes(column);
    const uint64_t recent = changes - std::exchange(chunk.heat().groups[group].seen_changes, changes);
    if (recent == 0) return Activity::None;
    return recent * rows_per_sparse_change <= chunk.size() ? Activity::Sparse : Activity::Dense;
  }
};

class PageObserver final : public CounterObserver {
 public:
  explicit PageObserver(std::unique_ptr<PageTracker> tracker) : tracker_(std::move(tracker)) {}

  Activity look_at(Chunk& chunk, uint16_t group) override {
    constexpr double sparse_share = 0.25;
    const HotBuffer& buffer = chunk.hot_group(group);
    // A small group shares its pages with others.
    if (!buffer.has_own_pages()) return CounterObserver::look_at(chunk, group);
    const double share = tracker_->written_share({buffer.data(), buffer.size_bytes()});
    if (share == 0) return Activity::None;
    return share <= sparse_share ? Activity::Sparse : Activity::Dense;
  }

 private:
  std::unique_ptr<PageTracker> tracker_;
};

}  // namespace

std::unique_ptr<AccessObserver> make_observer(ObserverKind kind) {
  if (kind == ObserverKind::Counters) return std::make_unique<CounterObserver>();
  std::unique_ptr<PageTracker> tracker = kind == ObserverKind::Pages ? kernel_page_tracker() : nullptr;
  return std::make_unique<PageObserver>(tracker ? std::move(tracker) : protecting_page_tracker());
}

}  // namespace firn::storage

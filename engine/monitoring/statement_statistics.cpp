#include "engine/monitoring/statement_statistics.hpp"

#include <algorithm>

#include "common/types/utf8.hpp"
#include "engine/session/interrupts.hpp"

namespace firn::engine {
namespace {

// The template of a bulk load may be megabytes of parameters.
constexpr size_t longest_template_bytes = 8 << 10;

template <class Better>
void keep_extreme(std::atomic<uint64_t>& extreme, uint64_t value, Better is_better) {
  uint64_t known = extreme;
  while (is_better(value, known) && !extreme.compare_exchange_weak(known, value)) {
  }
}

bool matches_pattern(const TemplateKey& key, const TemplateKey& pattern) {
  return (pattern.role == ObjectId::None || pattern.role == key.role) &&
         (pattern.database == ObjectId::None || pattern.database == key.database) &&
         (pattern.query_id == 0 || pattern.query_id == key.query_id);
}

}  // namespace

void TemplateStatistics::count(uint64_t time_us, uint64_t rows) {
  Counters& counters = counters_.own();
  keep_extreme(counters.shortest_us, time_us, std::less());
  keep_extreme(counters.longest_us, time_us, std::greater());
  counters.squared_times += static_cast<double>(time_us) * static_cast<double>(time_us);
  counters.time_us += time_us;
  counters.rows += rows;
  ++counters.calls;
}

TemplateStatistics::Totals TemplateStatistics::totals() const {
  Totals totals;
  for (const Counters& counters : counters_.all()) {
    totals.calls += counters.calls;
    totals.rows += counters.rows;
    totals.time_us += counters.time_us;
    totals.shortest_us = std::min<uint64_t>(totals.shortest_us, counters.shortest_us);
    totals.longest_us = std::max<uint64_t>(totals.longest_us, counters.longest_us);
    totals.squared_times += counters.squared_times;
  }
  // A reset may have overtaken a statement that was being counted.
  totals.shortest_us = std::min(totals.shortest_us, totals.longest_us);
  return totals;
}

void TemplateStatistics::reset() {
  for (Counters& counters : counters_.all()) {
    counters.calls = counters.rows = counters.time_us = counters.longest_us = 0;
    counters.shortest_us = UINT64_MAX;
    counters.squared_times = 0;
  }
}

StatementStatistics::StatementStatistics(size_t most_entries)
    : most_entries_(most_entries), evict_at_(most_entries), history_{.reset_at = now_as_timestamp()} {}

std::shared_ptr<TemplateStatistics> StatementStatistics::find_or_add(const TemplateKey& key, std::string_view text) {
  const std::lock_guard lock(mutex_);
  if (const auto found = entries_.find(key); found != entries_.end()) return found->second;
  if (entries_.size() >= evict_at_) evict();
  auto entry = std::make_shared<TemplateStatistics>(key, std::string(utf8::clip(text, longest_template_bytes)));
  entries_.emplace(key, entry);
  return entry;
}

// A fifth goes at a time, so that few new templates pay for the search.
void StatementStatistics::evict() {
  const size_t room = most_entries_ / 5;
  std::vector<std::pair<uint64_t, TemplateKey>> idle;
  for (const auto& [key, entry] : entries_) {
    if (entry.use_count() == 1) idle.emplace_back(entry->totals().calls, key);
  }
  std::ranges::sort(idle);
  idle.resize(std::min(idle.size(), entries_.size() + room - most_entries_));
  for (const auto& [calls, key] : idle) entries_.erase(key);
  evict_at_ = std::max(most_entries_, entries_.size() + room);
  ++history_.evictions;
}

std::vector<std::shared_ptr<const TemplateStatistics>> StatementStatistics::entries() {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<const TemplateStatistics>> all;
  all.reserve(entries_.size());
  for (const auto& [key, entry] : entries_) all.push_back(entry);
  return all;
}

void StatementStatistics::reset(const TemplateKey& pattern) {
  const std::lock_guard lock(mutex_);
  for (const auto& [key, entry] : entries_) {
    if (matches_pattern(key, pattern)) entry->reset();
  }
  if (pattern == TemplateKey()) history_ = {.reset_at = now_as_timestamp()};
}

StatementStatistics::History StatementStatistics::history() {
  const std::lock_guard lock(mutex_);
  return history_;
}

}  // namespace firn::engine

// How often statements have run and how long they took, by role, database and template. Any thread inside the fork gate
// may call.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "common/ids.hpp"
#include "engine/monitoring/striped.hpp"
#include "engine/threads/fork_gate.hpp"

namespace firn::engine {

struct TemplateKey {
  ObjectId role{};
  ObjectId database{};
  int64_t query_id = 0;

  auto operator<=>(const TemplateKey&) const = default;
};

// Its members take no lock.
class TemplateStatistics {
 public:
  struct Totals {
    uint64_t calls = 0;
    uint64_t rows = 0;
    uint64_t time_us = 0;
    uint64_t shortest_us = UINT64_MAX;
    uint64_t longest_us = 0;
    double squared_times = 0;
  };

  TemplateStatistics(TemplateKey key, std::string text) : key(key), text(std::move(text)) {}

  void count(uint64_t time_us, uint64_t rows);
  Totals totals() const;
  void reset();

  const TemplateKey key;
  const std::string text;

 private:
  struct Counters {
    std::atomic<uint64_t> calls = 0;
    std::atomic<uint64_t> rows = 0;
    std::atomic<uint64_t> time_us = 0;
    std::atomic<uint64_t> shortest_us = UINT64_MAX;
    std::atomic<uint64_t> longest_us = 0;
    std::atomic<double> squared_times = 0;
  };

  Striped<Counters> counters_;
};

class StatementStatistics {
 public:
  struct History {
    uint64_t evictions = 0;
    int64_t reset_at = 0;  // A timestamptz.
  };

  explicit StatementStatistics(size_t most_entries);

  // An entry stays for as long as someone holds it. Of the others, the least called make room.
  std::shared_ptr<TemplateStatistics> find_or_add(const TemplateKey& key, std::string_view text);
  std::vector<std::shared_ptr<const TemplateStatistics>> entries();
  // A zero in `pattern` matches everything.
  void reset(const TemplateKey& pattern);
  History history();

 private:
  void evict();

  const size_t most_entries_;
  ForkSafeMutex mutex_;
  std::map<TemplateKey, std::shared_ptr<TemplateStatistics>> entries_;
  size_t evict_at_;
  History history_;
};

}  // namespace firn::engine

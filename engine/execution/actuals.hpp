// The counters of one run, as EXPLAIN ANALYZE shows them.
#pragma once

#include "codegen/program.hpp"
#include "sql/explain/report.hpp"

namespace firn::engine {

class Actuals {
 public:
  // Shows nothing unless there is a value for each counter.
  Actuals(std::span<const codegen::Counter> counters, std::span<const uint64_t> values)
      : counters_(counters.size() == values.size() ? counters : counters.first(0)), values_(values) {}

  // `with_storage` adds the figures that depend on how the rows lie at the moment.
  void add_to(sql::PlanReport::Node& node, const sql::Operator& op, bool with_storage) const;
  void add_spills(sql::PlanReport::Node& root) const;

 private:
  std::optional<uint64_t> find(const sql::Operator* op, codegen::Counter::Kind kind) const;

  std::span<const codegen::Counter> counters_;
  std::span<const uint64_t> values_;
};

}  // namespace firn::engine

#include "engine/plans/plan.hpp"

#include <algorithm>

#include "storage/table/table.hpp"

namespace firn::engine {

bool Executable::is_outdated(int64_t now_us) const {
  constexpr int64_t check_interval_us = 1000;
  // Small tables get the same plan whatever their size.
  constexpr uint64_t negligible_rows = 200;
  constexpr uint64_t tolerated_factor = 3;
  if (std::abs(now_us - checked_at_us.load(std::memory_order_relaxed)) >= check_interval_us) {
    checked_at_us.store(now_us, std::memory_order_relaxed);
    for (const TableUse& use : tables) {
      const auto [fewer, more] = std::minmax({use.table->approximate_rows(), use.planned_rows});
      if (more > fewer * tolerated_factor + negligible_rows) outdated.store(true, std::memory_order_relaxed);
    }
  }
  return outdated.load(std::memory_order_relaxed);
}

const sql::Query* query_of(const sql::BoundStatement& statement) {
  return std::visit(
      []<class Body>(const Body& body) -> const sql::Query* {
        if constexpr (std::is_same_v<Body, sql::Query>) {
          return &body;
        } else if constexpr (requires { body.query; }) {
          return &body.query;
        } else {
          return nullptr;
        }
      },
      statement.body);
}

sql::Query* query_of(sql::BoundStatement& statement) {
  return const_cast<sql::Query*>(query_of(std::as_const(statement)));
}

}  // namespace firn::engine

// The size of a database. The defaults are TPC-C's; tests shrink them.
#pragma once

#include <algorithm>
#include <cstdint>

namespace firn::chbench {

constexpr int32_t districts_per_warehouse = 10;
constexpr int32_t min_order_lines = 5;
constexpr int32_t max_order_lines = 15;

struct Scale {
  int32_t warehouses = 1;
  int32_t items = 100'000;
  int32_t customers = 3'000;  // in each district, which starts with as many orders

  Scale shrunk(int32_t divisor) const { return {warehouses, items / divisor, customers / divisor}; }
  int32_t last_names() const { return std::min(customers, 1'000); }
  int32_t delivered_orders() const { return customers * 7 / 10; }
};

}  // namespace firn::chbench

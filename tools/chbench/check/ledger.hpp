// Measures of a database that only grow: each district's last order and sales, and each warehouse's delivered
// orders. A run starts from the server's ledger and enters every acknowledged commit. Whatever then happens to the
// server, its ledger must never again be behind that one.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tools/chbench/client/connection.hpp"

namespace firn::chbench {

class Ledger {
 public:
  explicit Ledger(int32_t warehouses);
  static Ledger read_server(Connection& connection, int32_t warehouses);
  static Ledger read_file(const std::string& path);
  void write_file(const std::string& path) const;

  void enter_order(int32_t warehouse, int32_t district, int64_t order);
  void enter_payment(int32_t warehouse, int32_t district, int64_t cents);
  void enter_deliveries(int32_t warehouse, int64_t orders);
  // Enters all that another ledger of as many warehouses holds.
  void merge(const Ledger& other);

  int32_t warehouses() const;
  // Describes what this ledger holds and the server lacks.
  std::vector<std::string> missing_from(Connection& connection) const;

 private:
  struct Account {
    int64_t last_order = 0;
    int64_t paid_cents = 0;
    int64_t delivered_orders = 0;  // a warehouse's are all entered under its first district
  };

  Account& account(int64_t warehouse, int64_t district);

  std::vector<Account> accounts_;
};

}  // namespace firn::chbench

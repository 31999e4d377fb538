#include "tools/chbench/check/ledger.hpp"

#include <fstream>

#include <fmt/os.h>

#include "tools/chbench/data/scale.hpp"

namespace firn::chbench {

Ledger::Ledger(int32_t warehouses) : accounts_(static_cast<size_t>(warehouses) * districts_per_warehouse) {}

int32_t Ledger::warehouses() const { return static_cast<int32_t>(accounts_.size()) / districts_per_warehouse; }

Ledger::Account& Ledger::account(int64_t warehouse, int64_t district) {
  return accounts_.at((warehouse - 1) * districts_per_warehouse + district - 1);
}

void Ledger::enter_order(int32_t warehouse, int32_t district, int64_t order) {
  int64_t& last = account(warehouse, district).last_order;
  last = std::max(last, order);
}

void Ledger::enter_payment(int32_t warehouse, int32_t district, int64_t cents) {
  account(warehouse, district).paid_cents += cents;
}

void Ledger::enter_deliveries(int32_t warehouse, int64_t orders) { account(warehouse, 1).delivered_orders += orders; }

void Ledger::merge(const Ledger& other) {
  for (size_t i = 0; i < accounts_.size(); ++i) {
    accounts_[i].last_order = std::max(accounts_[i].last_order, other.accounts_[i].last_order);
    accounts_[i].paid_cents += other.accounts_[i].paid_cents;
    accounts_[i].delivered_orders += other.accounts_[i].delivered_orders;
  }
}

Ledger Ledger::read_server(Connection& connection, int32_t warehouses) {
  Ledger ledger(warehouses);
  Result districts = connection.execute(fmt::format(
      "SELECT d_w_id, d_id, d_next_o_id - 1, (d_ytd * 100)::bigint FROM district WHERE d_w_id <= {}", warehouses));
  for (int row = 0; row < districts.rows(); ++row) {
    ledger.account(districts.integer(row, 0), districts.integer(row, 1)) = {districts.integer(row, 2),
                                                                            districts.integer(row, 3)};
  }
  Result deliveries = connection.execute(
      fmt::format("SELECT o_w_id, count(o_carrier_id) FROM orders WHERE o_w_id <= {} GROUP BY o_w_id", warehouses));
  for (int row = 0; row < deliveries.rows(); ++row) {
    ledger.account(deliveries.integer(row, 0), 1).delivered_orders = deliveries.integer(row, 1);
  }
  return ledger;
}

Ledger Ledger::read_file(const std::string& path) {
  Ledger ledger(0);
  std::ifstream file(path);
  for (Account entry; file >> entry.last_order >> entry.paid_cents >> entry.delivered_orders;) {
    ledger.accounts_.push_back(entry);
  }
  if (!file.eof() || ledger.accounts_.empty() || ledger.accounts_.size() % districts_per_warehouse != 0) {
    throw std::runtime_error(fmt::format("cannot read a ledger from {}", path));
  }
  return ledger;
}

void Ledger::write_file(const std::string& path) const {
  auto file = fmt::output_file(path);
  for (const Account& entry : accounts_)
    file.print("{} {} {}\n", entry.last_order, entry.paid_cents, entry.delivered_orders);
  file.close();
}

std::vector<std::string> Ledger::missing_from(Connection& connection) const {
  Ledger server = read_server(connection, warehouses());
  std::vector<std::string> losses;
  for (size_t i = 0; i < accounts_.size(); ++i) {
    auto compare = [&](std::string_view what, int64_t Account::* measure) {
      int64_t acknowledged = accounts_[i].*measure, present = server.accounts_[i].*measure;
      if (present >= acknowledged) return;
      losses.push_back(fmt::format("warehouse {}, district {}: {} is {}, but {} was acknowledged",
                                   i / districts_per_warehouse + 1, i % districts_per_warehouse + 1, what, present,
                                   acknowledged));
    };
    compare("the last order", &Account::last_order);
    compare("the sum of payments in cents", &Account::paid_cents);
    compare("the warehouse's count of delivered orders", &Account::delivered_orders);
  }
  return losses;
}

}  // namespace firn::chbench

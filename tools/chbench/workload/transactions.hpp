// TPC-C's five transactions as calls of the functions in sql/procedures.sql, with the specification's mix and inputs.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "tools/chbench/client/connection.hpp"
#include "tools/chbench/data/random.hpp"
#include "tools/chbench/data/scale.hpp"

namespace firn::chbench {

enum class TransactionKind : uint8_t { NewOrder, Payment, OrderStatus, Delivery, StockLevel };
constexpr std::array<std::string_view, 5> transaction_names = {"new_order", "payment", "order_status", "delivery",
                                                               "stock_level"};

// What is needed to account for a call's reply.
struct Transaction {
  TransactionKind kind;
  int32_t district = 0;
  int32_t order_lines = 0;
  int32_t paid_cents = 0;
  bool must_roll_back = false;  // a New-Order that names an unknown item
};

// The SQLSTATE with which such a New-Order fails.
constexpr std::string_view unknown_item_sqlstate = "P0002";

// A user who works at one warehouse.
struct Terminal {
  Scale scale;
  int32_t warehouse;
};

void prepare_transactions(Connection& connection);

// Draws a transaction and appends its call to `out`. The same generator draws the same one again, for a retry.
Transaction write_transaction(const Terminal& terminal, Random random, int64_t unix_time_us, std::string& out);

}  // namespace firn::chbench

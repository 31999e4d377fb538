#include "tools/chbench/workload/transactions.hpp"

#include <algorithm>
#include <initializer_list>

#include <fmt/core.h>

#include "tools/chbench/client/call_writer.hpp"

namespace firn::chbench {
namespace {

std::string_view name_of(TransactionKind kind) { return transaction_names[static_cast<size_t>(kind)]; }

void prepare(Connection& connection, TransactionKind kind, std::initializer_list<Oid> types) {
  std::string parameters;
  for (size_t i = 1; i <= types.size(); ++i) parameters += fmt::format("{}${}", i > 1 ? ", " : "", i);
  connection.prepare(std::string(name_of(kind)), fmt::format("SELECT * FROM tpcc_{}({})", name_of(kind), parameters),
                     types);
}

class TransactionWriter {
 public:
  TransactionWriter(const Terminal& terminal, Random random, int64_t unix_time_us, std::string& out)
      : scale_(terminal.scale), home_(terminal.warehouse), random_(random), now_us_(unix_time_us), out_(out) {}

  Transaction write() {
    int32_t draw = random_.between(1, 100);
    if (draw <= 45) return new_order();
    if (draw <= 88) return payment();
    if (draw <= 92) return order_status();
    return draw <= 96 ? delivery() : stock_level();
  }

 private:
  Transaction new_order() {
    Transaction order{.kind = TransactionKind::NewOrder,
                      .district = district(),
                      .order_lines = random_.between(min_order_lines, max_order_lines),
                      .must_roll_back = random_.percent(1)};
    const size_t count = order.order_lines;
    std::array<int32_t, max_order_lines> items, suppliers, quantities;
    for (size_t i = 0; i < count; ++i) {
      items[i] = random_.skewed(8191, 7911, 1, scale_.items);
      suppliers[i] = random_.percent(1) ? remote_warehouse() : home_;
      quantities[i] = random_.between(1, 10);
    }
    // Taking stock in one order spares a locking server most deadlocks.
    std::sort(items.begin(), items.begin() + count);
    if (order.must_roll_back) items[count - 1] = scale_.items + 1;

    CallWriter call = begin(order);
    call.integer(order.district).integer(customer()).timestamp(now_us_);
    call.integers({items.data(), count}).integers({suppliers.data(), count}).integers({quantities.data(), count});
    call.finish();
    return order;
  }

  Transaction payment() {
    Transaction payment{
        .kind = TransactionKind::Payment, .district = district(), .paid_cents = random_.between(1'00, 5'000'00)};
    CallWriter call = begin(payment);
    call.integer(payment.district);
    if (random_.percent(15)) {
      call.integer(remote_warehouse()).integer(district());
    } else {
      call.integer(home_).integer(payment.district);
    }
    choose_customer(call).money(payment.paid_cents).timestamp(now_us_).finish();
    return payment;
  }

  Transaction order_status() {
    Transaction status{.kind = TransactionKind::OrderStatus};
    choose_customer(begin(status).integer(district())).finish();
    return status;
  }

  Transaction delivery() {
    Transaction delivery{.kind = TransactionKind::Delivery};
    begin(delivery).integer(random_.between(1, 10)).timestamp(now_us_).finish();
    return delivery;
  }

  Transaction stock_level() {
    Transaction level{.kind = TransactionKind::StockLevel};
    begin(level).integer(district()).integer(random_.between(10, 20)).finish();
    return level;
  }

  // Every function takes the home warehouse first.
  CallWriter begin(const Transaction& transaction) {
    return CallWriter(out_, name_of(transaction.kind)).integer(home_);
  }

  CallWriter& choose_customer(CallWriter& call) {
    if (random_.percent(40)) return call.integer(customer()).null();
    return call.null().text(last_name(random_.skewed(255, name_skew_at_run, 0, scale_.last_names() - 1)));
  }

  int32_t district() { return random_.between(1, districts_per_warehouse); }
  int32_t customer() { return random_.skewed(1023, 259, 1, scale_.customers); }

  int32_t remote_warehouse() {
    if (scale_.warehouses == 1) return home_;
    int32_t other = random_.between(1, scale_.warehouses - 1);
    return other < home_ ? other : other + 1;
  }

  const Scale& scale_;
  int32_t home_;
  Random random_;
  int64_t now_us_;
  std::string& out_;
};

}  // namespace

void prepare_transactions(Connection& connection) {
  using enum TransactionKind;
  using namespace type_oid;
  prepare(connection, NewOrder, {integer, integer, integer, timestamp, integer_array, integer_array, integer_array});
  prepare(connection, Payment, {integer, integer, integer, integer, integer, text, numeric, timestamp});
  prepare(connection, OrderStatus, {integer, integer, integer, text});
  prepare(connection, Delivery, {integer, integer, timestamp});
  prepare(connection, StockLevel, {integer, integer, integer});
}

Transaction write_transaction(const Terminal& terminal, Random random, int64_t unix_time_us, std::string& out) {
  return TransactionWriter(terminal, random, unix_time_us, out).write();
}

}  // namespace firn::chbench

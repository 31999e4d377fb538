#include "tools/chbench/workload/transaction_driver.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace firn::chbench {

using namespace std::chrono_literals;

// How soon an idle driver notices the end of the run.
constexpr Clock::duration longest_wait = 50ms;
// Under a rate cap, a stream that fell behind makes up for at most this much lost time.
constexpr Clock::duration longest_backlog = 1s;

TransactionDriver::TransactionDriver(const RunOptions& options, const Scale& scale, RunState& state)
    : options_(options), scale_(scale), state_(state), acknowledged_(scale.warehouses) {
  if (options.rate > 0) call_interval_ = from_seconds(options.transaction_streams / options.rate);
}

void TransactionDriver::add_stream(const Target& target, int32_t number) {
  Connection connection(target);
  connection.execute(fmt::format("SET default_transaction_isolation = '{}'", options_.transaction_isolation));
  prepare_transactions(connection);
  streams_.push_back({.pipeline = Pipeline(std::move(connection)),
                      .terminal = {scale_, number % scale_.warehouses + 1},
                      .random = Random(options_.seed).split(number)});
  polls_.emplace_back();
}

void TransactionDriver::run() {
  read_clocks();
  for (Stream& stream : streams_) stream.next_due = now_;
  auto is_idle = [](const Stream& stream) { return stream.in_flight.empty(); };
  while (!state_.stopping || !std::ranges::all_of(streams_, is_idle)) {
    for (Stream& stream : streams_) fill(stream);
    wait();
    read_clocks();
    for (size_t i = 0; i < streams_.size(); ++i) {
      if (polls_[i].revents & ~POLLOUT) take_replies(streams_[i]);
    }
  }
}

void TransactionDriver::read_clocks() {
  now_ = Clock::now();
  unix_time_us_ = std::chrono::system_clock::now().time_since_epoch() / 1us;
}

bool TransactionDriver::has_room(const Stream& stream) const {
  return std::ssize(stream.in_flight) < options_.depth && !state_.stopping;
}

void TransactionDriver::fill(Stream& stream) {
  stream.next_due = std::max(stream.next_due, now_ - longest_backlog);
  for (; has_room(stream) && stream.next_due <= now_; stream.next_due += call_interval_) {
    send(stream, Random(stream.random.next()), now_);
  }
  stream.pipeline.flush();
}

void TransactionDriver::send(Stream& stream, Random inputs, Clock::time_point first_sent) {
  Transaction transaction = write_transaction(stream.terminal, inputs, unix_time_us_, stream.pipeline.output());
  stream.in_flight.push_back({inputs, transaction, first_sent});
}

void TransactionDriver::wait() {
  Clock::duration timeout = longest_wait;
  for (size_t i = 0; i < streams_.size(); ++i) {
    polls_[i] = streams_[i].pipeline.poll_request();
    if (has_room(streams_[i])) timeout = std::min(timeout, streams_[i].next_due - now_);
  }
  // Whole milliseconds, so that a high capped rate still sends in batches.
  poll(polls_.data(), polls_.size(), static_cast<int>(std::max(timeout / 1ms, int64_t{1})));
}

void TransactionDriver::take_replies(Stream& stream) {
  const bool measuring = now_ >= state_.measure_from && !state_.stopping;
  int64_t completed = 0, order_lines = 0;
  stream.pipeline.receive();
  while (std::optional<Reply> reply = stream.pipeline.next_reply()) {
    if (stream.in_flight.empty()) throw ServerError("the server answered a call that was not made");
    Call call = stream.in_flight.front();
    stream.in_flight.pop_front();
    auto kind = static_cast<size_t>(call.transaction.kind);
    if (is_conflict(reply->sqlstate)) {
      results_[kind].retries += measuring;
      send(stream, call.inputs, call.first_sent);
      continue;
    }
    if (reply->sqlstate != (call.transaction.must_roll_back ? unknown_item_sqlstate : "")) {
      if (reply->sqlstate.empty()) throw ServerError("new_order accepted an unknown item");
      throw ServerError(fmt::format("{} failed with {}: {}", transaction_names[kind], reply->sqlstate, reply->message));
    }
    if (!call.transaction.must_roll_back) {
      enter_commit(stream.terminal, call.transaction, *reply);
      order_lines += call.transaction.order_lines;
    }
    ++completed;
    if (!measuring) continue;
    results_[kind].rollbacks += call.transaction.must_roll_back;
    results_[kind].latency.add(now_ - call.first_sent);
  }
  state_.transactions += completed;
  state_.order_lines += order_lines;
}

void TransactionDriver::enter_commit(const Terminal& terminal, const Transaction& transaction, const Reply& reply) {
  switch (transaction.kind) {
    case TransactionKind::NewOrder:
      return acknowledged_.enter_order(terminal.warehouse, transaction.district, reply.first_value);
    case TransactionKind::Payment:
      return acknowledged_.enter_payment(terminal.warehouse, transaction.district, transaction.paid_cents);
    case TransactionKind::Delivery:
      return acknowledged_.enter_deliveries(terminal.warehouse, reply.first_value);
    case TransactionKind::OrderStatus:
    case TransactionKind::StockLevel:
      return;
  }
}

}  // namespace firn::chbench

#include "server/protocol/conversation.hpp"

#include <spdlog/spdlog.h>

namespace firn::server {
namespace {

using State = Execution::State;

// About 64 pipelined transactions: enough to share one write, and around a millisecond for those who wait.
constexpr int steps_per_turn = 256;
// A piece of COPY is as much work as this many messages.
constexpr int steps_per_copy_piece = 128;
constexpr size_t largest_kept_query_bytes = 64 << 10;

}  // namespace

Conversation::Conversation(engine::Engine& engine, const engine::Session::Login& login, std::function<void()> wake,
                           InputBuffer& input, OutputBuffer& output)
    : session_(engine, login, std::move(wake)),
      input_(input),
      replies_(session_, output),
      portals_(session_),
      execution_(session_, replies_) {
  replies_.welcome();
}

Conversation::Need Conversation::run() {
  for (int steps = 0; steps < steps_per_turn;) {
    try {
      if (const std::optional<Need> need = is_ending_ ? step_towards_end() : step()) return *need;
    } catch (...) {
      recover(diagnose(std::current_exception()));
    }
    const State state = execution_.state();
    steps += state == State::ReadingCopy || state == State::SendingCopy ? steps_per_copy_piece : 1;
  }
  return Need::Turn;
}

void Conversation::end(std::optional<Diagnostic> reason) {
  if (!std::exchange(is_ending_, true)) reason_to_end_ = std::move(reason);
}

bool Conversation::is_between_batches() const {
  return (request_ == Request::Sync || request_ == Request::Query) && execution_.state() == State::Idle;
}

std::optional<Conversation::IdleLimit> Conversation::idle_limit() const {
  if (!is_between_batches()) return {};
  const engine::SettingValues& settings = replies_.values().settings();
  const bool in_transaction = session_.transaction_status() != engine::TransactionStatus::Idle;
  const int64_t timeout_ms =
      in_transaction ? settings.idle_in_transaction_session_timeout_ms : settings.idle_session_timeout_ms;
  if (timeout_ms == 0) return {};
  return IdleLimit{timeout_ms, in_transaction};
}

std::optional<Conversation::Need> Conversation::step() {
  if (execution_.state() != State::Suspended && replies_.is_full()) {
    replies_.flush();
    return Need::Drain;
  }
  if (execution_.state() != State::Idle) return step_execution();
  if (next_statement_ < statements_.size()) {
    start_next_statement();
  } else if (const std::optional<Message> message = take_message()) {
    dispatch(*message);
  } else if (session_.has_notifications() && is_between_batches()) {
    replies_.notifications();
    replies_.flush();
  } else {
    return Need::Input;
  }
  return std::nullopt;
}

std::optional<Conversation::Need> Conversation::step_execution() {
  switch (execution_.state()) {
    case State::Complete:
    case State::AtRowLimit:
      finish_execution();
      break;
    case State::AwaitingCopy:
      if (const std::optional<Message> message = take_message()) {
        dispatch_in_copy(*message);
        break;
      }
      return Need::Input;
    case State::Suspended:
      if (!std::exchange(is_woken_, false)) return Need::Wake;
      [[fallthrough]];
    default:
      execution_.step();
  }
  return std::nullopt;
}

std::optional<Conversation::Need> Conversation::step_towards_end() {
  execution_.cancel_if_paused();
  if (execution_.state() == State::Suspended) {
    session_.interrupt();
    return step_execution();
  }
  if (std::optional<Diagnostic> reason = std::exchange(reason_to_end_, std::nullopt)) {
    reason->severity = Severity::Fatal;
    replies_.error(*reason, {});
  }
  return Need::Close;
}

std::optional<Message> Conversation::take_message() {
  const std::optional<Message> message = peek_message(input_.unread(), replies_.values().settings().max_message_bytes);
  if (message) input_.consume(Message::header_bytes + message->body.size());
  return message;
}

void Conversation::dispatch(const Message& message) {
  if (skips_to_sync_ && message.type != Request::Sync && message.type != Request::Terminate) return;
  request_ = message.type;
  query_text_.clear();
  const MessageReader body(message.body);
  switch (message.type) {
    case Request::Query:
      return query(body);
    case Request::Parse:
      return parse(body);
    case Request::Bind:
      return bind(body);
    case Request::Describe:
      return describe(body);
    case Request::Execute:
      return execute(body);
    case Request::Close:
      return close(body);
    case Request::Flush:
      return replies_.flush();
    case Request::Sync:
      session_.end_batch();
      return finish_batch();
    case Request::Terminate:
      return end(std::nullopt);
    case Request::FunctionCall:
      throw not_supported("the fast-path function call");
    case Request::CopyData:
    case Request::CopyDone:
    case Request::CopyFail:
      return;  // The rest of a COPY that has failed.
  }
}

void Conversation::dispatch_in_copy(const Message& message) {
  switch (message.type) {
    case Request::CopyData:
      return execution_.add_copy_data(message.body);
    case Request::CopyDone:
      return execution_.end_copy_data();
    case Request::CopyFail:
      throw SqlError(SqlState::QueryCanceled, "COPY from stdin failed: {}", MessageReader(message.body).string());
    case Request::Flush:
    case Request::Sync:
      return;  // Sent along with Execute by a client that could not know that the statement was a COPY.
    default:
      throw fatal(
          {SqlState::ProtocolViolation, "unexpected message type '{}' during COPY from stdin", raw(message.type)});
  }
}

void Conversation::recover(const Diagnostic& error) {
  session_.fail();
  execution_.reset();
  statements_.clear();
  if (error.state == SqlState::InternalError) spdlog::error("internal error: {}", error.message);
  if (error.severity == Severity::Fatal) end(error);
  if (is_ending_) return;
  replies_.error(error, query_text_);
  if (request_ == Request::Query || request_ == Request::Sync || request_ == Request::FunctionCall) {
    finish_batch();
  } else {
    skips_to_sync_ = true;
  }
}

void Conversation::query(MessageReader message) {
  query_text_ = replies_.values().decode(message.string());
  message.expect_end();
  session_.close_statement("");
  statements_ = session_.parse_simple(query_text_);
  next_statement_ = 0;
  replies_.notices(query_text_);
  if (!statements_.empty()) return start_next_statement();
  session_.end_batch();
  replies_.send(Reply::EmptyQueryResponse);
  finish_batch();
}

void Conversation::start_next_statement() {
  Portal& portal = portals_.open("");
  portal.statement = std::move(statements_[next_statement_++]);
  execution_.start(portal, {.describe_rows = true, .ends_batch = next_statement_ == statements_.size()});
}

void Conversation::finish_execution() {
  // A failure to commit takes the place of a Query's last tag.
  const bool ends_query = request_ == Request::Query && next_statement_ == statements_.size();
  if (ends_query) session_.end_batch();
  if (execution_.state() == State::AtRowLimit) {
    replies_.send(Reply::PortalSuspended);
  } else {
    replies_.notices();
    replies_.command_complete(execution_.tag());
  }
  execution_.reset();
  if (request_ == Request::Query) portals_.close("");
  close_ended_portals();
  if (ends_query) finish_batch();
}

void Conversation::finish_batch() {
  skips_to_sync_ = false;
  statements_.clear();
  if (query_text_.capacity() > largest_kept_query_bytes) std::string().swap(query_text_);
  close_ended_portals();
  // A batch that only bound a portal has begun no transaction that could have ended.
  if (session_.transaction_status() == engine::TransactionStatus::Idle) portals_.close_all();
  replies_.ready_for_query();
}

void Conversation::close_ended_portals() {
  const uint64_t ended = session_.transactions_ended();
  if (std::exchange(transactions_ended_, ended) != ended) portals_.close_all();
}

}  // namespace firn::server

#include "server/protocol/execution.hpp"

#include <algorithm>
#include <atomic>

#include "common/assert.hpp"
#include "server/copy/copy_in.hpp"
#include "server/copy/copy_out.hpp"

namespace firn::server {
namespace {

using engine::Progress;

// The tag of a portal that was read in pieces counts the last piece alone.
void set_row_count(std::string& tag, size_t rows) {
  const size_t count_start = tag.find_last_not_of("0123456789") + 1;
  if (count_start < tag.size()) tag.replace(count_start, std::string::npos, std::to_string(rows));
}

}  // namespace

Execution::Execution(engine::Session& session, Replies& replies) : session_(session), replies_(replies) {}
Execution::~Execution() = default;

void Execution::start(Portal& portal, const Options& options) {
  portal_ = &portal;
  options_ = options;
  rows_sent_ = 0;
  has_begun_output_ = false;
  if (std::exchange(portal.has_run, true)) return continue_portal();
  portal.result.allow_file(session_.result_files());
  // Other statements may run while a portal is at its row limit, so that one has to finish first.
  portal.result.may_be_partial = options.row_limit == SIZE_MAX;
  if (options.ends_batch) session_.expect_end_of_batch();
  advance(session_.execute(portal.statement, portal.parameters, portal.result));
}

// A paused statement has to end before its session can hear of an error.
void Execution::step() {
  try {
    take_step();
  } catch (...) {
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    if (!is_paused_) throw;
    failure_ = std::current_exception();
    cancel_if_paused();
  }
}

void Execution::cancel_if_paused() {
  if (!is_paused_) return;
  session_.interrupt();
  continue_statement();
}

void Execution::continue_statement() {
  replies_.flush();
  is_paused_ = false;
  advance(session_.resume());
}

void Execution::take_step() {
  switch (state_) {
    case State::Suspended:
      if (copy_in_) return advance_copy([&] { return session_.resume(); });
      return advance(session_.resume());
    case State::ReadingCopy:
      return read_copy();
    case State::SendingRows:
      return send_rows();
    case State::SendingCopy:
      return send_copy();
    default:
      FIRN_UNREACHABLE();
  }
}

void Execution::add_copy_data(std::string_view data) {
  copy_in_->add_data(data);
  read_copy();
}

void Execution::end_copy_data() {
  copy_in_->end_data();
  read_copy();
}

void Execution::reset() {
  // A portal whose statement failed must not pass for one that ran and has no more rows.
  if (portal_ != nullptr && state_ != State::Complete && state_ != State::AtRowLimit) portal_->result.clear();
  portal_ = nullptr;
  state_ = State::Idle;
  copy_in_.reset();
  copy_out_.reset();
}

void Execution::continue_portal() {
  if (session_.transaction_status() == engine::TransactionStatus::Failed) {
    throw SqlError(SqlState::InFailedSqlTransaction,
                   "current transaction is aborted, commands ignored until end of transaction block");
  }
  if (!portal_->result.columns || portal_->result.copy != nullptr) {
    throw SqlError(SqlState::ObjectNotInPrerequisiteState, "portal cannot be run again");
  }
  send_rows();
}

void Execution::advance(Progress progress) {
  if (progress == Progress::Suspended) {
    state_ = State::Suspended;
    return;
  }
  state_ = State::Idle;
  is_paused_ = progress == Progress::HasRows;
  if (progress == Progress::WantsRows && !copy_in_) begin_copy_in();
  if (progress == Progress::WantsRows) {
    copy_in_->next_batch();
    state_ = State::ReadingCopy;
  }
  replies_.notices();
  if (progress == Progress::WantsRows) return;
  if (!std::exchange(has_begun_output_, true)) return begin_output();
  state_ = copy_out_ ? State::SendingCopy : State::SendingRows;
}

void Execution::begin_output() {
  engine::Result& result = portal_->result;
  if (!result.columns || copy_in_) {
    state_ = State::Complete;
  } else if (result.copy != nullptr) {
    copy_out_ = std::make_unique<CopyOut>(result, replies_.values());
    if (!result.copy->file) replies_.copy_response(Reply::CopyOutResponse, *result.copy, result.columns->size());
    state_ = State::SendingCopy;
  } else {
    // A Bind message chooses the formats itself.
    if (options_.describe_rows && result.binary) portal_->result_formats.make_binary();
    if (options_.describe_rows) replies_.row_description(*result.columns, portal_->result_formats);
    send_rows();
  }
}

void Execution::send_rows() {
  engine::Result& result = portal_->result;
  state_ = State::SendingRows;
  for (; result.rows_left() > 0 && rows_sent_ < options_.row_limit; ++rows_sent_) {
    if (replies_.is_full()) return;
    replies_.data_row(*result.columns, portal_->result_formats, result.next_row());
  }
  if (is_paused_) return continue_statement();
  // Like PostgreSQL, it does not look ahead: a limit that is met suspends the portal even if no row is left.
  state_ = rows_sent_ == options_.row_limit ? State::AtRowLimit : State::Complete;
  if (state_ == State::Complete && rows_sent_ < result.rows.total_size()) set_row_count(result.tag, rows_sent_);
}

void Execution::send_copy() {
  if (portal_->result.copy->file) {
    if (copy_out_->at_end() && is_paused_) return continue_statement();
    if (copy_out_->at_end()) state_ = State::Complete;
    return copy_out_->write_piece_to_file();
  }
  while (!copy_out_->at_end()) {
    if (replies_.is_full()) return;
    MessageWriter message(replies_.bytes(), Reply::CopyData);
    copy_out_->append_line(replies_.bytes());
    message.finish();
  }
  if (is_paused_) return continue_statement();
  replies_.send(Reply::CopyDone);
  state_ = State::Complete;
}

void Execution::begin_copy_in() {
  const engine::Result& result = portal_->result;
  copy_in_ = std::make_unique<CopyIn>(CopyTarget{*result.copy, result.copy_table, *result.columns},
                                      replies_.values().settings());
  if (result.copy->file) return;
  replies_.copy_response(Reply::CopyInResponse, *result.copy, result.columns->size());
  replies_.flush();
}

void Execution::read_copy() {
  switch (copy_in_->status()) {
    case CopyIn::Status::NeedsData:
      state_ = State::AwaitingCopy;
      return;
    case CopyIn::Status::HasWork:
      return advance_copy([&] { return store_and_read_copy(); });
    case CopyIn::Status::Finished:
      std::ranges::move(copy_in_->take_notices(), std::back_inserter(session_.notices()));
      return advance(session_.copy_done());
  }
}

Progress Execution::store_and_read_copy() {
  Progress progress = Progress::WantsRows;
  std::atomic<bool> is_storing = false;
  const auto read = [&] { copy_in_->read_ahead([&] { return is_storing.load(); }); };
  const auto store = [&] {
    is_storing = true;
    progress = session_.copy_rows(copy_in_->batch());
    is_storing = false;
  };
  if (copy_in_->reads_independently() && !copy_in_->batch().empty()) {
    session_.run_side_by_side(store, read);
  } else {
    read();
    if (!copy_in_->batch().empty()) store();
  }
  return progress;
}

// The engine takes a batch as a whole, so an error of its own can only be placed that closely.
template <class Call>
void Execution::advance_copy(Call call) {
  try {
    advance(call());
  } catch (SqlError& error) {
    std::string& context = error.diagnostic().context;
    context += (context.empty() ? "" : "\n") + copy_in_->batch_context();
    throw;
  }
}

}  // namespace firn::server

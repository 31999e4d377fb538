// Takes one portal from Execute to its last row, in steps of bounded size, so that its connection can pause between
// them: for the engine, for COPY data, for a slow reader, or for its neighbours. After a step has thrown, call reset().
#pragma once

#include <exception>
#include <memory>
#include <string_view>

#include "server/protocol/portal.hpp"
#include "server/protocol/replies.hpp"

namespace firn::server {

class CopyIn;
class CopyOut;

class Execution {
 public:
  enum class State : uint8_t {
    Idle,
    Suspended,     // Call step() after the session's wake-up.
    AwaitingCopy,  // Call add_copy_data() or end_copy_data().
    ReadingCopy,   // In these three, call step().
    SendingRows,
    SendingCopy,
    Complete,    // Send tag(), then call reset().
    AtRowLimit,  // Send PortalSuspended, then call reset().
  };
  struct Options {
    size_t row_limit = SIZE_MAX;
    bool describe_rows = false;  // A Query message gets a RowDescription without asking.
    bool ends_batch = false;     // Session::end_batch() comes next.
  };

  Execution(engine::Session& session, Replies& replies);
  ~Execution();

  State state() const { return state_; }
  void start(Portal& portal, const Options& options);
  void step();
  // If the statement waits for its rows to be sent, it becomes Suspended, and then fails.
  void cancel_if_paused();
  // `data` stays in place until the state is AwaitingCopy again.
  void add_copy_data(std::string_view data);
  void end_copy_data();
  std::string_view tag() const { return portal_->result.tag; }
  void reset();

 private:
  void take_step();
  void continue_portal();
  void continue_statement();
  void advance(engine::Progress progress);
  void begin_output();
  void send_rows();
  void send_copy();
  void begin_copy_in();
  void read_copy();
  engine::Progress store_and_read_copy();
  template <class Call>
  void advance_copy(Call call);

  engine::Session& session_;
  Replies& replies_;
  State state_ = State::Idle;
  Portal* portal_ = nullptr;
  Options options_;
  size_t rows_sent_ = 0;  // By this Execute.
  bool has_begun_output_ = false;
  bool is_paused_ = false;      // The statement has more rows, once these are sent.
  std::exception_ptr failure_;  // Why it was cancelled from here.
  std::unique_ptr<CopyIn> copy_in_;
  std::unique_ptr<CopyOut> copy_out_;
};

}  // namespace firn::server

#include "engine/snapshot/snapshot_server.hpp"

#include "engine/execution/query_runner.hpp"
#include "engine/services.hpp"
#include "engine/session/session_concurrency.hpp"
#include "engine/snapshot/messages.hpp"

namespace firn::engine {
namespace {

class PiecesToParent final : public RowOverflow {
 public:
  explicit PiecesToParent(const Channel& parent) : parent_(parent) {}

  void take(const RowBuffer& rows) override {
    const std::string piece = encode_piece(rows);
    const std::lock_guard lock(mutex_);
    if (!parent_.send(piece)) throw SqlError(SqlState::ConnectionFailure, "the server has gone");
  }
  // A query runs once here, and the server throws away the pieces of one that fails.
  void discard() override {}

 private:
  const Channel& parent_;
  std::mutex mutex_;
};

void answer(SessionState& session, StatementHost& host, std::string_view bytes, SnapshotReply& reply, RowBuffer& rows) {
  const SnapshotRequest request = decode_request(bytes, session);
  const std::span<const Type> types = request.parameters.types();
  const std::span<const Value> parameters(request.parameters[0], types.size());
  std::optional<ScannedText> scanned = scan_literals(request.text);
  Statement statement =
      scanned ? Statement(request.text, std::move(*scanned), types) : Statement(sql::parse(request.text).at(0), types);

  host.prepare(storage::Reader::Mode::Forked);
  host.planner().start_statement();
  host.planner().plan(statement, parameters);
  reply.row_count = session.services.reuse.run(session, host, statement, parameters, rows, &reply.counters);
  reply.reused = std::exchange(session.reused, {});
}

}  // namespace

void serve_queries(SessionState& session, const Channel& parent, const std::atomic<bool>& cancelled) {
  Services& services = session.services;
  // The parent's workers do not exist here, so their pool can be neither used nor destroyed.
  const WorkerPool* inherited = services.workers.release();
  services.workers = std::make_unique<WorkerPool>(services.gate, inherited->worker_count());
  session.in_snapshot_process = true;
  session.interrupts.start_statement(0);
  session.interrupts.also_watch(&cancelled);
  session.notices.clear();
  if (!session.transaction.has_snapshot()) session.transaction.take_snapshot();

  StatementHost host(session);
  SessionConcurrency concurrency(session);
  host.concurrency = &concurrency;
  PiecesToParent pieces(parent);
  RowBuffer rows;
  rows.set_overflow(&pieces);
  while (const std::optional<std::string> request = parent.receive()) {
    SnapshotReply reply;
    try {
      answer(session, host, *request, reply, rows);
    } catch (const std::exception&) {
      reply.error = diagnose(std::current_exception());
    }
    reply.notices = std::exchange(session.notices, {});
    if (!parent.send(encode_reply(reply, rows))) return;
  }
}

}  // namespace firn::engine

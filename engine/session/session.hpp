// A Session is one client's state: its settings, statements and transaction. Its members run on one thread at a time,
// never wait for another client or for the disk, and throw only SqlError.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "common/endpoint.hpp"
#include "common/error.hpp"
#include "common/function_ref.hpp"
#include "engine/session/result.hpp"

namespace firn::engine {

class Engine;
class Settings;
class Statement;
using StatementPtr = std::shared_ptr<Statement>;

struct Description {
  std::vector<Type> parameters;
  std::shared_ptr<const std::vector<sql::OutputColumn>> columns;  // Null if it returns no rows.
};

struct Notification {
  int32_t sender_pid;
  std::string channel;
  std::string payload;
};

enum class Progress : uint8_t {
  Done,
  Suspended,  // Call nothing but interrupt() until `wake` has been called, and then resume().
  WantsRows,  // It is COPY FROM: feed it.
  HasRows,    // It has paused: take the result's rows, and then resume(). Change nothing in the session meanwhile.
};

enum class TransactionStatus : char { Idle = 'I', InBlock = 'T', Failed = 'E' };

class Session {
 public:
  struct Login {
    std::string user;
    std::string database;
    std::vector<std::pair<std::string, std::string>> settings;
    bool replicates = false;  // It is a standby or a backup, which gets no Session.
    Endpoint client;
    Endpoint server;
  };

  // `wake` may be called on any thread, even before the call that returns Suspended has returned.
  Session(Engine& engine, const Login& login, std::function<void()> wake);
  // Rolls back. Not while Suspended or HasRows: interrupt() it, and resume it until it throws or is Done.
  ~Session();

  int32_t backend_pid() const;
  int32_t secret() const;
  // From any thread: like a cancel request.
  void interrupt();

  // The statements of a Query message. Execute each in turn without parameters, then call end_batch().
  std::vector<StatementPtr> parse_simple(std::string_view text);
  // For a Parse message, with Unknown for oid 0. Null for an empty query.
  StatementPtr prepare(std::string_view text, std::span<const Type> parameters);
  // Named statements live here, since PREPARE and DEALLOCATE share them. Only the unnamed one can be replaced.
  void name_statement(std::string name, StatementPtr statement);
  const StatementPtr& find_statement(std::string_view name) const;
  void close_statement(std::string_view name);
  // Cursors share their names with portals. This fetches the rest of one; null if there is no such cursor.
  StatementPtr cursor_as_statement(std::string_view name);
  // Cheap; call it at each Bind. Throws 0A000 if DDL has changed the result's shape.
  const Description& describe(Statement& statement);

  // The parameters and the result stay in place until it is Done or throws. All rows are there by then.
  Progress execute(const StatementPtr& statement, std::span<const Value> parameters, Result& result);
  Progress resume();
  // WantsRows once the batch is in. About 8,000 rows are a good batch.
  Progress copy_rows(const RowBuffer& batch);
  Progress copy_done();
  // Runs both, the second on one of the workers if one is free. Only the first may use the session.
  void run_side_by_side(FunctionRef<void()> first, FunctionRef<void()> second);

  // Says that end_batch() will follow the next execute() at once. That statement then commits before it gives up its
  // tokens, which is much cheaper.
  void expect_end_of_batch();
  // At Sync, or before the last tag of a Query message: commits the implicit transaction.
  void end_batch();
  // After every error that the client is sent, whoever raised it: aborts the implicit transaction or fails the block.
  void fail();

  TransactionStatus transaction_status() const;
  // Portals close when this changes.
  uint64_t transactions_ended() const;
  // No output so far may leave before the log is durable up to here. Later messages may be processed meanwhile.
  Lsn reply_lsn() const;
  // The partition that it mostly uses. Changes rarely.
  PartitionId home_partition() const;
  // To send and clear after each call that is not Suspended, also when it throws.
  std::vector<Diagnostic>& notices();
  Settings& settings();
  const ResultFile::Place& result_files() const;

  // `listener` is called on any thread when a notification arrives, or is_terminated() becomes true.
  void on_news(std::function<void()> listener);
  // Another session has asked for this one to end.
  bool is_terminated() const;
  // Only outside a transaction.
  bool has_notifications() const;
  std::optional<Notification> take_notification();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace firn::engine

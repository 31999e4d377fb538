// The settings that have an effect, parsed, so that hot paths read a field and never look up a name. The defaults are
// in definitions.cpp; a SettingValues comes from Settings.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/error.hpp"
#include "common/ids.hpp"
#include "common/types/format_settings.hpp"
#include "sql/isolation_level.hpp"

namespace firn::engine {

struct Encoding;

enum class AccessObserver : uint8_t { Counters, Pages };
enum class ExecutionMode : uint8_t { Adaptive, Vm, Baseline, Llvm };
enum class ReplicationRole : uint8_t { Origin, Replica, Local };
enum class ReuseAdmission : uint8_t { Credit, KeepAll };
enum class ReuseEviction : uint8_t { Benefit, Lru };
enum class SnapshotMode : uint8_t { Auto, Fork, Live };

// A timeout of 0 is none.
struct SettingValues {
  FormatSettings format;
  std::vector<std::string> search_path;       // "$user" is kept as it is.
  const Encoding* client_encoding = nullptr;  // Null if the client's bytes are taken as UTF-8.
  Severity client_min_messages{};
  bool check_function_bodies{};
  ReplicationRole replication_role{};
  ObjectId session_role{};
  ObjectId role{};  // Of SET ROLE, or None.

  sql::IsolationLevel default_transaction_isolation{};
  sql::IsolationLevel transaction_isolation{};
  bool default_transaction_read_only{};
  bool transaction_read_only{};
  bool default_transaction_deferrable{};
  bool transaction_deferrable{};
  bool synchronous_commit{};
  bool commit_awaits_replay{};
  bool in_hot_standby{};  // As of the transaction's start.
  int64_t statement_timeout_ms{};
  int64_t lock_timeout_ms{};
  int64_t idle_in_transaction_session_timeout_ms{};
  int64_t idle_session_timeout_ms{};

  ExecutionMode execution{};
  SnapshotMode snapshot{};
  int64_t snapshot_max_age_ms{};
  bool optimizer{};
  bool early_probing{};
  bool reuse{};
  ReuseAdmission reuse_admission{};
  std::string application_name;
  int64_t analytic_cost{};  // Estimated nanoseconds from which a statement leaves the partition's thread.
  int64_t log_min_duration_statement_ms{};  // Negative: none.
  bool track_statements{};

  // The rest is the same for all sessions.
  std::vector<std::string> listen_addresses;
  std::vector<std::string> unix_socket_directories;
  int64_t port{};
  std::string metrics_address;
  int64_t metrics_port{};  // 0: none.
  int64_t max_tracked_statements{};
  int64_t max_connections{};
  int64_t authentication_timeout_ms{};
  std::string password_file;
  bool ssl{};
  bool require_tls{};
  std::string ssl_cert_file;
  std::string ssl_key_file;
  int64_t max_message_bytes{};
  int64_t temp_file_limit_bytes{};  // Negative: none.
  Severity log_min_messages{};
  int64_t partitions{};  // 0: one per core.
  int64_t workers{};     // 0: one per core.
  int64_t chunk_rows{};
  int64_t max_snapshots{};
  int64_t memory_limit_bytes{};  // 0: from the machine.
  int64_t max_wal_size_bytes{};
  std::string synchronous_standby_names;
  int64_t wal_keep_size_bytes{};
  int64_t max_wal_senders{};
  int64_t wal_sender_timeout_ms{};
  int64_t wal_receiver_timeout_ms{};
  int64_t max_standby_streaming_delay_ms{};  // Negative: for ever.
  bool hot_standby_feedback{};
  int64_t block_memory_bytes{};  // 0: what the memory limit leaves.
  int64_t spill_limit_bytes{};   // Negative: a multiple of the memory limit.
  int64_t reuse_memory_bytes{};  // Negative: a share of the memory limit.
  ReuseEviction reuse_eviction{};
  bool auto_freeze{};
  int64_t freeze_after_ms{};
  AccessObserver access_observer{};
  bool freeze_on_commit{};
};

}  // namespace firn::engine

#include "engine/settings/definitions.hpp"

#include <algorithm>

#include "engine/settings/special_values.hpp"
#include "engine/settings/value_syntax.hpp"

namespace firn::engine {
namespace {

using namespace setting;
using V = SettingValues;
using Definitions = std::vector<SettingDefinition>;

// For a Choice whose options are in the order of the field's enum.
template <auto field>
void store_enum(V& values, size_t option) {
  values.*field = static_cast<std::remove_reference_t<decltype(values.*field)>>(option);
}

template <Severity V::* field>
Choice severities() {
  return {{"debug5", "debug4", "debug3", "debug2", "debug1", "debug", "log", "info", "notice", "warning", "error"},
          [](V& values, size_t option) {
            constexpr size_t debug = 5;
            store_enum<field>(values, option - std::min(option, debug));
          }};
}

template <sql::IsolationLevel V::* field>
Choice isolation_levels() {
  return {{"read uncommitted", "read committed", "repeatable read", "serializable"}, store_enum<field>};
}

template <std::string V::* field>
std::string store_text(V& values, std::string_view text) {
  return values.*field = text;
}

template <ObjectId V::* field>
std::string store_role(V& values, std::string_view text) {
  const size_t name_end = text.find('\0');
  values.*field = static_cast<ObjectId>(name_end == text.npos ? 0 : std::stoul(std::string(text.substr(name_end + 1))));
  return std::string(text);
}

Integer milliseconds(int64_t V::* field) { return {.field = field, .unit = Unit::Milliseconds}; }

Definitions server_settings() {
  Definitions all = {
      {"listen_addresses", "localhost", String{store_listen_addresses}, "Addresses to listen on."},
      {"port", "5432", Integer{&V::port, 1, UINT16_MAX}, "TCP port, and the number in the Unix socket's name."},
      {"unix_socket_directories", "/tmp", String{store_socket_directories}, "Directories that get a Unix socket."},
      {"max_connections", "2048", Integer{&V::max_connections, 1, 1 << 18}, "Most sessions at one time."},
      {"firn.password_file", "", String{store_text<&V::password_file>}, "File with the superuser's first password."},
      {"temp_file_limit", "16GB", Integer{&V::temp_file_limit_bytes, -1, INT32_MAX, Unit::Kilobytes},
       "Largest file in which a result waits for its client."},
      {"firn.partitions", "0", Integer{&V::partitions, 0, 63},
       "Partitions of a new data directory; 0 is one per core."},
      {"firn.workers", "0", Integer{&V::workers, 0, 1024}, "Threads of an analytic query; 0 is one per core."},
      {"firn.chunk_rows", "65536", String{store_chunk_rows}, "Rows per chunk in a new data directory."},
      {"firn.memory_limit", "0", Integer{&V::memory_limit_bytes, 0, INT32_MAX, Unit::Megabytes},
       "Memory that firn may use; 0 takes it from the machine."},
      {"firn.spill_limit", "-1", Integer{&V::spill_limit_bytes, -1, INT32_MAX, Unit::Megabytes},
       "Disk space for running queries; -1 is four times firn.memory_limit."},
      {"firn.reuse_memory", "-1", Integer{&V::reuse_memory_bytes, -1, INT32_MAX, Unit::Kilobytes},
       "Memory for what queries keep for later ones; -1 is an eighth of firn.memory_limit."},
      {"firn.reuse_eviction", "benefit", Choice{{"benefit", "lru"}, store_enum<&V::reuse_eviction>},
       "Which entries make room in firn.reuse_memory."},
      {"firn.auto_freeze", "on", Boolean{&V::auto_freeze}, "Freeze and compact in the background."},
      {"firn.freeze_after", "2s", Integer{&V::freeze_after_ms, 1, INT32_MAX, Unit::Milliseconds},
       "Time without a write after which data is cold."},
      {"firn.access_observer", "counters", Choice{{"counters", "pages"}, store_enum<&V::access_observer>},
       "How writes are noticed."},
      {"firn.freeze_on_commit", "off", Boolean{&V::freeze_on_commit},
       "For tests: freeze every table that a statement wrote."},
  };
  for (SettingDefinition& definition : all) definition.scope = Scope::Server;
  return all;
}

Definitions reloadable_settings() {
  constexpr int64_t gigabyte = 1 << 30;
  Definitions all = {
      {"authentication_timeout", "1min", Integer{&V::authentication_timeout_ms, 1, 600, Unit::Seconds},
       "Time that a new connection has to log in."},
      {"ssl", "off", Boolean{&V::ssl}, "Whether TLS is offered."},
      {"ssl_cert_file", "server.crt", String{store_text<&V::ssl_cert_file>}, "The server's certificate chain."},
      {"ssl_key_file", "server.key", String{store_text<&V::ssl_key_file>}, "The server's private key."},
      {"firn.require_tls", "off", Boolean{&V::require_tls}, "Whether TCP connections without TLS are refused."},
      {"firn.max_message_size", "1GB", Integer{&V::max_message_bytes, 1 << 16, gigabyte, Unit::Bytes},
       "Largest message from a client, and longest row of COPY."},
      {"log_min_messages", "info", severities<&V::log_min_messages>(), "Least severe message that the server logs."},
      {"max_wal_size", "1GB", Integer{&V::max_wal_size_bytes, 1, INT32_MAX, Unit::Megabytes},
       "Size of the redo log at which a checkpoint starts."},
      {"firn.max_snapshots", "16", Integer{&V::max_snapshots, 0, 1024}, "Most snapshot processes at one time."},
      {"firn.block_memory", "0", Integer{&V::block_memory_bytes, 0, INT32_MAX, Unit::Megabytes},
       "Memory for frozen blocks; 0 is what firn.memory_limit leaves."},
  };
  for (SettingDefinition& definition : all) definition.scope = Scope::Reload;
  return all;
}

Definitions monitoring_settings() {
  return {
      {"firn.metrics_port", "0", Integer{&V::metrics_port, 0, UINT16_MAX}, "TCP port for Prometheus; 0 is none.",
       Scope::Server},
      {"firn.metrics_address", "127.0.0.1", String{store_text<&V::metrics_address>}, "Address of that port.",
       Scope::Server},
      {"pg_stat_statements.max", "5000", Integer{&V::max_tracked_statements, 100, 1'000'000},
       "Templates that pg_stat_statements keeps.", Scope::Server},
      {"pg_stat_statements.track", "top", Choice{{"none", "top"}, store_enum<&V::track_statements>},
       "Whether statements are counted.", Scope::Session, Privileged | ShapesPlans},
      {"log_min_duration_statement", "-1",
       Integer{&V::log_min_duration_statement_ms, -1, INT32_MAX, Unit::Milliseconds},
       "Time from which a statement is logged; -1 is never.", Scope::Session, Privileged},
  };
}

Definitions replication_settings() {
  Definitions all = {
      {"synchronous_standby_names", "", String{store_standby_names}, "The standbys that have to confirm a commit."},
      {"wal_keep_size", "1GB", Integer{&V::wal_keep_size_bytes, 0, INT32_MAX, Unit::Megabytes},
       "Redo log that is kept for standbys, once there has been one."},
      {"max_wal_senders", "10", Integer{&V::max_wal_senders, 0, 1024}, "Most standbys and backups at one time."},
      {"wal_sender_timeout", "1min", milliseconds(&V::wal_sender_timeout_ms), "Longest silence of a standby."},
      {"wal_receiver_timeout", "1min", milliseconds(&V::wal_receiver_timeout_ms), "Longest silence of the primary."},
      {"max_standby_streaming_delay", "30s",
       Integer{&V::max_standby_streaming_delay_ms, -1, INT32_MAX, Unit::Milliseconds},
       "Time for which readers may hold up a standby's replay; -1 is for ever."},
      {"hot_standby_feedback", "on", Boolean{&V::hot_standby_feedback},
       "Whether the primary spares the slots of rows that this standby's readers see."},
  };
  for (SettingDefinition& definition : all) definition.scope = Scope::Reload;
  return all;
}

Definitions execution_settings() {
  return {
      {"firn.execution", "adaptive", Choice{{"adaptive", "vm", "baseline", "llvm"}, store_enum<&V::execution>},
       "Back end that runs generated code.", Scope::Session, ShapesPlans},
      {"firn.snapshot", "auto", Choice{{"auto", "fork", "live"}, store_enum<&V::snapshot>},
       "Where analytic queries run."},
      {"firn.snapshot_max_age", "0", milliseconds(&V::snapshot_max_age_ms),
       "Staleness that an analytic query accepts in order to share a snapshot."},
      {"firn.optimizer", "on", Boolean{&V::optimizer}, "Whether plans are optimized.", Scope::Session, ShapesPlans},
      {"firn.early_probing", "on", Boolean{&V::early_probing}, "Whether joins pass filters to scans.", Scope::Session,
       ShapesPlans},
      {"firn.reuse", "on", Boolean{&V::reuse}, "Whether analytic queries build on the work of earlier ones."},
      {"firn.reuse_admission", "credit", Choice{{"credit", "keepall"}, store_enum<&V::reuse_admission>},
       "Which results are kept for reuse."},
      {"firn.analytic_cost", "300000", Integer{&V::analytic_cost, 0, int64_t{1} << 50},
       "Estimated nanoseconds from which a statement counts as analytic.", Scope::Session, ShapesPlans},
      {"search_path", "\"$user\", public", String{store_search_path}, "Schemas in which plain names are looked up.",
       Scope::Session, ShapesPlans},
      {"session_replication_role", "origin", Choice{{"origin", "replica", "local"}, store_enum<&V::replication_role>},
       "With replica, foreign keys and ordinary triggers do not act.", Scope::Session, ShapesPlans | Privileged},
      {"check_function_bodies", "on", Boolean{&V::check_function_bodies},
       "Whether CREATE FUNCTION checks the body's syntax."},
  };
}

Definitions transaction_settings() {
  return {
      {"default_transaction_isolation", "read committed", isolation_levels<&V::default_transaction_isolation>(),
       "Isolation level of new transactions."},
      {"default_transaction_read_only", "off", Boolean{&V::default_transaction_read_only},
       "Whether new transactions are read-only.", Scope::Session, Reported},
      {"default_transaction_deferrable", "off", Boolean{&V::default_transaction_deferrable},
       "Whether new transactions are deferrable."},
      {"transaction_isolation", "read committed", isolation_levels<&V::transaction_isolation>(),
       "Isolation level of this transaction.", Scope::Transaction},
      {"transaction_read_only", "off", Boolean{&V::transaction_read_only}, "Whether this transaction is read-only.",
       Scope::Transaction},
      {"transaction_deferrable", "off", Boolean{&V::transaction_deferrable}, "Whether this transaction is deferrable.",
       Scope::Transaction},
      {"synchronous_commit", "on", String{store_synchronous_commit}, "Whether replies wait for the redo log's flush."},
      {"statement_timeout", "0", milliseconds(&V::statement_timeout_ms), "Longest that a statement may run."},
      {"lock_timeout", "0", milliseconds(&V::lock_timeout_ms), "Longest wait for a lock."},
      {"idle_in_transaction_session_timeout", "0", milliseconds(&V::idle_in_transaction_session_timeout_ms),
       "Longest that a client may be silent inside a transaction."},
      {"idle_session_timeout", "0", milliseconds(&V::idle_session_timeout_ms),
       "Longest that a client may be silent outside a transaction."},
  };
}

// Folded constants keep the text forms that were in force when they were bound, so those shape plans.
Definitions client_settings() {
  const Choice interval_styles{
      {"postgres", "postgres_verbose", "sql_standard", "iso_8601"},
      [](V& values, size_t option) { values.format.interval_style = static_cast<IntervalStyle>(option); }};
  const Choice bytea_forms{{"hex", "escape"},
                           [](V& values, size_t option) { values.format.bytea_escape = option == 1; }};
  return {
      {"application_name", "", String{store_text<&V::application_name>}, "The client's name for itself.",
       Scope::Session, Reported},
      {"session_authorization", "postgres", String{store_role<&V::session_role>}, "The session's role.", Scope::Session,
       Reported | NamesRole},
      {"role", "none", String{store_role<&V::role>}, "The role that SET ROLE chose.", Scope::Session, NamesRole},
      {"client_encoding", "UTF8", String{store_client_encoding}, "Encoding of text on the wire.", Scope::Session,
       Reported},
      {"client_min_messages", "notice", severities<&V::client_min_messages>(),
       "Least severe message that the client gets."},
      {"DateStyle", "ISO, MDY", String{store_date_style}, "How dates are printed, and the order of their fields.",
       Scope::Session, Reported | ShapesPlans},
      {"IntervalStyle", "postgres", interval_styles, "How intervals are printed.", Scope::Session,
       Reported | ShapesPlans},
      {"TimeZone", "UTC", String{store_time_zone}, "Zone in which timestamps are read and printed.", Scope::Session,
       Reported | ShapesPlans},
      {"extra_float_digits", "1", String{store_extra_float_digits},
       "Above 0, floats print their shortest exact form; else this many digits more than usual.", Scope::Session,
       ShapesPlans},
      {"bytea_output", "hex", bytea_forms, "How bytea is printed.", Scope::Session, ShapesPlans},
  };
}

Definitions constant_settings() {
  return {
      {"standard_conforming_strings", "on", Constant{}, "Backslashes in plain string literals are ordinary characters.",
       Scope::Session, Reported},
      {"password_encryption", "scram-sha-256", Constant{}, "How passwords are stored."},
      {"array_nulls", "on", Constant{}, "NULL in an array literal is the null value."},
      {"transform_null_equals", "off", Constant{}, "x = NULL is never true."},
      {"quote_all_identifiers", "off", Constant{}, "Printed definitions quote a name only if it needs it."},
      {"default_with_oids", "off", Constant{}, "Rows have no oids."},
      {"default_table_access_method", "heap", Constant{}, "There is one kind of table."},
      {"default_tablespace", "", Constant{}, "There are no tablespaces."},
      {"timezone_abbreviations", "Default", Constant{}, "There is one set of abbreviations for time zones."},
      {"lc_messages", "C", Constant{}, "Messages are in English."},
      {"lc_monetary", "C", Constant{}, "Locale of currency formats."},
      {"lc_numeric", "C", Constant{}, "Locale of number formats."},
      {"lc_time", "C", Constant{}, "Locale of the names of days and months."},
  };
}

Definitions fixed_settings() {
  return {
      {"server_version", "15.0", String{}, "The PostgreSQL release that firn follows.", Scope::Fixed, Reported},
      {"server_version_num", "150000", Integer{}, "server_version as a number.", Scope::Fixed},
      {"server_encoding", "UTF8", String{}, "Encoding of stored text.", Scope::Fixed, Reported},
      {"lc_collate", "C", String{}, "Text is ordered by its bytes.", Scope::Fixed},
      {"lc_ctype", "C.UTF-8", String{}, "Characters are classified as in Unicode.", Scope::Fixed},
      {"integer_datetimes", "on", Boolean{}, "Timestamps are 64-bit integers.", Scope::Fixed, Reported},
      {"is_superuser", "on", Boolean{}, "Whether the user is a superuser.", Scope::Fixed, Reported},
      {"in_hot_standby", "off", Boolean{&V::in_hot_standby}, "Whether this server is a standby.", Scope::Fixed,
       Reported},
      {"fsync", "on", Boolean{}, "Files are always flushed to the disk.", Scope::Fixed},
      {"block_size", "8192", Integer{}, "The unit of sizes that are given in pages.", Scope::Fixed},
      {"max_identifier_length", "63", Integer{}, "Longest name, in bytes.", Scope::Fixed},
      {"max_index_keys", "32", Integer{}, "Most columns of an index.", Scope::Fixed},
      {"max_function_args", "100", Integer{}, "Most arguments of a routine.", Scope::Fixed},
      {"max_prepared_transactions", "0", Integer{}, "There is no two-phase commit.", Scope::Fixed},
  };
}

Definitions settings_without_effect() {
  const Integer kilobytes{.min = 64, .unit = Unit::Kilobytes};
  const Integer pages{.unit = Unit::Pages};
  const Integer from_minus_one{.min = -1};
  Definitions all = {
      {"work_mem", "4MB", kilobytes},
      {"maintenance_work_mem", "64MB", kilobytes},
      {"max_stack_depth", "2MB", kilobytes},
      {"temp_buffers", "8MB", pages},
      {"effective_cache_size", "4GB", pages},
      {"min_parallel_table_scan_size", "8MB", pages},
      {"min_parallel_index_scan_size", "512kB", pages},
      {"deadlock_timeout", "1s", milliseconds(nullptr)},
      {"hash_mem_multiplier", "2", Real{1}},
      {"seq_page_cost", "1", Real{}},
      {"random_page_cost", "4", Real{}},
      {"cpu_tuple_cost", "0.01", Real{}},
      {"cpu_index_tuple_cost", "0.005", Real{}},
      {"cpu_operator_cost", "0.0025", Real{}},
      {"parallel_setup_cost", "1000", Real{}},
      {"parallel_tuple_cost", "0.1", Real{}},
      {"cursor_tuple_fraction", "0.1", Real{}},
      {"jit_above_cost", "100000", Real{-1}},
      {"jit_inline_above_cost", "500000", Real{-1}},
      {"jit_optimize_above_cost", "500000", Real{-1}},
      {"max_parallel_workers", "8", Integer{}},
      {"max_parallel_workers_per_gather", "2", Integer{}},
      {"max_parallel_maintenance_workers", "2", Integer{}},
      {"effective_io_concurrency", "1", Integer{}},
      {"default_statistics_target", "100", from_minus_one},
      {"from_collapse_limit", "8", Integer{.min = 1}},
      {"join_collapse_limit", "8", Integer{.min = 1}},
      {"geqo_threshold", "12", Integer{.min = 2}},
      {"enable_partitionwise_join", "off", Boolean{}},
      {"enable_partitionwise_aggregate", "off", Boolean{}},
      {"plan_cache_mode", "auto", Choice{{"auto", "force_generic_plan", "force_custom_plan"}}},
      {"force_parallel_mode", "off", Choice{{"off", "on", "regress"}}},
      {"constraint_exclusion", "partition", Choice{{"partition", "on", "off"}}},
      {"default_toast_compression", "pglz", Choice{{"pglz", "lz4"}}},
      {"xmloption", "content", Choice{{"content", "document"}}},
      {"xmlbinary", "base64", Choice{{"base64", "hex"}}},
  };
  for (std::string_view name : {"enable_async_append",
                                "enable_bitmapscan",
                                "enable_gathermerge",
                                "enable_hashagg",
                                "enable_hashjoin",
                                "enable_incremental_sort",
                                "enable_indexonlyscan",
                                "enable_indexscan",
                                "enable_material",
                                "enable_memoize",
                                "enable_mergejoin",
                                "enable_nestloop",
                                "enable_parallel_append",
                                "enable_parallel_hash",
                                "enable_partition_pruning",
                                "enable_seqscan",
                                "enable_sort",
                                "enable_tidscan",
                                "escape_string_warning",
                                "geqo",
                                "jit",
                                "parallel_leader_participation",
                                "row_security",
                                "synchronize_seqscans"}) {
    all.push_back({name, "on", Boolean{}});
  }
  for (SettingDefinition& definition : all) {
    definition.description = "Accepted for PostgreSQL's sake; has no effect.";
    definition.flags = NoEffect;
  }
  return all;
}

std::string sort_key(const SettingDefinition& definition) { return lower_case(definition.name); }

}  // namespace

std::span<const SettingDefinition> setting_definitions() {
  static const Definitions all = [] {
    Definitions sorted;
    for (auto group :
         {server_settings, reloadable_settings, monitoring_settings, replication_settings, execution_settings,
          transaction_settings, client_settings, constant_settings, fixed_settings, settings_without_effect}) {
      std::ranges::move(group(), std::back_inserter(sorted));
    }
    std::ranges::sort(sorted, {}, sort_key);
    return sorted;
  }();
  return all;
}

const SettingDefinition* find_setting(std::string_view name) {
  const std::string key = lower_case(name);
  const auto all = setting_definitions();
  const auto found = std::ranges::lower_bound(all, key, {}, sort_key);
  return found != all.end() && sort_key(*found) == key ? &*found : nullptr;
}

}  // namespace firn::engine

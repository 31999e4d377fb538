// The functions about the log and about standbys. Positions are text, as there is no type pg_lsn.
#include <charconv>
#include <chrono>
#include <thread>

#include "sql/functions/concurrency.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

bool is_in_recovery(Environment& environment) { return environment.concurrency->log_state().in_recovery; }

template <std::string LogState::* position>
std::string primary_position(Environment& environment) {
  const LogState state = environment.concurrency->log_state();
  if (!state.in_recovery) return state.*position;
  throw SqlError(SqlState::ObjectNotInPrerequisiteState, "recovery is in progress")
      .hint("On a standby, use pg_last_wal_receive_lsn() or pg_last_wal_replay_lsn().");
}

template <std::optional<std::string> LogState::* position>
std::optional<std::string> standby_position(Environment& environment) {
  return environment.concurrency->log_state().*position;
}

std::optional<TimestampTz> last_replay_time(Environment& environment) {
  const int64_t time = environment.concurrency->log_state().replay_time;
  return time == 0 ? std::nullopt : std::optional(TimestampTz{time});
}

uint64_t parse_log_position(std::string_view text) {
  const auto half = [text](std::string_view digits) {
    uint32_t value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, 16);
    if (error == std::errc() && end == digits.end()) return uint64_t{value};
    throw SqlError(SqlState::InvalidTextRepresentation, "invalid input syntax for type pg_lsn: \"{}\"", text);
  };
  const size_t slash = text.find('/');
  return half(text.substr(0, slash)) << 32 | half(slash == std::string_view::npos ? "" : text.substr(slash + 1));
}

int64_t log_distance(std::string_view later, std::string_view earlier) {
  int64_t size_bytes = 0;
  if (!__builtin_sub_overflow(parse_log_position(later), parse_log_position(earlier), &size_bytes)) return size_bytes;
  throw SqlError(SqlState::NumericValueOutOfRange, "bigint out of range");
}

bool promote_standby(Environment& environment, bool wait, int32_t wait_seconds) {
  if (wait_seconds <= 0) throw SqlError(SqlState::NumericValueOutOfRange, "\"wait_seconds\" must be positive");
  environment.concurrency->promote();
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(wait_seconds);
  while (wait && is_in_recovery(environment)) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    environment.check_interrupts();
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

}  // namespace

void add_replication_functions(Registry& registry) {
  registry.add<is_in_recovery>("pg_is_in_recovery");
  registry.add<primary_position<&LogState::appended>>("pg_current_wal_lsn").alias("pg_current_wal_insert_lsn");
  registry.add<primary_position<&LogState::durable>>("pg_current_wal_flush_lsn");
  registry.add<standby_position<&LogState::received>>("pg_last_wal_receive_lsn");
  registry.add<standby_position<&LogState::replayed>>("pg_last_wal_replay_lsn");
  registry.add<last_replay_time>("pg_last_xact_replay_timestamp");
  registry.add<log_distance>("pg_wal_lsn_diff");
  registry.add<promote_standby>("pg_promote").named({"wait", "wait_seconds"}).defaults({"true", "60"});
}

}  // namespace firn::sql

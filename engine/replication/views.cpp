// The views of this server's standbys, and of its source if it is one.
#include "engine/services.hpp"
#include "engine/session/session_concurrency.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/definition.hpp"

namespace firn::engine {
namespace {

std::string_view sync_state_of(const StandbyStatus& standby) {
  if (standby.priority == 0) return "async";
  return standby.is_in_quorum ? "quorum" : standby.is_synchronous ? "sync" : "potential";
}

void read_standbys(SessionState& session, SystemRows& rows) {
  constexpr std::string_view states[] = {"startup", "backup", "catchup", "streaming"};
  Replication& replication = live_services(session).replication;
  const bool is_open = acts_as(session, sql::system_role::read_all_stats);
  const auto guarded = [is_open](Cell cell) { return is_open ? std::move(cell) : Cell(std::nullopt); };
  for (const StandbyStatus& standby : replication.standbys().list()) {
    const bool has_positions = is_open && standby.follows();
    const auto position = [&](Lsn lsn) { return has_positions ? Cell(storage::lsn_text(lsn)) : std::nullopt; };
    const auto lag = [&](Lsn lsn) {
      return has_positions ? Cell(fmt::format("{} microseconds", replication.times().age_after(lsn))) : std::nullopt;
    };
    const StandbyProgress& progress = standby.progress;
    rows.add({standby.role, session.catalog->catalog.cluster().role_name(standby.role), standby.application_name,
              guarded(null_if_empty(standby.client_address)),
              guarded(standby.client_address.empty() ? -1 : standby.client_port), guarded(standby.connected_at),
              guarded(states[raw(standby.state)]), position(standby.sent), position(progress.written),
              position(progress.flushed), position(progress.replayed), lag(progress.written), lag(progress.flushed),
              lag(progress.replayed), guarded(standby.priority), guarded(sync_state_of(standby)),
              has_positions ? Cell(standby.replied_at) : std::nullopt});
  }
}

void read_source(SessionState& session, SystemRows& rows) {
  Replication& replication = live_services(session).replication;
  const std::optional<SourceStatus> source = replication.source();
  if (!source || !acts_as(session, sql::system_role::read_all_stats)) return;
  const storage::Replica& replica = replication.replica();
  rows.add({storage::lsn_text(source->start), storage::lsn_text(replica.appended_lsn()),
            storage::lsn_text(replica.durable_lsn()), replica.lineage().history.branches.size(), source->heard_at,
            storage::lsn_text(source->end), source->heard_at, source->host, source->port});
}

}  // namespace

void add_replication_views(SystemViews& views) {
  views.view("pg_stat_replication", R"(
      pid int4=NULL, usesysid oid, usename, application_name text, client_addr inet, client_hostname text=NULL,
      client_port int4, backend_start timestamptz, backend_xmin xid=NULL, state text, sent_lsn text,
      write_lsn text, flush_lsn text, replay_lsn text, write_lag interval, flush_lag interval, replay_lag interval,
      sync_priority int4, sync_state text, reply_time timestamptz)",
             read_standbys);
  views.view("pg_stat_wal_receiver", R"(
      pid int4=NULL, status text=streaming, receive_start_lsn text, receive_start_tli int4=NULL, written_lsn text,
      flushed_lsn text, received_tli int4, last_msg_send_time timestamptz=NULL, last_msg_receipt_time timestamptz,
      latest_end_lsn text, latest_end_time timestamptz, slot_name text=NULL, sender_host text, sender_port int4,
      conninfo text=NULL)",
             read_source);
}

}  // namespace firn::engine

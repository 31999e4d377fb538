// The way into the reuse layer, which lets analytic queries build on the work of earlier ones. There is one, made
// before any snapshot is forked. Any thread inside the fork gate may call.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "common/types/row_buffer.hpp"

namespace firn::engine {

struct SessionState;
struct SettingValues;
class Statement;
class StatementHost;

class Reuse {
 public:
  struct EntryInfo {
    std::string_view kind;
    std::string tables;
    uint64_t rows;
    uint64_t size_bytes;
    uint64_t hits;
    uint64_t revalidations;
    uint64_t computations;
    double compute_ms;
    double saved_ms;
  };

  Reuse(const SettingValues& settings, uint64_t memory_limit_bytes);
  ~Reuse();

  // Does what running the program of the statement's plan does, for a host whose reader has a snapshot. If entries were
  // used, `counters` stays empty and the session's `reused` says which.
  uint64_t run(SessionState& session, StatementHost& host, const Statement& statement,
               std::span<const Value> parameters, RowBuffer& rows, std::vector<uint64_t>* counters);

  // Those of the session's database that its role has last written, or for a superuser all of that database.
  std::vector<EntryInfo> list(const SessionState& session);
  uint64_t budget_bytes() const;
  uint64_t used_bytes() const;
  // Of all entries since the start, in snapshots too.
  uint64_t hits() const;

 private:
  struct State;

  std::unique_ptr<State> state_;
};

}  // namespace firn::engine

// Advisory locks, and the functions about transactions and other sessions.
#include "sql/functions/concurrency.hpp"

#include "common/types/type_info.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using LockScope = Concurrency::Scope;

AdvisoryLock advisory_lock(bool shared, int64_t key) { return {key, false, shared}; }
AdvisoryLock advisory_lock(bool shared, int32_t high, int32_t low) {
  return {static_cast<int64_t>(uint64_t{static_cast<uint32_t>(high)} << 32 | static_cast<uint32_t>(low)), true, shared};
}

template <LockScope scope, bool shared, class... Key>
Void take_lock(Environment& environment, Key... key) {
  environment.concurrency->lock(advisory_lock(shared, key...), scope, true);
  return {};
}

template <LockScope scope, bool shared, class... Key>
bool try_lock(Environment& environment, Key... key) {
  return environment.concurrency->lock(advisory_lock(shared, key...), scope, false);
}

template <bool shared, class... Key>
bool unlock(Environment& environment, Key... key) {
  return environment.concurrency->unlock(advisory_lock(shared, key...));
}

Void unlock_all(Environment& environment) {
  environment.concurrency->unlock_all();
  return {};
}

int64_t transaction_id(Environment& environment) { return environment.concurrency->transaction_id(); }

bool cancel_backend(Environment& environment, int32_t pid) { return environment.concurrency->interrupt(pid, false); }
bool terminate_backend(Environment& environment, int32_t pid) { return environment.concurrency->interrupt(pid, true); }

bool reload_configuration(Environment& environment) {
  environment.concurrency->reload_configuration();
  return true;
}

Void reset_some_statements(Environment& environment, Oid role, Oid database, int64_t query_id) {
  environment.concurrency->reset_statement_statistics(raw(role), raw(database), query_id);
  return {};
}
template <class... Given>
Void reset_statements(Environment& environment, Given... given) {
  if constexpr (sizeof...(given) == 2) {
    return reset_some_statements(environment, given..., 0);
  } else {
    return reset_statements(environment, given..., Oid{});
  }
}

Array blocking_pids(Arena& arena, Environment& environment, int32_t pid) {
  std::vector<Value> pids;
  for (const int32_t blocker : environment.concurrency->blocking_pids(pid)) pids.push_back({{blocker}});
  return Array::make(arena, TypeId::Int4, pids);
}

template <class... Key>
void add_advisory_locks(Registry& registry) {
  registry.add<take_lock<LockScope::Session, false, Key...>>("pg_advisory_lock");
  registry.add<take_lock<LockScope::Session, true, Key...>>("pg_advisory_lock_shared");
  registry.add<take_lock<LockScope::Transaction, false, Key...>>("pg_advisory_xact_lock");
  registry.add<take_lock<LockScope::Transaction, true, Key...>>("pg_advisory_xact_lock_shared");
  registry.add<try_lock<LockScope::Session, false, Key...>>("pg_try_advisory_lock");
  registry.add<try_lock<LockScope::Session, true, Key...>>("pg_try_advisory_lock_shared");
  registry.add<try_lock<LockScope::Transaction, false, Key...>>("pg_try_advisory_xact_lock");
  registry.add<try_lock<LockScope::Transaction, true, Key...>>("pg_try_advisory_xact_lock_shared");
  registry.add<unlock<false, Key...>>("pg_advisory_unlock");
  registry.add<unlock<true, Key...>>("pg_advisory_unlock_shared");
}

}  // namespace

void add_concurrency_functions(Registry& registry) {
  add_advisory_locks<int64_t>(registry);
  add_advisory_locks<int32_t, int32_t>(registry);
  registry.add<unlock_all>("pg_advisory_unlock_all");
  registry.add<transaction_id>("txid_current");
  registry.add<cancel_backend>("pg_cancel_backend");
  registry.add<terminate_backend>("pg_terminate_backend");
  registry.add<reload_configuration>("pg_reload_conf");
  registry.add<reset_statements<>>("pg_stat_statements_reset");
  registry.add<reset_statements<Oid>>("pg_stat_statements_reset");
  registry.add<reset_statements<Oid, Oid>>("pg_stat_statements_reset");
  registry.add<reset_some_statements>("pg_stat_statements_reset");
  registry.add<blocking_pids>("pg_blocking_pids").returning(type_info(TypeId::Int4).array);
}

}  // namespace firn::sql

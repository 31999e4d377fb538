#include "sql/binder/query/locking.hpp"

#include <algorithm>

#include "sql/binder/privileges.hpp"
#include "sql/binder/query/from.hpp"

namespace firn::sql::binding {
namespace {

bool is_exclusive(const PgQuery__LockingClause& clause) {
  return clause.strength >= PG_QUERY__LOCK_CLAUSE_STRENGTH__LCS_FORNOKEYUPDATE;
}

std::string_view keywords_of(const PgQuery__LockingClause& clause) {
  return is_exclusive(clause) ? "FOR UPDATE" : "FOR SHARE";
}

LockRows::Strength strength_of(const PgQuery__LockingClause& clause) {
  if (is_exclusive(clause)) return LockRows::Strength::Update;
  return clause.strength == PG_QUERY__LOCK_CLAUSE_STRENGTH__LCS_FORSHARE ? LockRows::Strength::Share
                                                                         : LockRows::Strength::KeyShare;
}

LockRows::Wait wait_of(const PgQuery__LockingClause& clause) {
  if (clause.wait_policy == PG_QUERY__LOCK_WAIT_POLICY__LockWaitError) return LockRows::Wait::Fail;
  return clause.wait_policy == PG_QUERY__LOCK_WAIT_POLICY__LockWaitSkip ? LockRows::Wait::Skip : LockRows::Wait::Block;
}

void refuse(const PgQuery__LockingClause& clause, std::string_view obstacle) {
  if (obstacle.empty()) return;
  throw SqlError(SqlState::FeatureNotSupported, "{} is not allowed with {}", keywords_of(clause), obstacle);
}

// If several clauses name a table, the strongest lock and the least patient policy hold.
void add_locks(State& state, const PgQuery__LockingClause& clause, const Lockable& lockable,
               std::vector<LockRows>& locks) {
  refuse(clause, lockable.obstacle);
  for (Scan* scan : lockable.scans) {
    if (scan->table->source_view != ObjectId::None) {
      throw SqlError(SqlState::WrongObjectType, "cannot lock rows in materialized view \"{}\"", scan->table->name);
    }
    check_locking(state, *scan);
    ColumnId row_id = require_row_id(state, *scan);
    auto lock = std::ranges::find(locks, row_id, &LockRows::row_id);
    if (lock == locks.end())
      lock = locks.insert(lock, {.table = scan->table, .row_id = row_id, .strength = LockRows::Strength::KeyShare});
    lock->strength = std::max(lock->strength, strength_of(clause));
    lock->wait = std::max(lock->wait, wait_of(clause));
  }
}

const Range& find_locked(const Scope& scope, const PgQuery__LockingClause& clause, const PgQuery__RangeVar& name) {
  if (*name.schemaname != '\0') {
    throw SqlError(SqlState::SyntaxError, "{} must specify unqualified relation names", keywords_of(clause))
        .at(name.location);
  }
  auto range = std::ranges::find(scope.ranges, std::string_view(name.relname), &Range::name);
  if (range == scope.ranges.end()) {
    throw SqlError(SqlState::UndefinedTable, "relation \"{}\" in {} clause not found in FROM clause", name.relname,
                   keywords_of(clause))
        .at(name.location);
  }
  if (range->lockable.scans.empty()) refuse(clause, "a relation that reads no table directly");
  return *range;
}

}  // namespace

Lockable apply_locking(Scope& scope, OperatorPtr& plan, Nodes clauses, std::string_view obstacle) {
  Lockable all{.obstacle = obstacle};
  for (const Range& range : scope.ranges) {
    all.scans.insert(all.scans.end(), range.lockable.scans.begin(), range.lockable.scans.end());
    if (all.obstacle.empty()) all.obstacle = range.lockable.obstacle;
  }
  std::vector<LockRows> locks;
  for (const Node* node : clauses) {
    const PgQuery__LockingClause& clause = *node->locking_clause;
    refuse(clause, obstacle);
    if (clause.n_locked_rels == 0) add_locks(scope.state, clause, all, locks);
    for (const Node* name : FIRN_NODES(clause, locked_rels)) {
      add_locks(scope.state, clause, find_locked(scope, clause, *name->range_var).lockable, locks);
    }
  }
  for (LockRows& lock : locks) {
    ++scope.state.side_effects;
    plan = make_operator(std::move(lock), std::move(plan));
  }
  return all;
}

}  // namespace firn::sql::binding

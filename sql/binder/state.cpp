#include "sql/binder/state.hpp"

#include "sql/parser/nesting.hpp"

namespace firn::sql::binding {
namespace {

// Lists such as FROM and WITH are flat in the text but nest in the plan, and views multiply them.
constexpr uint32_t max_relations = 2000;

}  // namespace

void State::count_relation() {
  if (++relation_count > max_relations) {
    throw SqlError(SqlState::StatementTooComplex, "statement reads more than {} relations", max_relations);
  }
}

uint32_t State::next_depth() const {
  if (depth >= max_nesting) {
    throw SqlError(SqlState::StatementTooComplex, "statement is nested more than {} levels deep", max_nesting);
  }
  return depth + 1;
}

void State::start_query() {
  relation_count = 0;
  retained_plans.clear();
}

}  // namespace firn::sql::binding

#include "engine/execution/action_queue.hpp"

#include <algorithm>

#include "common/assert.hpp"

namespace firn::engine {
namespace {

bool is_same_event(const TableAction& left, const TableAction& right) {
  return left.table->id == right.table->id && left.change == right.change;
}

bool is_same_action(const TableAction& left, const TableAction& right) {
  return left.kind == right.kind && left.number == right.number && is_same_event(left, right);
}

}  // namespace

void ActionQueue::Level::end_statement() {
  next_ = 0;
  running_ = nullptr;
  announced_.clear();
  transition_.reset();
}

void ActionQueue::add(const codegen::RowActionPtr& action, std::span<const Value> values) {
  const TableAction& added = table_action(*action);
  if (added.kind == TableAction::Kind::Trigger && !added.trigger().for_each_row) withdraw(added);
  auto* copies = values_.allocate_array<Value>(values.size());
  for (size_t i = 0; i < values.size(); ++i) {
    copies[i] = values[i];
    if (values[i].is_null || physical_of(added.key_types[i % added.key_types.size()]) != Physical::Varlen) continue;
    copies[i].datum = Text::copy(values_, Text::view_of(values[i].datum)).datum();
  }
  (is_deferred(added) ? deferred_ : waiting_).push_back({action, copies});
}

// Each cascade is a statement, but a trigger fires once after the last of them.
void ActionQueue::withdraw(const TableAction& trigger) {
  for (size_t i = waiting_.size(); level_->next_ > 0 && i-- > level_->next_;) {
    if (!waiting_[i].action || !is_same_action(table_action(*waiting_[i].action), trigger)) continue;
    waiting_[i].action = nullptr;
    return;
  }
}

bool ActionQueue::announce(const codegen::RowActionPtr& trigger) {
  const auto is_it = [&](const codegen::RowActionPtr& other) {
    return is_same_action(table_action(*other), table_action(*trigger));
  };
  if (std::ranges::any_of(level_->announced_, is_it)) return false;
  level_->announced_.push_back(trigger);
  return true;
}

// A cascade queues further actions. The call that is under way runs those too, so that a long chain needs no stack.
void ActionQueue::run(Runner runner) {
  Level& level = *level_;
  if (level.next_ > 0) return;
  struct Ending {
    Level& level;
    ~Ending() { level.end_statement(); }
  } const ending{level};
  for (level.next_ = level.first_; level.next_ < waiting_.size();) {
    const Entry entry = waiting_[level.next_++];
    if (!entry.action || table_action(*entry.action).kind == TableAction::Kind::Transition) continue;
    level.running_ = &table_action(*entry.action);
    runner(*level.running_, entry.values);
  }
  waiting_.resize(level.first_);
}

void ActionQueue::run_deferred(Runner runner) {
  // NOLINTNEXTLINE(modernize-loop-convert): an action may add more.
  for (size_t i = 0; i < deferred_.size(); ++i) {
    const Entry entry = deferred_[i];
    if (entry.action && entry.run_at == not_run) runner(table_action(*entry.action), entry.values);
  }
}

bool ActionQueue::any_is_due() const {
  return std::ranges::any_of(deferred_, [](const Entry& entry) { return entry.action && entry.run_at == not_run; });
}

bool ActionQueue::is_deferred(const TableAction& action) const {
  if (action.constraint.empty()) return false;
  const auto latest = std::find_if(modes_.rbegin(), modes_.rend(), [&](const Mode& mode) {
    return !mode.constraint || *mode.constraint == action.constraint;
  });
  return latest == modes_.rend() ? action.initially_deferred : latest->deferred;
}

void ActionQueue::set_deferred(std::optional<std::string> constraint, bool deferred, Runner runner) {
  const size_t mode = deferred_.size();
  deferred_.push_back({});
  modes_.push_back({mode, std::move(constraint), deferred});
  for (size_t i = 0; i < mode && !deferred; ++i) {
    const Entry entry = deferred_[i];
    if (!entry.action || entry.run_at != not_run || is_deferred(table_action(*entry.action))) continue;
    deferred_[i].run_at = mode;
    runner(table_action(*entry.action), entry.values);
  }
}

const RowBuffer& ActionQueue::transition_table(bool of_new_rows) {
  Level* level = level_;
  const auto has_tables = [](const TableAction* action) {
    return action != nullptr && action->kind == TableAction::Kind::Trigger &&
           !(action->trigger().old_table.empty() && action->trigger().new_table.empty());
  };
  while (level != nullptr && !has_tables(level->running_)) level = level->outer_;
  FIRN_ASSERT(level != nullptr);
  const TableAction& trigger = *level->running_;
  // What lies further on belongs to the trigger's own statements.
  size_t end = waiting_.size();
  for (const Level* inner = level_; inner != level; inner = inner->outer_) end = inner->first_;

  std::unique_ptr<Level::Transition>& tables = level->transition_;
  if (!tables || tables->queue_size != end || !is_same_event(*tables->trigger, trigger)) {
    std::vector<Type> types;
    for (const sql::ColumnDef& column : trigger.table->columns) types.push_back(column.type);
    tables = std::make_unique<Level::Transition>(&trigger, end, RowBuffer(types), RowBuffer(types));
    for (const Entry& entry : std::span(waiting_).subspan(level->first_, end - level->first_)) {
      if (!entry.action || table_action(*entry.action).kind != TableAction::Kind::Transition ||
          !is_same_event(table_action(*entry.action), trigger))
        continue;
      if (trigger.change != codegen::RowChange::Insert) tables->old_rows.append(entry.values);
      if (trigger.change != codegen::RowChange::Delete) tables->new_rows.append(entry.values + types.size());
    }
  }
  return of_new_rows ? tables->new_rows : tables->old_rows;
}

void ActionQueue::rollback_to(Mark mark) {
  waiting_.resize(std::min(waiting_.size(), mark.waiting));
  deferred_.resize(std::min(deferred_.size(), mark.deferred));
  if (!modes_.empty() && modes_.back().entry >= mark.deferred) {
    std::erase_if(modes_, [&](const Mode& mode) { return mode.entry >= mark.deferred; });
    for (Entry& entry : deferred_) entry.run_at = entry.run_at < mark.deferred ? entry.run_at : not_run;
  }
  level_->end_statement();
}

void ActionQueue::clear() {
  rollback_to({});
  if (values_.size_bytes() > 0) values_.reset();
}

}  // namespace firn::engine

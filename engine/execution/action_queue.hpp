// The checks, cascades and triggers that wait for the end of their statement, or for the commit.
#pragma once

#include "engine/plans/table_action.hpp"

namespace firn::engine {

class ActionQueue {
 public:
  using Runner = FunctionRef<void(const TableAction&, const Value*)>;

  // The statements of a routine have their own actions, which do not wait for those of the statement that called it.
  class Level {
   public:
    explicit Level(ActionQueue& queue)
        : queue_(queue), outer_(std::exchange(queue.level_, this)), first_(queue.waiting_.size()) {}
    Level(const Level&) = delete;
    ~Level() { queue_.level_ = outer_; }

   private:
    friend class ActionQueue;

    struct Transition {
      const TableAction* trigger = nullptr;
      size_t queue_size = 0;  // When the rows were gathered.
      RowBuffer old_rows;
      RowBuffer new_rows;
    };

    void end_statement();

    ActionQueue& queue_;
    Level* outer_;
    size_t first_;
    size_t next_ = 0;  // While its actions run: the first that has not started. Else 0.
    const TableAction* running_ = nullptr;
    std::vector<codegen::RowActionPtr> announced_;
    std::unique_ptr<Transition> transition_;
  };

  struct Mark {
    size_t waiting;
    size_t deferred;
  };

  // Copies the values: the old ones of the action's columns, and then the new ones.
  void add(const codegen::RowActionPtr& action, std::span<const Value> values);
  // Whether a trigger before a statement is to fire. Cascades count as part of the statement that caused them.
  bool announce(const codegen::RowActionPtr& trigger);
  // At the end of a statement.
  void run(Runner runner);
  void run_deferred(Runner runner);
  bool has_deferred() const { return !deferred_.empty() && any_is_due(); }
  // SET CONSTRAINTS, for those of this name or else for all. What it makes immediate runs now.
  void set_deferred(std::optional<std::string> constraint, bool deferred, Runner runner);
  // Of the trigger that is running.
  const RowBuffer& transition_table(bool of_new_rows);

  Mark mark() const { return {waiting_.size(), deferred_.size()}; }
  void rollback_to(Mark mark);
  void clear();

 private:
  struct Entry {
    codegen::RowActionPtr action;  // Null if it has been withdrawn.
    const Value* values;
    size_t run_at = not_run;  // The Mode that made it run ahead of the commit.
  };
  // It has an entry without an action in deferred_, so that a Mark covers it.
  struct Mode {
    size_t entry;
    std::optional<std::string> constraint;
    bool deferred;
  };
  static constexpr size_t not_run = SIZE_MAX;

  bool is_deferred(const TableAction& action) const;
  bool any_is_due() const;

  void withdraw(const TableAction& trigger);

  std::vector<Entry> waiting_;
  std::vector<Entry> deferred_;
  std::vector<Mode> modes_;
  Arena values_;
  Level* level_ = nullptr;
  Level outermost_{*this};
};

}  // namespace firn::engine

// Translates a routine, with its queries inline, into one function. Its variables are registers.
#include "sql/plan/routine.hpp"

#include <algorithm>

#include "codegen/operators/buffer.hpp"
#include "codegen/routine/commit_points.hpp"
#include "codegen/routine/dead_values.hpp"
#include "codegen/routine/growing_variables.hpp"
#include "codegen/routine/look_ahead.hpp"
#include "codegen/runtime/routines.hpp"

namespace firn::codegen {
namespace {

namespace step = sql::step;

// Constructing one emits the routine.
class RoutineEmitter {
 public:
  RoutineEmitter(Emitter& e, const sql::Routine& routine)
      : e_(e), b_(e.b()), dead_values_(routine), growing_(e, routine) {
    const size_t inputs = std::ranges::count_if(routine.definition->parameters, [](const auto& parameter) {
      return parameter.mode != sql::RoutineDef::Mode::Out;
    });
    for (size_t i = 0; i < routine.variables.size(); ++i) {
      const Type type = routine.variables[i];
      variables_.emplace_back(b_, type).set(i < inputs ? e.parameter(static_cast<uint32_t>(i), type)
                                                       : SqlValue::null(type));
    }
    e.use_variables(variables_);
    // The engine repeats each statement of a late routine by itself.
    if (routine.binding == sql::Binding::Early) commit_points_.emplace(e, variables_);
    emit(routine.body);
    if (commit_points_) commit_points_->finish();
  }

  void emit(const sql::Steps& steps) {
    for (const sql::Step& step : steps) {
      growing_.prepare_for(step);
      std::visit(*this, step.node);
    }
  }

  void operator()(const step::Assign& step) { variables_[step.variable].set(growing_.evaluate_assigned(step)); }
  void operator()(const step::Return&) { b_.leave(0); }
  void operator()(const step::Yield& step) {
    e_.call<&runtime::emit_row>(ValueArray(b_, evaluate_all(e_, step.values)).address());
  }

  void operator()(const step::EndTransaction& step) {
    if (commit_points_) return commit_points_->end_transaction(step.commit, step.chain);
    e_.call<&runtime::end_transaction>(step.commit, step.chain);
  }

  void operator()(const step::Jump& step) {
    const Targets& targets = targets_.at(step.label);
    b_.jump(step.next_round ? targets.next_round : targets.end);
  }

  // The variables change only after the query has ended, since it may read them.
  void operator()(const step::Run& step) {
    std::vector<SqlVar> row;
    for (const sql::VariableIndex index : step.into) {
      const Type type = variables_[index].get().type;
      row.emplace_back(b_, type).set(SqlValue::null(type));
    }
    const Var rows(b_, 0);
    const std::vector<sql::ColumnId>& columns = step.query.columns;
    const sql::ColumnSet live = dead_values_.live_columns(step.query, step.into);
    b_.block([&](Label done) {
      const auto consume = [&] {
        if (step.fail_on_many) e_.fail_if(rows.peek(), {SqlState::TooManyRows, "query returned more than one row"});
        b_.when(row.empty() ? 0 : rows.peek() == 0, [&] {
          for (size_t i = 0; i < row.size(); ++i) {
            if (live.contains(columns[i])) row[i].set(e_.column(columns[i]));
          }
        });
        rows.set(rows.peek() + 1);
        if (step.stop_after_first && !step.fail_on_many) b_.jump(done);
      };
      produce_statement(e_, *step.query.root, {live, false, consume});
    });
    if (step.fail_on_none) e_.fail_if(rows.peek() == 0, {SqlState::NoDataFound, "query returned no rows"});
    for (size_t i = 0; i < row.size(); ++i) variables_[step.into[i]].set(row[i].get());
    if (step.found) variables_[*step.found].set(SqlValue::boolean(rows.peek() != 0));
    if (step.row_count) variables_[*step.row_count].set(SqlValue::integer(TypeId::Int8, rows.peek()));
  }

  void operator()(const step::If& step) {
    b_.block([&](Label end) {
      when_true(e_, *step.condition, [&] {
        emit(step.then);
        b_.jump(end);
      });
      emit(step.otherwise);
    });
  }

  void operator()(const step::Loop& step) {
    const LookAhead look_ahead(e_, step);
    look_ahead.fetch_first_round();
    b_.loop([&](Label end) {
      e_.poll();
      look_ahead.fetch_next_round();
      emit_round(step.label, end, step.body);
      emit(step.advance);
    });
  }

  void operator()(const step::ForRows& step) {
    const sql::Operator& root = *step.query.root;
    const sql::ColumnSet columns = dead_values_.live_columns(step.query, step.into);
    Buffer rows(e_, columns, sql::never_null_columns(root), false);
    produce_statement(e_, root, {columns, false, [&] { rows.add_row(); }});
    rows.seal();
    const Var any(b_, 0);
    b_.block([&](Label end) {
      rows.for_each(false, [&] {
        any.set(1);
        for (size_t i = 0; i < step.into.size(); ++i) {
          if (columns.contains(step.query.columns[i])) variables_[step.into[i]].set(e_.column(step.query.columns[i]));
        }
        emit_round(step.label, end, step.body);
      });
    });
    if (step.found) variables_[*step.found].set(SqlValue::boolean(any.peek()));
  }

  void operator()(const step::Block& step) {
    b_.block([&](Label end) {
      targets_[step.label] = {end, end};
      if (step.handlers.empty()) return emit(step.body);
      auto [id, site] = e_.add_site<GuardSite>();
      for (const step::Block::Handler& handler : step.handlers) site.handlers.push_back(handler.states);
      e_.call<&runtime::guard_open>(id);
      b_.block([&](Label failed) {
        const Label outer = std::exchange(e_.failure_label(), failed);
        emit(step.body);
        e_.failure_label() = outer;
        b_.jump(end);
      });
      emit_handlers(step, id);
    });
  }

  void operator()(const step::Raise& step) {
    const auto last_given =
        std::find_if(step.texts.rbegin(), step.texts.rend(), [](const auto& text) { return text != nullptr; });
    std::vector<SqlValue> texts{evaluate(e_, *step.condition)};
    for (const sql::ExprPtr& text : std::span(step.texts.begin(), last_given.base())) {
      texts.push_back(text ? evaluate(e_, *text) : SqlValue::null({TypeId::Text}));
    }
    e_.call<&runtime::raise>(step.severity, ValueArray(b_, texts).address(), texts.size());
    if (step.severity >= Severity::Error) b_.jump(e_.failure_label());
  }

 private:
  struct Targets {
    Label next_round;
    Label end;
  };

  void emit_round(sql::LabelId label, Label end, const sql::Steps& body) {
    b_.block([&](Label next_round) {
      targets_[label] = {next_round, end};
      emit(body);
    });
  }

  void emit_handlers(const step::Block& step, SiteId guard) {
    Word chosen;
    {
      const ValueArray texts(b_, runtime::error_texts);
      chosen = e_.call<&runtime::guard_catch>(guard, texts.address());
      b_.jump_unless(chosen, e_.failure_label());
      for (uint32_t i = 0; i < runtime::error_texts; ++i) {
        variables_[step.error + i].set(load_value(b_, texts.address(), i, {TypeId::Text}));
      }
    }
    for (size_t i = 0; i < step.handlers.size(); ++i) {
      b_.when(chosen == static_cast<int64_t>(i + 1), [&] { emit(step.handlers[i].body); });
    }
  }

  Emitter& e_;
  Builder& b_;
  DeadValues dead_values_;
  GrowingVariables growing_;
  std::vector<SqlVar> variables_;
  std::optional<CommitPoints> commit_points_;
  std::unordered_map<sql::LabelId, Targets> targets_;
};

}  // namespace

std::unique_ptr<Program> translate(const sql::Routine& routine, Linker& linker) {
  Emitter e(routine.columns, &linker, {});
  const RoutineEmitter emitter(e, routine);
  std::vector<Type> types;
  for (const sql::ColumnDef& output : routine.definition->outputs) types.push_back(output.type);
  return e.finish(std::move(types));
}

}  // namespace firn::codegen

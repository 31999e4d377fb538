// Blocks, exception handlers and branches.
#include <algorithm>
#include <utility>

#include "sql/plpgsql/lower/lowering.hpp"
#include "sql/plpgsql/parse/token_cursor.hpp"

namespace firn::sql::plpgsql {

Lowering::Lowering(Emitter& out, const Body& body, const TriggerCall* trigger)
    : out_(out), variables_(out.variables()), binder_(out.binder()), body_(body), trigger_(trigger) {}

void Lowering::run() {
  trigger_ ? start_trigger() : out_.declare_parameters();
  variables_.enter(out_.definition().name);
  variables_.set_conflict(body_.conflict);
  found_ = variables_.declare_scalar("found", {TypeId::Bool}).index;
  out_.emit({step::Assign{found_, make_bool(false)}});
  // A polymorphic routine learns its result's type from it.
  if (out_.definition().generic && out_.out_parameters().empty() && !out_.definition().is_procedure) {
    variables_.declare("$0", out_.add_variable("$0", result_type(out_.definition())));
  }
  if (body_.reads_row_count) row_count_ = out_.keep(make_integer(TypeId::Int8, 0));
  lower(body_.block);
  const RoutineDef& routine = out_.definition();
  if (routine.is_procedure || routine.returns_set || out_.returns_void() || !out_.out_parameters().empty()) {
    emit_plain_return();
  } else {
    out_.emit_error({.state = SqlState::FunctionExecutedNoReturnStatement,
                     .message = "control reached end of function without RETURN"});
  }
}

void Lowering::lower(const Statements& statements) {
  for (const Statement& statement : statements) lower(statement);
}

void Lowering::lower(const Statement& statement) {
  const auto lower_node = [&](const auto& node) {
    if constexpr (requires { this->lower(node, statement.label); }) {
      lower(node, statement.label);
    } else {
      lower(node);
    }
  };
  out_.deferring_errors([&] { std::visit(lower_node, statement.node); });
}

Steps Lowering::nested(const Statements& statements) {
  const Variables::Scope scope(variables_);
  return out_.collect([&] { lower(statements); });
}

// Statements throw only what ends the whole lowering, so the stack needs no guard.
void Lowering::lower_within(Exitable exitable, const Statements& statements) {
  exitables_.push_back(std::move(exitable));
  lower(statements);
  exitables_.pop_back();
}

void Lowering::lower(const Block& block, const std::string& label) {
  const Variables::Scope scope(variables_, label);
  for (const Declaration& declaration : block.declarations) {
    std::visit([&](const auto& node) { declare(node); }, declaration);
  }
  step::Block step{out_.new_label()};
  step.body = out_.collect([&] {
    const Variables::Scope body_scope(variables_);  // A handler cannot count on what the body assigns.
    guarded_blocks_ += block.handlers.empty() ? 0 : 1;
    lower_within({label, step.label, false}, block.body);
    guarded_blocks_ -= block.handlers.empty() ? 0 : 1;
  });
  if (!block.handlers.empty()) add_handlers(block, label, step);
  out_.emit({std::move(step)});
}

void Lowering::add_handlers(const Block& block, const std::string& label, step::Block& step) {
  const Variables::Scope scope(variables_, label);
  const Type text{TypeId::Text};
  step.error = variables_.declare_scalar("sqlstate", text).index;
  variables_.declare_scalar("sqlerrm", text);
  for (size_t i = 1; i < std::size(diagnostic_texts); ++i) variables_.add(text);
  const auto outer = std::exchange(caught_, step.error);
  // Leaving the block from a handler means leaving the handler.
  for (const Block::Handler& handler : block.handlers) {
    const Variables::Scope handler_scope(variables_);
    step::Block body{out_.new_label()};
    body.body = out_.collect([&] { lower_within({label, body.label, false}, handler.body); });
    step.handlers.push_back({handler.states});
    step.handlers.back().body.push_back({std::move(body)});
  }
  caught_ = outer;
}

ExprPtr Lowering::condition(const Expression& expression) {
  ExprPtr value = make_bool(false);
  out_.deferring_errors([&] { value = out_.evaluate(expression, Type{TypeId::Bool}); });
  return value;
}

void Lowering::lower(const Conditional& conditional) {
  if (conditional.branches.size() == 1 && !conditional.operand && conditional.otherwise) {
    const Conditional::Branch& branch = conditional.branches.front();
    out_.emit({step::If{condition(branch.test), nested(branch.body), nested(*conditional.otherwise)}});
    return;
  }
  const Variables::Scope scope(variables_);
  if (conditional.operand) variables_.declare("case operand", out_.evaluate(*conditional.operand));
  const auto test_of = [&](const Conditional::Branch& branch) {
    if (!conditional.operand) return branch.test;
    return parse_embedded("SELECT \"case operand\" IN (" + std::string(expression_text(branch.test)) + ")");
  };
  // The branches follow each other in one block, so that a long chain does not nest.
  step::Block chain{out_.new_label()};
  chain.body = out_.collect([&] {
    for (const Conditional::Branch& branch : conditional.branches) {
      step::If step{condition(test_of(branch)), nested(branch.body)};
      step.then.push_back({step::Jump{chain.label}});
      out_.emit({std::move(step)});
    }
    if (!conditional.otherwise) return out_.emit_error({.state = SqlState::CaseNotFound, .message = "case not found"});
    for (Step& step : nested(*conditional.otherwise)) out_.emit(std::move(step));
  });
  out_.emit({std::move(chain)});
}

void Lowering::lower(const Exit& exit) {
  const auto found = std::find_if(exitables_.rbegin(), exitables_.rend(), [&](const Exitable& exitable) {
    return exit.label.empty() ? exitable.is_loop : exitable.label == exit.label;
  });
  if (found == exitables_.rend() || (exit.next_round && !found->is_loop)) {
    const std::string_view word = exit.next_round ? "CONTINUE" : "EXIT";
    if (exit.label.empty()) throw DefinitionError(SqlState::SyntaxError, "{} cannot be used outside a loop", word);
    throw DefinitionError(SqlState::SyntaxError, "label \"{}\" cannot be used in this {}", exit.label, word);
  }
  const auto jump = [&] {
    close_loop_cursors(exitables_.rend() - found);
    out_.emit({step::Jump{found->id, exit.next_round}});
  };
  exit.condition ? out_.emit_if(condition(*exit.condition), jump) : jump();
}

bool Lowering::may_end_transaction() const {
  const RoutineDef& routine = out_.definition();
  return routine.is_procedure && routine.settings.empty() && !routine.security_definer && guarded_blocks_ == 0;
}

void Lowering::lower(const EndTransaction& end) {
  if (!may_end_transaction()) {
    throw SqlError(SqlState::InvalidTransactionTermination, "invalid transaction termination");
  }
  if (query_loops_ > 0) variables_.require_late();  // Only then do the loop's rows outlast the transaction.
  out_.routine().ends_transactions = true;
  out_.emit({step::EndTransaction{end.commit, end.chain}});
}

}  // namespace firn::sql::plpgsql

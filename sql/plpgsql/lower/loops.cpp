#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/plpgsql/lower/lowering.hpp"
#include "sql/plpgsql/parse/token_cursor.hpp"

namespace firn::sql::plpgsql {

namespace {

// The argument for each of the cursor's parameters.
std::vector<const Expression*> match_arguments(const CursorDeclaration& cursor, const ForCursor& loop) {
  std::vector<const Expression*> values(cursor.parameters.size());
  for (size_t i = 0; i < loop.arguments.size(); ++i) {
    const ForCursor::Argument& argument = loop.arguments[i];
    const auto named = std::ranges::find(cursor.parameters, argument.name, &VariableDeclaration::name);
    const size_t position = argument.name.empty() ? i : named - cursor.parameters.begin();
    if (position < values.size()) values[position] = &argument.value;
  }
  if (loop.arguments.size() != values.size() || std::ranges::count(values, nullptr) > 0) {
    throw DefinitionError(SqlState::SyntaxError, "the arguments do not match those of cursor \"{}\"", cursor.name);
  }
  return values;
}

}  // namespace

void Lowering::lower(const Loop& loop, const std::string& label) {
  const Variables::Scope scope(variables_, label, true);
  step::Loop step{out_.new_label()};
  step.body = out_.collect([&] {
    if (loop.condition) {
      step::If test{condition(*loop.condition)};
      test.otherwise.push_back({step::Jump{step.label}});
      out_.emit({std::move(test)});
    }
    lower_within({label, step.label, true}, loop.body);
  });
  out_.emit({std::move(step)});
}

// Bounds are integers, but the loop counts in a bigint so that its last step cannot overflow.
VariableIndex Lowering::loop_bound(const Expression& bound, std::string_view what) {
  const VariableIndex index =
      out_.keep(binder_.coerce(out_.evaluate(bound, Type{TypeId::Int4}), {TypeId::Int8}, Coercion::Implicit));
  out_.emit_error_if(is_null(variables_.read(index)),
                     SqlError(SqlState::NullValueNotAllowed, "{} of FOR loop cannot be null", what));
  return index;
}

void Lowering::lower(const ForRange& loop, const std::string& label) {
  const VariableIndex position = loop_bound(loop.first, "lower bound");
  const ExprPtr last = variables_.read(loop_bound(loop.last, "upper bound"));
  ExprPtr stride = make_integer(TypeId::Int8, 1);
  if (loop.step) {
    stride = variables_.read(loop_bound(*loop.step, "BY value"));
    out_.emit_error_if(make_compare(Comparison::LessEqual, stride, make_integer(TypeId::Int8, 0)),
                       SqlError(SqlState::InvalidParameterValue, "BY value of FOR loop must be greater than zero"));
  }
  const ExprPtr finished =
      make_compare(loop.reverse ? Comparison::Less : Comparison::Greater, variables_.read(position), last);
  const VariableIndex runs = out_.keep(negation(finished));

  const Variables::Scope scope(variables_, label, true);
  const Scalar counter = variables_.declare_scalar(loop.counter, {TypeId::Int4});
  step::Loop step{out_.new_label()};
  step.body = out_.collect([&] {
    out_.emit_if(finished, [&] { out_.emit({step::Jump{step.label}}); });
    out_.assign(counter, variables_.read(position));
    lower_within({label, step.label, true}, loop.body);
  });
  step.advance.push_back(
      {step::Assign{position, binder_.call(loop.reverse ? "-" : "+", {variables_.read(position), stride})}});
  out_.emit({std::move(step)});
  out_.emit({step::Assign{found_, variables_.read(runs)}});
}

void Lowering::loop_over(Delivery rows, const Statements& body, const std::string& label) {
  const Variables::Scope scope(variables_, label, true);
  step::ForRows step{.label = out_.new_label(), .found = found_};
  step.body = out_.collect([&] {
    step.into = receive(rows);
    lower_within({label, step.label, true}, body);
  });
  step.query = std::move(rows.query);
  out_.emit({std::move(step)});
}

void Lowering::lower(const ForQuery& loop, const std::string& label) {
  Delivery rows = deliver(loop.query, loop.targets);
  const std::vector<Scalar> targets = rows.targets;
  loop_over(std::move(rows), loop.body, label);
  out_.emit_if(negation(variables_.read(found_)), [&] {
    for (const Scalar& target : targets) out_.assign(target, null_of(variables_.type(target.index)));
  });
}

void Lowering::lower(const ForCursor& loop, const std::string& label) {
  const std::optional<Entry> entry = variables_.find(Path{loop.cursor});
  if (!entry || !std::holds_alternative<const CursorDeclaration*>(*entry)) {
    throw DefinitionError(SqlState::SyntaxError, "\"{}\" is not a bound cursor", loop.cursor);
  }
  const CursorDeclaration& cursor = *std::get<const CursorDeclaration*>(*entry);
  const std::vector<const Expression*> arguments = match_arguments(cursor, loop);
  std::vector<VariableIndex> values;
  for (size_t i = 0; i < arguments.size(); ++i) {
    values.push_back(out_.keep(out_.evaluate(*arguments[i], resolve(cursor.parameters[i].type).scalar)));
  }
  Query query;
  {
    const Variables::Scope parameters(variables_, cursor.name);
    for (size_t i = 0; i < values.size(); ++i) variables_.declare(cursor.parameters[i].name, Scalar{{}, values[i]});
    query = out_.bind_query(cursor.query);
  }
  if (!query.returns_rows) throw SqlError(SqlState::SyntaxError, "cursor \"{}\" returns no rows", cursor.name);
  const Variables::Scope scope(variables_, label);
  std::vector<Scalar> fields = variables_.assign_row(variables_.declare_record(loop.record), query.outputs);
  loop_over({std::move(query), std::move(fields)}, loop.body, label);
}

void Lowering::lower(const ForEach& loop, const std::string& label) {
  const Scalar element = scalar_target(loop.target);
  const VariableIndex array = out_.keep(out_.evaluate(loop.array));
  out_.emit_error_if(is_null(variables_.read(array)),
                     SqlError(SqlState::NullValueNotAllowed, "FOREACH expression must not be null"));
  const auto is_array = [&](VariableIndex index) {
    return type_info(variables_.type(index).id).element != TypeId::Invalid;
  };
  if (!is_array(array) || is_array(element.index)) {
    throw SqlError(SqlState::DatatypeMismatch, "FOREACH needs an array and a variable for its elements");
  }
  const Variables::Scope scope(variables_);
  variables_.declare("foreach array", Scalar{{}, array});
  loop_over(deliver(parse_embedded("SELECT * FROM pg_catalog.unnest(\"foreach array\")"), {loop.target}), loop.body,
            label);
}

}  // namespace firn::sql::plpgsql


#include "common/types/type_info.hpp"
#include "sql/plpgsql/lower/lowering.hpp"
#include "sql/plpgsql/parse/token_cursor.hpp"

namespace firn::sql::plpgsql {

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

void Lowering::loop_over(Delivery rows, const Statements& body, const std::string& label,
                         const std::function<void()>& start_round) {
  const Variables::Scope scope(variables_, label, true);
  step::ForRows step{.label = out_.new_label(), .found = found_};
  step.body = out_.collect([&] {
    step.into = receive(rows);
    if (start_round) start_round();
    ++query_loops_;
    lower_within({label, step.label, true}, body);
    --query_loops_;
  });
  step.query = std::move(rows.query);
  out_.emit({std::move(step)});
}

void Lowering::lower(const ForQuery& loop, const std::string& label) {
  Delivery rows = deliver(loop.query, targets_of(loop.targets));
  const Targets targets = rows.targets;
  loop_over(std::move(rows), loop.body, label);
  out_.emit_if(negation(variables_.read(found_)), [&] { store(targets, {}); });
}

void Lowering::lower(const ForCursor& loop, const std::string& label) {
  const std::optional<Entry> entry = variables_.find(Path{loop.cursor});
  const Scalar* variable = entry ? std::get_if<Scalar>(&*entry) : nullptr;
  if (!variable || !variable->cursor)
    throw DefinitionError(SqlState::SyntaxError, "\"{}\" is not a bound cursor", loop.cursor);
  if (loop.body_names_cursor) return loop_with_open_cursor(loop, label);
  Record& record = variables_.add_record(loop.record);
  Delivery rows;
  with_arguments(*variable->cursor, loop.arguments, [&] { rows = deliver(variable->cursor->query, {&record}); });
  const Variables::Scope scope(variables_, label);
  variables_.declare(loop.record, &record);
  loop_over(std::move(rows), loop.body, label);
}

void Lowering::lower(const ForEach& loop, const std::string& label) {
  const Targets targets = targets_of(loop.targets);
  const bool takes_rows = targets.record || targets.scalars.size() > 1;
  const Type target_type = takes_rows ? Type{TypeId::Record} : variables_.type(targets.scalars[0].index);
  if ((type_info(target_type.id).element != TypeId::Invalid) != (loop.slice > 0)) {
    throw SqlError(SqlState::DatatypeMismatch, "FOREACH needs an array as its variable with SLICE, and only then");
  }
  const Scalar array = out_.evaluate(loop.array);
  const TypeId element = type_info(variables_.type(array.index).id).element;
  if (!array.boxed && element == TypeId::Invalid)
    throw SqlError(SqlState::DatatypeMismatch, "FOREACH expression must yield an array");

  const Variables::Scope scope(variables_);
  variables_.declare("foreach array", array);
  out_.emit_error_if(condition(parse_embedded("SELECT \"foreach array\" IS NULL")),
                     SqlError(SqlState::NullValueNotAllowed, "FOREACH expression must not be null"));
  const ParsedStatement query =
      parse_embedded(loop.slice > 0 ? fmt::format("SELECT pg_catalog.array_slices(\"foreach array\", {})", loop.slice)
                                    : "SELECT pg_catalog.unnest(\"foreach array\")");
  if (!takes_rows) return loop_over(deliver(query, targets), loop.body, label);

  const Scalar row{{}, variables_.add(is_composite(element) ? Type{element} : target_type)};
  loop_over(deliver(query, {.scalars = {row}}), loop.body, label, [&] {
    if (targets.record) return out_.assign(Entry(targets.record), variables_.read(row.index));
    std::vector<ColumnDef> shape;
    for (const Scalar& scalar : targets.scalars) shape.push_back({scalar.name, variables_.type(scalar.index)});
    std::vector<ExprPtr> values;
    for (const NamedExpr& field : out_.unpack(variables_.read(row.index), &shape).fields) values.push_back(field.expr);
    store(targets, values);
  });
}

}  // namespace firn::sql::plpgsql

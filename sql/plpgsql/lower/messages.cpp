// RAISE, ASSERT and GET DIAGNOSTICS.
#include "sql/plpgsql/lower/lowering.hpp"

namespace firn::sql::plpgsql {

namespace {

constexpr Type text_type{TypeId::Text};

ExprPtr or_else(ExprPtr value, std::string_view fallback) {
  return make_expr(Coalesce{}, text_type, {std::move(value), text_constant(fallback)});
}

// The value as a client would see it, which is not always its cast to text: a boolean is `t` or `f`.
ExprPtr as_text(ExprPtr value) {
  if (value->type.id == TypeId::Text) return value;
  return make_expr(Cast{Cast::Method::ViaText}, text_type, {std::move(value)});
}

const Constant* non_null_constant(const ExprPtr& value) {
  const auto* constant = value->as<Constant>();
  return constant && !constant->value.is_null ? constant : nullptr;
}

}  // namespace

VariableIndex Lowering::caught_error(std::string_view statement) const {
  if (caught_) return *caught_;
  throw SqlError(SqlState::StackedDiagnosticsAccessedWithoutActiveHandler,
                 "{} cannot be used outside an exception handler", statement);
}

ExprPtr Lowering::printed(const Expression& expression) {
  if (ExprPtr value = out_.try_bind_plain(expression)) {
    return value->type.id == TypeId::Unknown ? out_.convert(std::move(value), text_type) : as_text(std::move(value));
  }
  const Scalar value = out_.evaluate(expression);
  if (!value.boxed) return as_text(variables_.read(value.index));
  return binder_.call("record_field_like",
                      {variables_.read(value.index), make_integer(TypeId::Int4, 0), null_of(text_type)});
}

ExprPtr Lowering::formatted(const Raise& raise) {
  if (raise.arguments.empty()) return text_constant(raise.pieces.front());
  std::vector<ExprPtr> parts{text_constant(raise.pieces.front())};
  for (size_t i = 0; i < raise.arguments.size(); ++i) {
    parts.push_back(or_else(printed(raise.arguments[i]), "<NULL>"));
    parts.push_back(text_constant(raise.pieces[i + 1]));
  }
  return binder_.call("concat", std::move(parts));
}

ExprPtr Lowering::raise_option(const std::optional<Expression>& option) {
  if (!option) return nullptr;
  ExprPtr value = printed(*option);
  if (non_null_constant(value)) return value;
  value = variables_.read(out_.keep(std::move(value)));
  out_.emit_error_if(is_null(value), SqlError(SqlState::NullValueNotAllowed, "RAISE option cannot be null"));
  return value;
}

void Lowering::lower(const Raise& raise) {
  if (!raise.repeated.empty()) throw SqlError(SqlState::SyntaxError, "RAISE option {} is given twice", raise.repeated);
  step::Raise step{raise.severity};
  if (raise.rethrow) {
    const VariableIndex error = caught_error("RAISE without parameters");
    step.condition = variables_.read(error);
    for (VariableIndex i = 1; i <= std::size(diagnostic_texts); ++i) step.texts.push_back(variables_.read(error + i));
    return out_.emit({std::move(step)});
  }

  for (const std::optional<Expression>& text : raise.texts) step.texts.push_back(raise_option(text));
  ExprPtr& message = step.texts[text_index(&Diagnostic::message)];
  if (!raise.pieces.empty()) message = formatted(raise);

  SqlState usual = raise.severity == Severity::Warning ? SqlState::Warning : SqlState::SuccessfulCompletion;
  if (raise.severity == Severity::Error) usual = SqlState::RaiseException;
  step.condition = raise.errcode ? raise_option(raise.errcode) : text_constant(to_string(raise.state.value_or(usual)));
  if (!message) message = raise.state ? text_constant(raise.condition) : step.condition;
  out_.emit({std::move(step)});
}

void Lowering::lower(const Assert& assertion) {
  step::If test{condition(assertion.condition)};
  test.otherwise = out_.collect([&] {
    const std::string_view usual = "assertion failed";
    out_.emit({step::Raise{Severity::Error,
                           text_constant(to_string(SqlState::AssertFailure)),
                           {assertion.message ? or_else(printed(*assertion.message), usual) : text_constant(usual)}}});
  });
  out_.emit({std::move(test)});
}

void Lowering::lower(const GetDiagnostics& get) {
  using Kind = GetDiagnostics::Item::Kind;
  const ExprPtr here = text_constant("PL/pgSQL function " + out_.definition().name);
  for (const auto& [path, item] : get.items) {
    const Scalar target = scalar_target(path);
    if (item.kind == Kind::RowCount || item.kind == Kind::Context) {
      out_.assign(target, item.kind == Kind::Context ? here : variables_.read(*row_count_));
      continue;
    }
    const VariableIndex error = caught_error("GET STACKED DIAGNOSTICS");
    const ExprPtr value = variables_.read(item.kind == Kind::SqlState ? error : error + 1 + text_index(item.text));
    out_.assign(target, item.text == &Diagnostic::context ? binder_.call("concat", {value, here}) : value);
  }
}

}  // namespace firn::sql::plpgsql

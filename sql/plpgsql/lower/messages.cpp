// RAISE, ASSERT and GET DIAGNOSTICS.
#include "sql/plpgsql/lower/lowering.hpp"
#include "sql/plpgsql/parse/conditions.hpp"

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

// As PostgreSQL prints a row: (1,,"a b").
ExprPtr printed_row(Binder& binder, std::span<const NamedExpr> fields) {
  std::vector<ExprPtr> parts{text_constant("(")};
  for (const NamedExpr& field : fields) {
    const ExprPtr text = as_text(field.expr);
    const ExprPtr escaped =
        binder.call("regexp_replace", {text, text_constant(R"(["\\])"), text_constant(R"(\&\&)"), text_constant("g")});
    const ExprPtr quoted = binder.call("concat", {text_constant("\""), escaped, text_constant("\"")});
    const ExprPtr needs_quotes = binder.call("~", {text, text_constant(R"(^$|["\\(),\s])")});
    if (parts.size() > 1) parts.push_back(text_constant(","));
    parts.push_back(make_expr(Case{}, text_type, {needs_quotes, quoted, text}));
  }
  parts.push_back(text_constant(")"));
  return binder.call("concat", std::move(parts));
}

const Constant* non_null_constant(const ExprPtr& value) {
  const auto* constant = value->as<Constant>();
  return constant && !constant->value.is_null ? constant : nullptr;
}

}  // namespace

const Lowering::CaughtError& Lowering::caught_error(std::string_view statement) const {
  if (caught_) return *caught_;
  throw SqlError(SqlState::StackedDiagnosticsAccessedWithoutActiveHandler,
                 "{} cannot be used outside an exception handler", statement);
}

ExprPtr Lowering::printed(const Expression& expression) {
  const std::vector<const Node*> items = bare_select_list(expression);
  if (items.size() == 1 && FIRN_NODE_IS(items[0], COLUMN_REF)) {
    const auto record = variables_.fields(names_of(FIRN_NODES(*items[0]->column_ref, fields)));
    if (record) return printed_row(binder_, *record);
  }
  return as_text(out_.evaluate(expression));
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

ExprPtr Lowering::raise_option(const std::optional<Expression>& option, std::string_view name) {
  if (!option) return nullptr;
  ExprPtr value = printed(*option);
  if (non_null_constant(value)) return value;
  value = variables_.read(out_.keep(std::move(value)));
  out_.emit_error_if(is_null(value), SqlError(SqlState::NullValueNotAllowed, "RAISE option {} cannot be null", name));
  return value;
}

void Lowering::lower(const Raise& raise) {
  if (raise.rethrow) {
    const CaughtError& error = caught_error("RAISE without parameters");
    return out_.emit({step::Raise{Severity::Error, variables_.read(error.sqlstate), variables_.read(error.message),
                                  variables_.read(error.detail), variables_.read(error.hint)}});
  }
  step::Raise step{raise.severity};
  step.message = raise.pieces.empty() ? raise_option(raise.message, "MESSAGE") : formatted(raise);
  step.detail = raise_option(raise.detail, "DETAIL");
  step.hint = raise_option(raise.hint, "HINT");

  SqlState usual = raise.severity == Severity::Warning ? SqlState::Warning : SqlState::SuccessfulCompletion;
  if (raise.severity == Severity::Error) usual = SqlState::RaiseException;
  const ExprPtr errcode = raise_option(raise.errcode, "ERRCODE");
  step.sqlstate = errcode ? errcode : text_constant(to_string(raise.state.value_or(usual)));
  if (!step.message) step.message = raise.state ? text_constant(raise.condition) : step.sqlstate;
  if (const Constant* name = non_null_constant(step.sqlstate)) {
    step.sqlstate = text_constant(to_string(find_condition(Text::view_of(name->value.datum))));
  }
  out_.emit({std::move(step)});
}

void Lowering::lower(const Assert& assertion) {
  step::If test{condition(assertion.condition)};
  test.otherwise = out_.collect([&] {
    const std::string_view usual = "assertion failed";
    out_.emit({step::Raise{Severity::Error, text_constant(to_string(SqlState::AssertFailure)),
                           assertion.message ? or_else(printed(*assertion.message), usual) : text_constant(usual)}});
  });
  out_.emit({std::move(test)});
}

void Lowering::lower(const GetDiagnostics& get) {
  using Item = GetDiagnostics::Item;
  for (const auto& [path, item] : get.items) {
    const Scalar target = scalar_target(path);
    if (item == Item::RowCount) {
      out_.assign(target, variables_.read(*row_count_));
      continue;
    }
    const CaughtError& error = caught_error("GET STACKED DIAGNOSTICS");
    VariableIndex source = item == Item::SqlState ? error.sqlstate : error.message;
    if (item == Item::Detail || item == Item::Hint) source = item == Item::Detail ? error.detail : error.hint;
    out_.assign(target, or_else(variables_.read(source), ""));
  }
}

}  // namespace firn::sql::plpgsql

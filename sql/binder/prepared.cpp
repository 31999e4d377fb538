#include "sql/binder/prepared.hpp"

#include "sql/plan/traverse.hpp"

namespace firn::sql {
namespace {

class ExecuteArguments final : public VariableResolver {
 public:
  ExecuteArguments(Binder& binder, std::vector<ExprPtr> values) : binder_(binder), values_(std::move(values)) {
    binder.set_variables(this);
  }
  ExecuteArguments(const ExecuteArguments&) = delete;
  ~ExecuteArguments() { binder_.set_variables(binder_.context().variables); }

  ExprPtr variable(std::span<const std::string_view>) override { return nullptr; }
  std::optional<std::vector<NamedExpr>> fields(std::span<const std::string_view>) override { return std::nullopt; }
  ExprPtr parameter(int32_t number) override {
    return number >= 1 && number <= std::ssize(values_) ? values_[number - 1] : nullptr;
  }
  NameConflict conflict() const override { return NameConflict::UseColumn; }

 private:
  Binder& binder_;
  std::vector<ExprPtr> values_;
};

}  // namespace

std::vector<ExprPtr> bind_execute_arguments(Binder& binder, const PgQuery__ExecuteStmt& execute,
                                            std::span<const Type> types) {
  if (execute.n_params != types.size()) {
    throw SqlError(SqlState::SyntaxError, "wrong number of parameters for prepared statement \"{}\"", execute.name)
        .detail("Expected {} parameters but got {}.", types.size(), execute.n_params);
  }
  std::vector<ExprPtr> values;
  for (size_t i = 0; i < types.size(); ++i) {
    const ExprPtr value = binder.bind_expression(*execute.params[i], clause::execute_argument);
    values.push_back(binder.coerce_to_column(value, {fmt::format("${}", i + 1), types[i]}));
  }
  return values;
}

Query bind_prepared_query(Binder& binder, const PgQuery__ExecuteStmt& execute) {
  if (binder.context().prepared == nullptr) throw not_supported("EXECUTE in this place");
  const auto [prepared, types] = binder.context().prepared->find_prepared(execute.name);
  if (!Binder::is_query(*prepared.node))
    throw SqlError(SqlState::WrongObjectType, "the prepared statement is no query");
  std::vector<ExprPtr> values = bind_execute_arguments(binder, execute, types);
  for (const ExprPtr& value : values) {
    if (is_volatile(*value)) throw not_supported("a volatile argument for an EXECUTE inside another statement");
  }
  const ExecuteArguments arguments(binder, std::move(values));
  try {
    return binder.bind_query(*prepared.node);
  } catch (SqlError& error) {
    error.diagnostic().offset = -1;  // It lies in another text.
    throw;
  }
}

}  // namespace firn::sql

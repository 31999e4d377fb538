// The variables of a late statement, with the types that their values have in this one run. Each becomes a parameter
// of the statement, and so does each field of a record.
#pragma once

#include <memory>
#include <span>

#include "common/bytes.hpp"
#include "sql/binder/bind_context.hpp"
#include "sql/plan/late_statement.hpp"

namespace firn::sql {

class LateScope {
 public:
  // Refers to its arguments.
  LateScope(const LateStatement& statement, std::span<const Value> variables, const Catalog& catalog);
  ~LateScope();

  std::span<const Type> types() const { return types_; }
  std::span<const Value> values() const { return values_; }
  bool opens_cursor() const { return statement_.yield == LateStatement::Yield::Cursor; }
  // Scopes that write the same bytes give a statement the same meaning, if their types() are equal.
  void write_names(ByteWriter& out) const;
  // For BindContext::variables.
  VariableResolver& resolver();

 private:
  struct Row {
    uint32_t variable;
    std::vector<std::string_view> fields;
  };
  struct Resolver;

  void add_fields(uint32_t variable, const Catalog& catalog);

  const LateStatement& statement_;
  std::vector<Type> types_;  // The variables, and then the fields of `rows_`.
  std::vector<Value> values_;
  std::vector<Row> rows_;
  std::unique_ptr<Resolver> resolver_;
};

}  // namespace firn::sql

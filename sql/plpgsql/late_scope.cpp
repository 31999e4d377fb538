#include "sql/plpgsql/late_scope.hpp"

#include "common/types/record.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/plpgsql/lower/variables.hpp"

namespace firn::sql {

struct LateScope::Resolver {
  std::vector<Type> types;
  plpgsql::Variables variables{types, Binding::Late, nullptr};
  std::deque<plpgsql::Record> records;
};

LateScope::LateScope(const LateStatement& statement, std::span<const Value> variables, const Catalog& catalog)
    : statement_(statement), values_(variables.begin(), variables.end()) {
  for (size_t i = 0; i < variables.size(); ++i) {
    types_.push_back(statement.variables[i].type);
    if (!statement.variables[i].boxed) continue;
    const record::Field content = record::field_at(variables[i].datum, 0);
    types_[i] = {content.type};
    values_[i] = content.value;
  }
  for (uint32_t i = 0; i < variables.size(); ++i) {
    if (is_row_type(types_[i].id)) add_fields(i, catalog);
  }
}

LateScope::~LateScope() = default;

void LateScope::add_fields(uint32_t variable, const Catalog& catalog) {
  const Value row = values_[variable];
  if (!row.is_null) types_[variable] = {record::type_of(row.datum)};
  const TypeId type = types_[variable].id;
  if (row.is_null && type == TypeId::Record) return;
  std::vector<record::Field> fields = row.is_null ? std::vector<record::Field>() : record::fields_of(row.datum);
  if (type != TypeId::Record) {
    // The type may have been altered since the value was made.
    const std::vector<ColumnDef>& attributes = attributes_of(catalog, type);
    for (size_t i = 0; i < attributes.size(); ++i) {
      if (i == fields.size()) fields.push_back({{}, attributes[i].type.id, Value::null()});
      fields[i].name = attributes[i].name;
    }
  }
  rows_.push_back({variable});
  for (const record::Field& field : fields) {
    rows_.back().fields.push_back(field.name);
    types_.push_back({field.type});
    values_.push_back(field.value);
  }
}

void LateScope::write_names(ByteWriter& out) const {
  out.put(statement_.conflict);
  out.put(opens_cursor());
  out.put(static_cast<uint32_t>(statement_.variables.size()));
  for (const LateStatement::Variable& variable : statement_.variables) {
    out.put_string(variable.label);
    out.put_string(variable.name);
  }
  out.put(static_cast<uint32_t>(rows_.size()));
  for (const Row& row : rows_) {
    out.put(row.variable);
    out.put(static_cast<uint32_t>(row.fields.size()));
    for (const std::string_view name : row.fields) out.put_string(name);
  }
  out.put(static_cast<uint32_t>(statement_.tables.size()));
  for (const TransitionTable& table : statement_.tables) {
    out.put_string(table.name);
    out.put(table.source);
    out.put(static_cast<uint32_t>(table.columns.size()));
    for (const ColumnDef& column : table.columns) {
      out.put_string(column.name);
      out.put(column.type);
    }
  }
}

VariableResolver& LateScope::resolver() {
  if (resolver_) return resolver_->variables;
  resolver_ = std::make_unique<Resolver>(types_);
  plpgsql::Variables& variables = resolver_->variables;
  variables.set_conflict(statement_.conflict);
  for (const TransitionTable& table : statement_.tables) variables.declare(table);

  auto row = rows_.begin();
  auto next_field = static_cast<VariableIndex>(statement_.variables.size());
  for (VariableIndex i = 0; i < statement_.variables.size(); ++i) {
    const std::string& name = statement_.variables[i].name;
    variables.enter(statement_.variables[i].label);
    if (!is_row_type(types_[i].id)) {
      variables.declare(name, plpgsql::Scalar{name, i});
      continue;
    }
    plpgsql::Record& record = resolver_->records.emplace_back(plpgsql::Record{.name = name, .fixed = true, .value = i});
    variables.declare(name, &record);
    if (row == rows_.end() || row->variable != i) continue;
    record.fields.emplace();
    for (const std::string_view field : (row++)->fields) record.fields->push_back({std::string(field), next_field++});
  }
  return variables;
}

}  // namespace firn::sql

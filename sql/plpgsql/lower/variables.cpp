#include "sql/plpgsql/lower/variables.hpp"

#include <algorithm>
#include <set>

#include "sql/parser/lexeme.hpp"

namespace firn::sql::plpgsql {

Variables::Scope::Scope(Variables& variables, std::string label, bool is_loop) : variables_(variables) {
  variables.enter(std::move(label), is_loop);
}

void Variables::enter(std::string label, bool is_loop) { frames_.push_back({std::move(label), is_loop, ++clock_}); }

void Variables::require_late() const {
  if (!is_late()) throw BindLate{};
}

VariableIndex Variables::add(Type type) {
  types_.push_back(type);
  return static_cast<VariableIndex>(types_.size() - 1);
}

void Variables::declare(const std::string& name, Entry entry) {
  if (!frames_.back().names.emplace(name, std::move(entry)).second) {
    throw DefinitionError(SqlState::SyntaxError, "duplicate declaration of \"{}\"", name);
  }
}

Scalar Variables::declare_scalar(const std::string& name, Type type) {
  Scalar scalar{name, add(type)};
  declare(name, scalar);
  return scalar;
}

Record& Variables::add_record(const std::string& name, Type type, const std::vector<ColumnDef>* attributes) {
  Record& record = records_.emplace_back(Record{name, type, attributes != nullptr});
  if (attributes) {
    record.fields.emplace();
    for (const ColumnDef& attribute : *attributes) record.fields->push_back({attribute.name, add(attribute.type)});
  }
  if (!attributes && is_late()) {
    record.value = add(type);
  } else {
    record.present = add({TypeId::Bool});
  }
  return record;
}

bool Variables::in_loop() const { return std::ranges::any_of(frames_, &Frame::is_loop); }

bool Variables::shape_is_certain(const Record& record) const {
  return !record.has_changed_shape || std::ranges::count(frames_, record.assigned_in, &Frame::began_at) > 0;
}

// In the loop's next round, a use that was bound to the shape from before the loop would meet the new one.
void Variables::check_no_loop_relies_on_shape(const Record& record) const {
  for (const Frame& frame : frames_) {
    const auto crosses_start = [&](Record::Read read) {
      return read.assigned_at < frame.began_at && frame.began_at < read.read_at;
    };
    if (frame.is_loop && std::ranges::any_of(record.reads, crosses_start)) throw BindLate{};
  }
}

const std::vector<Scalar>& Variables::assign_row(Record& record, std::span<const OutputColumn> columns) {
  if (record.fixed) return *record.fields;
  const auto matches = [&](const Scalar& field, const OutputColumn& column) {
    return field.name == column.name && type(field.index) == column.type;
  };
  if (!record.fields || !std::ranges::equal(*record.fields, columns, matches)) {
    check_no_loop_relies_on_shape(record);
    record.has_changed_shape |= record.fields.has_value();
    record.fields.emplace();
    for (const OutputColumn& column : columns) record.fields->push_back({column.name, add(column.type)});
  } else if (record.has_changed_shape && shape_is_certain(record)) {
    return *record.fields;  // An enclosing scope has settled this shape already.
  }
  record.assigned_at = ++clock_;
  record.assigned_in = frames_.back().began_at;
  return *record.fields;
}

const std::vector<Scalar>& Variables::fields_of(Record& record) {
  if (!record.fields) {
    require_late();
    throw SqlError(SqlState::ObjectNotInPrerequisiteState, "record \"{}\" is not assigned yet", record.name);
  }
  if (!shape_is_certain(record)) throw BindLate{};
  if (!record.fixed) {
    // A use counts from the start of the scope that assigned, if that is over: the assignment may have been skipped.
    const bool assigned_for_sure = std::ranges::count(frames_, record.assigned_in, &Frame::began_at) > 0;
    record.reads.push_back({assigned_for_sure ? record.assigned_at : 0, ++clock_});
  }
  return *record.fields;
}

std::optional<Entry> Variables::find_in(const Frame& frame, std::span<const std::string_view> names) {
  const auto found = frame.names.find(names.front());
  if (found == frame.names.end()) return std::nullopt;
  if (names.size() == 1) return found->second;
  Record* const* record = std::get_if<Record*>(&found->second);
  if (!record || names.size() > 2) return std::nullopt;
  const std::vector<Scalar>& fields = fields_of(**record);
  const auto field = std::ranges::find(fields, names[1], &Scalar::name);
  if (field == fields.end()) {
    throw SqlError(SqlState::UndefinedColumn, "record \"{}\" has no field \"{}\"", names[0], names[1]);
  }
  return Scalar{.name = field->name, .index = field->index, .constant = (*record)->constant, .owner = *record};
}

std::optional<Entry> Variables::find(std::span<const std::string_view> names) {
  if (names.empty()) return std::nullopt;
  for (auto frame = frames_.rbegin(); frame != frames_.rend(); ++frame) {
    if (auto entry = find_in(*frame, names)) return entry;
    if (names.size() == 1 || names.front() != frame->label) continue;
    if (auto entry = find_in(*frame, names.subspan(1))) return entry;
  }
  return std::nullopt;
}

ExprPtr Variables::variable(std::span<const std::string_view> names) {
  const std::optional<Entry> entry = find(names);
  if (!entry) return nullptr;
  const auto* scalar = std::get_if<Scalar>(&*entry);
  if (scalar && scalar->boxed) throw SqlError(SqlState::IndeterminateDatatype, "the value has no type yet");
  return value_of(*entry);
}

ExprPtr Variables::value_of(const Entry& entry) {
  if (const auto* scalar = std::get_if<Scalar>(&entry)) return read(scalar->index);
  Record& record = *std::get<Record*>(entry);
  if (record.value) return read(*record.value);
  std::vector<NamedExpr> values;
  for (const Scalar& field : fields_of(record)) values.push_back({field.name, read(field.index)});
  return make_expr(
      Case{}, record.type,
      {read(record.present), binder_->make_row(values, record.type), make_constant(record.type, Value::null())});
}

std::vector<ExprPtr> Variables::capture(LateStatement& statement) {
  std::set<std::string> names;
  for (const Lexeme& lexeme : scan_lexemes(statement.text)) {
    if (lexeme.is_name() || lexeme.kind == Lexeme::Kind::Parameter) names.insert(lexeme.name());
  }
  std::vector<ExprPtr> values;
  for (const Frame& frame : frames_) {
    for (const auto& [name, entry] : frame.names) {
      if (!names.contains(name)) continue;
      const auto* scalar = std::get_if<Scalar>(&entry);
      values.push_back(value_of(entry));
      statement.variables.push_back({frame.label, name, values.back()->type, scalar && scalar->boxed});
    }
  }
  statement.conflict = conflict_;
  return values;
}

const TransitionTable* Variables::relation(std::string_view name) const {
  const auto table = std::ranges::find(tables_, name, &TransitionTable::name);
  return table == tables_.end() ? nullptr : &*table;
}

std::optional<std::vector<NamedExpr>> Variables::fields(std::span<const std::string_view> names) {
  const std::optional<Entry> entry = find(names);
  if (!entry || !std::holds_alternative<Record*>(*entry)) return std::nullopt;
  std::vector<NamedExpr> values;
  for (const Scalar& field : fields_of(*std::get<Record*>(*entry))) values.push_back({field.name, read(field.index)});
  return values;
}

ExprPtr Variables::parameter(int32_t number) {
  const std::string name = "$" + std::to_string(number);
  if (ExprPtr value = variable(Names{name})) return value;
  throw SqlError(SqlState::UndefinedParameter, "there is no parameter {}", name);
}

}  // namespace firn::sql::plpgsql

// Everything that stores into variables: `:=`, INTO and the targets of loops.
#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/plpgsql/lower/lowering.hpp"
#include "sql/plpgsql/parse/token_cursor.hpp"

namespace firn::sql::plpgsql {

namespace {

void drop_columns_after(Query& query, size_t count) {
  if (query.columns.size() <= count) return;
  query.columns.resize(count);
  query.outputs.resize(count);
}

// Selectors that do not suit the type are left for the binder to report.
Type type_of_part(const Catalog& catalog, Type type, std::span<const Assignment::Selector> selectors) {
  while (!selectors.empty()) {
    const auto is_field = [](const Assignment::Selector& selector) { return !selector.field.empty(); };
    const auto subscripts = selectors.first(std::ranges::find_if(selectors, is_field) - selectors.begin());
    if (!subscripts.empty()) {
      const bool picks_element = std::ranges::none_of(subscripts, &Assignment::Selector::is_slice);
      if (type_info(type.id).element != TypeId::Invalid)
        type = picks_element ? element_type_of(catalog, type) : type.without_domain();
    } else if (is_composite(type.id)) {
      const std::vector<ColumnDef>& attributes = attributes_of(catalog, type.id);
      const auto attribute = std::ranges::find(attributes, selectors.front().field, &ColumnDef::name);
      if (attribute != attributes.end()) type = attribute->type;
    }
    selectors = selectors.subspan(std::max<size_t>(subscripts.size(), 1));
  }
  return type;
}

}  // namespace

Entry Lowering::target(const Path& path) {
  std::optional<Entry> entry = variables_.find(Path(path.begin(), path.end() - 1));
  if (Record* const* owner = entry ? std::get_if<Record*>(&*entry) : nullptr; owner && (*owner)->is_dynamic()) {
    // The field's type is not known yet, so its value gets there as text.
    entry = Scalar{
        .name = path.back(), .index = variables_.add({TypeId::Text}), .constant = (*owner)->constant, .owner = *owner};
  } else {
    entry = variables_.find(path);
  }
  if (!entry) throw DefinitionError(SqlState::SyntaxError, "\"{}\" is not a known variable", path.back());
  const auto* scalar = std::get_if<Scalar>(&*entry);
  if (scalar ? scalar->constant : std::get<Record*>(*entry)->constant) {
    throw DefinitionError(SqlState::ErrorInAssignment, "variable \"{}\" is declared CONSTANT", path.back());
  }
  return *entry;
}

Scalar Lowering::scalar_target(const Path& path) {
  const Entry entry = target(path);
  if (const auto* scalar = std::get_if<Scalar>(&entry)) return *scalar;
  throw DefinitionError(SqlState::SyntaxError, "\"{}\" is not a scalar variable", path.back());
}

void Lowering::lower(const Assignment& written) {
  // What follows a scalar's name selects fields of its value.
  Assignment assignment = written;
  for (auto name = written.target.begin() + 1; name != written.target.end(); ++name) {
    const std::optional<Entry> entry = variables_.find(Path(written.target.begin(), name));
    const auto* scalar = entry ? std::get_if<Scalar>(&*entry) : nullptr;
    if (!scalar || !is_composite(variables_.type(scalar->index).id)) continue;
    while (std::ssize(assignment.target) > name - written.target.begin()) {
      assignment.selectors.insert(assignment.selectors.begin(), {assignment.target.back()});
      assignment.target.pop_back();
    }
    break;
  }
  if (assignment.selectors.empty()) return out_.assign(target(assignment.target), assignment.value);
  assign_part(scalar_target(assignment.target), assignment);
}

// It means what it would in UPDATE. The subscripts and the value are computed first, since they may need queries.
void Lowering::assign_part(const Scalar& whole, const Assignment& assignment) {
  if (whole.owner && whole.owner->is_dynamic()) throw not_supported("assigning to part of a field of this record");
  const ColumnDef column{whole.name, variables_.type(whole.index)};
  const Variables::Scope scope(variables_);
  const auto subscript = [&](const std::optional<Expression>& expression) {
    if (!expression) return std::string();
    ExprPtr value = out_.try_bind_plain(*expression);
    if (!value || value->type.id == TypeId::Unknown)
      value = out_.evaluate(*expression, {column.type.id == TypeId::Jsonb ? TypeId::Text : TypeId::Int4});
    const Scalar kept{{}, out_.keep(std::move(value))};
    const std::string name = "subscript " + std::to_string(kept.index);
    variables_.declare(name, kept);
    return quoted_name(name);
  };
  std::string text = "UPDATE t SET c";
  for (const Assignment::Selector& selector : assignment.selectors) {
    if (!selector.field.empty()) {
      text += "." + quoted_name(selector.field);
      continue;
    }
    text += "[" + subscript(selector.lower);
    text += (selector.is_slice ? ":" : "") + subscript(selector.upper) + "]";
  }
  const ParsedStatement update = parse_embedded(text + " = NULL");
  const Nodes selectors = FIRN_NODES(*update.node->update_stmt->target_list[0]->res_target, indirection);
  const ExprPtr value =
      out_.evaluate(assignment.value, type_of_part(binder_.context().catalog, column.type, assignment.selectors));
  out_.assign(whole, binder_.assign_part(column, variables_.read(whole.index), selectors, value));
}

Lowering::Targets Lowering::targets_of(const std::vector<Path>& paths) {
  Targets targets;
  if (const Entry first = target(paths.front()); paths.size() == 1 && std::holds_alternative<Record*>(first)) {
    targets.record = std::get<Record*>(first);
    if (targets.record->fixed) targets.scalars = *targets.record->fields;
  } else {
    for (const Path& path : paths) targets.scalars.push_back(scalar_target(path));
  }
  return targets;
}

std::pair<LateStatement::Fit, std::vector<Type>> Lowering::late_shape(Targets& targets) {
  if (targets.record && !targets.record->fixed) {
    variables_.require_late();
    targets.scalars = {{targets.record->name, *targets.record->value}};
    targets.record = nullptr;
    return {LateStatement::Fit::Pack, {{TypeId::Record}}};
  }
  std::vector<Type> types;
  for (const Scalar& scalar : targets.scalars) types.push_back(variables_.type(scalar.index));
  return {LateStatement::Fit::Convert, std::move(types)};
}

Lowering::Delivery Lowering::deliver(const Sql& sql, Targets targets) {
  if (out_.is_late(sql)) {
    auto [fit, types] = late_shape(targets);
    return {out_.late_rows(out_.late_call(sql), fit, std::move(types)), std::move(targets)};
  }
  std::vector<Type> types;
  for (const Scalar& scalar : targets.scalars) types.push_back(variables_.type(scalar.index));
  Query query = out_.bind_query(std::get<ParsedStatement>(sql), types);
  if (!query.returns_rows) throw SqlError(SqlState::SyntaxError, "INTO used with a command that cannot return data");
  if (targets.record) targets.scalars = variables_.assign_row(*targets.record, query.outputs);
  drop_columns_after(query, targets.scalars.size());
  return {std::move(query), std::move(targets)};
}

std::vector<VariableIndex> Lowering::receive(const Delivery& delivery) {
  std::vector<VariableIndex> into;
  for (const Scalar& target : delivery.targets.scalars) {
    if (into.size() < delivery.query.columns.size()) {
      into.push_back(target.index);
      out_.settle(target);
    } else {
      out_.assign(target, null_of(variables_.type(target.index)));
    }
  }
  if (delivery.targets.record) out_.emit({step::Assign{delivery.targets.record->present, make_bool(true)}});
  return into;
}

void Lowering::store(const Targets& targets, std::span<const ExprPtr> values) {
  for (size_t i = 0; i < targets.scalars.size(); ++i) {
    const Scalar& target = targets.scalars[i];
    out_.assign(target, i < values.size() ? values[i] : null_of(variables_.type(target.index)));
  }
  if (targets.record) out_.emit({step::Assign{targets.record->present, make_bool(true)}});
}

}  // namespace firn::sql::plpgsql

// Whole rows: taking them apart, assigning them and returning them.
#include "common/types/type_info.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/plpgsql/lower/emitter.hpp"

namespace firn::sql::plpgsql {

namespace {

SqlError wrong_row() {
  return {SqlState::DatatypeMismatch, "returned record type does not match expected record type"};
}

ExprPtr small_integer(size_t value) { return make_integer(TypeId::Int4, static_cast<int64_t>(value)); }

}  // namespace

Entry Emitter::add_variable(const std::string& name, Type type) {
  // A domain's checks need the whole value.
  if (!is_row_type(type.id) || type.domain != TypeId::Invalid) return Scalar{name, variables_.add(type)};
  return &variables_.add_record(name, type,
                                is_composite(type.id) ? &attributes_of(binder_.context().catalog, type.id) : nullptr);
}

const std::vector<ColumnDef>* Emitter::shape_of(const Record& record) const {
  return record.fixed ? &attributes_of(binder_.context().catalog, record.type.id) : nullptr;
}

RowValue Emitter::unpack(ExprPtr row, const std::vector<ColumnDef>* shape) {
  if (!is_row_type(row->type.id)) {
    throw SqlError(SqlState::DatatypeMismatch, "cannot use a value of type {} as a row", type_name(row->type));
  }
  row = variables_.read(keep(std::move(row)));
  RowValue result{.present = negation(is_null(row))};
  if (is_composite(row->type.id)) {
    shape = &attributes_of(binder_.context().catalog, row->type.id);
  } else {
    if (!shape) throw BindLate{};
    result.width = binder_.call("record_width", {row});
  }
  for (const ColumnDef& column : *shape) {
    const ExprPtr position = small_integer(result.fields.size());
    result.fields.push_back(
        {column.name, binder_.call("record_field_like", {row, position, null_of({column.type.id})})});
  }
  return result;
}

RowValue Emitter::evaluate_row(const Expression& expression, Type type, const std::vector<ColumnDef>* shape) {
  const std::vector<const Node*> items = bare_select_list(expression);
  const Node* node = items.size() == 1 ? items[0] : nullptr;
  if (FIRN_NODE_IS(node, A_CONST) && node->a_const->isnull) return {.present = make_bool(false)};

  const Path path = path_of(node);
  const std::optional<Entry> entry = path.size() == 1 ? variables_.find(path) : std::nullopt;
  if (Record* const* record = entry ? std::get_if<Record*>(&*entry) : nullptr; record && !(*record)->is_dynamic()) {
    return {*variables_.fields(Names{path[0]}), variables_.read((*record)->present)};
  }

  if (FIRN_NODE_IS(node, ROW_EXPR)) {
    RowValue row{.present = make_bool(true)};
    for (const Node* field : FIRN_NODES(*node->row_expr, args)) {
      const Path name = path_of(field);
      ExprPtr value = !name.empty() && name.back() == "*" ? nullptr : try_bind_plain(*field);
      if (!value) break;
      const size_t position = row.fields.size();
      if (value->type.id == TypeId::Unknown)
        value = convert(value, shape && position < shape->size() ? (*shape)[position].type : Type{TypeId::Text});
      row.fields.push_back({"f" + std::to_string(position + 1), std::move(value)});
    }
    if (row.fields.size() == node->row_expr->n_args) {
      // Kept, since the fields may be read from the record that they are assigned to.
      for (NamedExpr& field : row.fields) field.expr = variables_.read(keep(std::move(field.expr)));
      return row;
    }
  }

  ExprPtr value = try_bind_plain(expression);
  if (!value) value = variables_.is_late() ? evaluate(expression, {TypeId::Record}) : evaluate_early(expression);
  if (is_composite(type.id) && !is_row_type(value->type.id)) value = convert(std::move(value), type);
  return unpack(std::move(value), shape);
}

void Emitter::assign(Record& record, const RowValue& row) {
  if (!row.fields.empty()) {
    std::vector<OutputColumn> columns;
    for (const NamedExpr& field : row.fields) columns.push_back({field.name, field.expr->type});
    variables_.assign_row(record, columns);
  }
  for (size_t i = 0; record.fields && i < record.fields->size(); ++i) {
    const Scalar& field = (*record.fields)[i];
    if (i < row.fields.size()) {
      assign(field, row.fields[i].expr);
    } else {
      emit({step::Assign{field.index, null_of(variables_.type(field.index))}});
    }
  }
  emit({step::Assign{record.present, row.present}});
}

void Emitter::assign(const Entry& target, ExprPtr value) {
  if (const auto* scalar = std::get_if<Scalar>(&target)) return assign(*scalar, std::move(value));
  Record& record = *std::get<Record*>(target);
  if (record.is_dynamic()) return emit({step::Assign{*record.value, convert(std::move(value), record.type)}});
  assign(record, unpack(std::move(value), shape_of(record)));
}

void Emitter::assign(const Entry& target, const Expression& value) {
  if (const auto* scalar = std::get_if<Scalar>(&target))
    return assign(*scalar, evaluate(value, variables_.type(scalar->index)));
  Record& record = *std::get<Record*>(target);
  if (record.is_dynamic()) return assign(target, evaluate(value, record.type));
  assign(record, evaluate_row(value, record.type, shape_of(record)));
}

void Emitter::yield(const RowValue& row) {
  const std::vector<Type> types = result_types();
  step::If test{row.present};
  test.then = collect([&] {
    if (row.fields.size() != types.size()) return emit_error(wrong_row().diagnostic());
    if (row.width)
      emit_error_if(make_compare(Comparison::NotEqual, row.width, small_integer(types.size())), wrong_row());
    step::Yield values;
    for (size_t i = 0; i < types.size(); ++i) values.values.push_back(convert(row.fields[i].expr, types[i]));
    emit({std::move(values)});
  });
  if (definition().returns_set) {
    step::Yield nulls;
    for (Type type : types) nulls.values.push_back(null_of(type));
    test.otherwise.push_back({std::move(nulls)});
  }
  emit({std::move(test)});
}

void Emitter::yield_reshaped(std::span<const OutputColumn> columns, std::span<const VariableIndex> values) {
  const RoutineDef& routine = definition();
  if (returns_row(routine)) return yield(unpack(variables_.read(values[0]), &routine.outputs));
  std::vector<NamedExpr> fields;
  for (size_t i = 0; i < values.size(); ++i) fields.push_back({columns[i].name, variables_.read(values[i])});
  emit({step::Yield{{binder_.make_row(fields, routine.outputs[0].type)}}});
}

}  // namespace firn::sql::plpgsql

// What a routine has when it runs as a trigger. It is compiled for one trigger and one event, so the TG_ variables
// start as constants.
#include "common/types/array.hpp"
#include "common/types/type_info.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/plpgsql/lower/lowering.hpp"
#include "sql/plpgsql/parse/token_cursor.hpp"

namespace firn::sql::plpgsql {

namespace {

ExprPtr name_constant(std::string_view name) { return make_constant({TypeId::Name}, {Text(name).datum()}); }

// Counted from 0.
ExprPtr argument_array(std::span<const std::string> arguments) {
  const Type type{type_info(TypeId::Text).array};
  if (arguments.empty()) return null_of(type);
  std::vector<Value> elements;
  for (const std::string& argument : arguments) elements.push_back({Text(argument).datum()});
  const Dimension dimension{static_cast<int32_t>(elements.size()), 0};
  Arena arena;
  return make_constant(type, {Array::make(arena, TypeId::Text, {&dimension, 1}, elements).datum()});
}

bool decides_on_row(const TriggerDef& trigger) {
  return trigger.for_each_row && trigger.timing != TriggerDef::Timing::After;
}

}  // namespace

void Lowering::start_trigger() {
  const auto& [table, trigger, event] = *trigger_;
  const auto declare_row = [&](const std::string& name, bool exists, size_t first_input) -> Record& {
    // Without a table, the body is only being checked.
    Record& record = *std::get<Record*>(
        out_.add_variable(name, table ? Type{user_type_id(TypeKind::Composite, table->id)} : Type{TypeId::Record}));
    variables_.declare(name, &record);
    if (!exists || !trigger.for_each_row) return record;
    out_.emit({step::Assign{record.present, make_bool(true)}});
    for (size_t i = 0; i < table->columns.size(); ++i) {
      const bool is_generated = table->columns[i].generation == ColumnDef::Generation::Stored;
      if (is_generated && first_input > 0 && decides_on_row(trigger)) continue;
      (*record.fields)[i].index = static_cast<VariableIndex>(first_input + i);
    }
    return record;
  };
  declare_row("old", event != TriggerEvent::Insert, 0);
  declare_row("new", event != TriggerEvent::Delete, table ? table->columns.size() : 0);

  if (!trigger.when_sql.empty()) {
    step::If test{condition(parse_embedded("SELECT (" + trigger.when_sql + "\n)"))};
    test.otherwise = out_.collect(
        [&] { return_from_trigger(parse_embedded(event == TriggerEvent::Delete ? "SELECT old" : "SELECT new")); });
    out_.emit({std::move(test)});
  }
  declare_trigger_variables();
}

void Lowering::declare_trigger_variables() {
  static constexpr std::string_view timings[] = {"BEFORE", "AFTER", "INSTEAD OF"};
  static constexpr std::string_view events[] = {"INSERT", "UPDATE", "DELETE", "TRUNCATE"};
  const auto& [table, trigger, event] = *trigger_;
  const std::string table_name = table ? table->name : "";
  const std::string schema_name = table ? binder_.context().catalog.get<SchemaDef>(table->schema)->name : "";
  const std::pair<std::string, ExprPtr> constants[] = {
      {"tg_name", name_constant(trigger.name)},
      {"tg_when", text_constant(timings[raw(trigger.timing)])},
      {"tg_level", text_constant(trigger.for_each_row ? "ROW" : "STATEMENT")},
      {"tg_op", text_constant(events[raw(event)])},
      {"tg_relid", make_integer(TypeId::Oid, table ? raw(table->id) : 0)},
      {"tg_relname", name_constant(table_name)},
      {"tg_table_name", name_constant(table_name)},
      {"tg_table_schema", name_constant(schema_name)},
      {"tg_nargs", make_integer(TypeId::Int4, std::ssize(trigger.arguments))},
      {"tg_argv", argument_array(trigger.arguments)},
  };
  for (const auto& [name, value] : constants) variables_.declare(name, Scalar{name, out_.keep(value)});

  using Source = FunctionScan::SuppliedRows;
  if (!trigger.old_table.empty()) variables_.declare({trigger.old_table, Source::OldTable, table->columns});
  if (!trigger.new_table.empty()) variables_.declare({trigger.new_table, Source::NewTable, table->columns});
}

void Lowering::return_from_trigger(const Expression& value) {
  if (const TableRef& table = trigger_->table) {
    const RowValue row = out_.evaluate_row(value, {TypeId::Record}, &table->columns);
    if (decides_on_row(trigger_->trigger) && trigger_->event == TriggerEvent::Delete) {
      out_.emit_if(row.present, [&] { out_.emit({step::Yield{}}); });
    } else if (decides_on_row(trigger_->trigger)) {
      out_.yield(row);
    }
  }
  out_.emit({step::Return{}});
}

}  // namespace firn::sql::plpgsql

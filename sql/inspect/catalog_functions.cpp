// The remaining functions that clients' catalog queries call.
#include "common/types/ascii.hpp"
#include "common/types/type_info.hpp"
#include "sql/access/rights.hpp"
#include "sql/binder/binder.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/functions/registry.hpp"
#include "sql/inspect/inspector.hpp"
#include "sql/inspect/names.hpp"
#include "sql/inspect/parts.hpp"
#include "sql/inspect/relations.hpp"
#include "sql/parser/parser.hpp"

namespace firn::sql {
namespace {

std::optional<std::string> serial_sequence(const Environment& environment, std::string_view table_name,
                                           std::string_view column) {
  const BindContext context = environment.inspector().context();
  const TableRef table = context.catalog.get<TableDef>(find_named_object(context, TypeId::RegClass, table_name));
  if (!table) return std::nullopt;
  const ColumnPosition position = column_position(*table, column);
  for (const auto& [id, object] : context.catalog.objects()) {
    const auto* sequence = std::get_if<SequenceRef>(&object);
    if (sequence != nullptr && (*sequence)->owner_table == table->id && (*sequence)->owner_column == position) {
      return qualified_name(context.catalog, (*sequence)->schema, (*sequence)->name);
    }
  }
  return std::nullopt;
}

SequenceState state_of_sequence(const Environment& environment, Oid id) {
  const SequenceRef sequence = environment.inspector().catalog().get<SequenceDef>(ObjectId{raw(id)});
  if (!sequence) throw SqlError(SqlState::WrongObjectType, "relation with OID {} is not a sequence", raw(id));
  const BindContext context = environment.inspector().context();
  Rights(context.catalog, context.role).require(sequence, privilege::select | privilege::usage);
  return environment.inspector().state_of(*sequence);
}

std::optional<int64_t> last_sequence_value(const Environment& environment, Oid id) {
  const SequenceState state = state_of_sequence(environment, id);
  return state.is_called ? std::optional(state.last_value) : std::nullopt;
}

// The row that a sequence has as a table.
void sequence_row(Rows<int64_t, int64_t, bool> rows, const Environment& environment, Oid id) {
  const SequenceState state = state_of_sequence(environment, id);
  rows.emit(state.last_value, 0, state.is_called);
}

Oid own_temporary_schema(const Environment& environment) {
  const BindContext context = environment.inspector().context();
  const SchemaDef* schema = context.catalog.find_schema(context.temporary_schema);
  return Oid{schema != nullptr ? raw(schema->id) : 0};
}

bool is_other_temporary_schema(const Environment& environment, Oid schema) {
  return is_temporary_schema(environment.inspector().catalog(), ObjectId{raw(schema)}) &&
         schema != own_temporary_schema(environment);
}

// PostgreSQL's numbers for them.
constexpr std::pair<int32_t, std::string_view> numbered_encodings[] = {
    {0, "SQL_ASCII"}, {6, "UTF8"},     {8, "LATIN1"},   {9, "LATIN2"},
    {16, "LATIN9"},   {23, "WIN1251"}, {24, "WIN1252"}, {29, "WIN1250"}};

Name encoding_name(int32_t number) {
  for (const auto& [known, name] : numbered_encodings) {
    if (known == number) return std::string(name);
  }
  return std::string();
}

int32_t encoding_number(std::string_view name) {
  for (const auto& [number, known] : numbered_encodings) {
    if (ascii::lowered(known) == ascii::lowered(name)) return number;
  }
  return -1;
}

void split_options(Rows<std::string_view, std::optional<std::string_view>> rows, TextArray options) {
  for (uint32_t i = 0; i < options.size(); ++i) {
    if (options[i].is_null) throw SqlError(SqlState::NullValueNotAllowed, "an option must not be null");
    const std::string_view option = options.bytes_of(i);
    const size_t equals = option.find('=');
    rows.emit(option.substr(0, equals),
              equals == option.npos ? std::nullopt : std::optional(option.substr(equals + 1)));
  }
}

std::optional<bool> is_publishable(const Environment& environment, Oid relation) {
  const Inspector& inspector = environment.inspector();
  if (!place_relation(inspector, ObjectId{raw(relation)})) return std::nullopt;
  const TableRef table = inspector.catalog().get<TableDef>(ObjectId{raw(relation)});
  return table && table->source_view == ObjectId::None && !is_temporary_schema(inspector.catalog(), table->schema);
}

// Asks the binder, which alone knows what can be changed through a view. `statement` has a gap for the name.
bool can_change(const Environment& environment, Oid relation, std::string_view statement) {
  const BindContext context = environment.inspector().context();
  if (const TableRef table = context.catalog.get<TableDef>(ObjectId{raw(relation)}))
    return table->source_view == ObjectId::None;
  const ViewRef view = context.catalog.get<ViewDef>(ObjectId{raw(relation)});
  if (!view) return false;
  try {
    const std::string name = qualified_name(context.catalog, view->schema, view->name);
    ColumnTable columns;
    Binder(context.unrestricted(), columns)
        .bind_query(*parse(std::string(statement).replace(statement.find('*'), 1, name)).at(0).node);
    return true;
  } catch (const SqlError&) {
    return false;
  }
}

int32_t possible_changes(const Environment& environment, Oid relation, bool) {
  constexpr int32_t update_insert_delete = 4 | 8 | 16;
  return can_change(environment, relation, "DELETE FROM *") ? update_insert_delete : 0;
}

bool column_is_updatable(const Environment& environment, Oid relation, int16_t number, bool) {
  const std::vector<ColumnDef>* columns = columns_of(environment.inspector().catalog().find(ObjectId{raw(relation)}));
  return columns != nullptr && number > 0 && number <= std::ssize(*columns) &&
         can_change(environment, relation, "UPDATE * SET " + quoted_name((*columns)[number - 1].name) + " = DEFAULT");
}

// Subscripts of a name count its bytes from 0, and it is padded with zeros.
std::optional<int8_t> name_subscript(std::string_view name, int32_t index) {
  if (index < 0 || index > static_cast<int32_t>(max_name_bytes)) return std::nullopt;
  return index < std::ssize(name) ? name[index] : 0;
}

// For kinds of objects that are all built in.
std::optional<bool> built_in_is_visible(Oid id) {
  return raw(id) > 0 && raw(id) < 16384 ? std::optional(true) : std::nullopt;
}

// For kinds of objects that firn has none of, PostgreSQL's answer about an oid that it does not know.
template <class Result>
std::optional<Result> of_absent_object(Oid) {
  return std::nullopt;
}
void partition_ancestors(Rows<As<TypeId::RegClass, AnyElement>>, Oid) {}
std::string_view tablespace_location(Oid) { return ""; }

}  // namespace

void add_catalog_functions(Registry& registry) {
  registry.add<serial_sequence>("pg_get_serial_sequence");
  registry.add<last_sequence_value>("pg_sequence_last_value")
      .taking({TypeId::RegClass})
      .volatility(Volatility::Volatile);
  registry.add<sequence_row>("pg_sequence_state")
      .taking({TypeId::RegClass})
      .volatility(Volatility::Volatile)
      .columns({"last_value", "log_cnt", "is_called"});
  registry.add<own_temporary_schema>("pg_my_temp_schema");
  registry.add<is_other_temporary_schema>("pg_is_other_temp_schema");
  registry.add<encoding_name>("pg_encoding_to_char");
  registry.add<encoding_number>("pg_char_to_encoding").taking({TypeId::Name});
  registry.add<split_options>("pg_options_to_table").columns({"option_name", "option_value"});
  registry.add<is_publishable>("pg_relation_is_publishable").taking({TypeId::RegClass});
  registry.add<possible_changes>("pg_relation_is_updatable").taking({TypeId::RegClass, TypeId::Bool});
  registry.add<column_is_updatable>("pg_column_is_updatable").taking({TypeId::RegClass, TypeId::Int2, TypeId::Bool});
  registry.add<name_subscript>("name_subscript").taking({TypeId::Name, TypeId::Int4});
  registry.add<built_in_is_visible>("pg_collation_is_visible").alias("pg_operator_is_visible");
  registry.add<partition_ancestors>("pg_partition_ancestors").taking({TypeId::RegClass}).columns({"relid"});
  registry.add<tablespace_location>("pg_tablespace_location");
  for (const char* name : {"pg_get_partkeydef", "pg_get_partition_constraintdef", "pg_get_statisticsobjdef",
                           "pg_get_statisticsobjdef_columns"}) {
    registry.add<of_absent_object<std::string>>(name);
  }
  for (const char* name :
       {"pg_opclass_is_visible", "pg_opfamily_is_visible", "pg_conversion_is_visible", "pg_statistics_obj_is_visible",
        "pg_ts_config_is_visible", "pg_ts_dict_is_visible", "pg_ts_parser_is_visible", "pg_ts_template_is_visible"}) {
    registry.add<of_absent_object<bool>>(name);
  }
}

}  // namespace firn::sql

#include "sql/ddl/sequences.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/columns.hpp"
#include "sql/parser/options.hpp"

namespace firn::sql::ddl {

namespace {

struct Range {
  int64_t lowest;
  int64_t highest;
};

Range range_of(TypeId type) {
  if (type == TypeId::Int2) return {INT16_MIN, INT16_MAX};
  if (type == TypeId::Int4) return {INT32_MIN, INT32_MAX};
  if (type == TypeId::Int8) return {INT64_MIN, INT64_MAX};
  throw SqlError(SqlState::InvalidParameterValue, "sequence type must be smallint, integer, or bigint");
}

void check_within(std::string_view what, int64_t value, Range range) {
  if (value >= range.lowest && value <= range.highest) return;
  throw SqlError(SqlState::InvalidParameterValue, "{} ({}) is not between {} and {}", what, value, range.lowest,
                 range.highest);
}

// Applies the options of one statement to a sequence.
class SequenceEdit {
 public:
  SequenceEdit(Draft& draft, SequenceDef sequence, Nodes options)
      : draft_(draft),
        sequence_(std::move(sequence)),
        is_new_(sequence_.storage == StorageId::None),
        options_(distinct_options_of(options)) {}

  SequenceRef apply(std::optional<TypeId> type) && {
    if (const Option* as = find("as")) type = draft_.binder().resolve_type(*as->value->type_name).id;
    if (const Option* increment = find("increment")) sequence_.increment = increment->integer();
    if (sequence_.increment == 0) throw SqlError(SqlState::InvalidParameterValue, "INCREMENT must not be zero");
    if (const Option* cycle = find("cycle")) sequence_.cycle = cycle->boolean();
    // Values are handed out one by one, which is one of the outcomes that any cache size allows.
    if (const Option* cache = find("cache")) sequence_.cache = cache->integer();
    check_within("CACHE", sequence_.cache, {1, INT64_MAX});
    if (const Option* owner = find("owned_by")) set_owner(list_items(owner->value));
    set_bounds(type.value_or(sequence_.type));
    return store();
  }

 private:
  const Option* find(std::string_view name) const {
    const auto found = std::ranges::find(options_, name, &Option::name);
    return found == options_.end() ? nullptr : &*found;
  }

  void set_bound(std::string_view name, int64_t& bound, int64_t usual) const {
    const Option* option = find(name);
    if (option || is_new_) bound = option && option->value ? option->integer() : usual;
  }

  void set_bounds(TypeId type) {
    const Range before = range_of(sequence_.type);
    const Range limits = range_of(type);
    sequence_.type = type;
    if (sequence_.minimum == before.lowest) sequence_.minimum = limits.lowest;
    if (sequence_.maximum == before.highest) sequence_.maximum = limits.highest;
    const bool ascends = sequence_.increment > 0;
    set_bound("minvalue", sequence_.minimum, ascends ? 1 : limits.lowest);
    set_bound("maxvalue", sequence_.maximum, ascends ? limits.highest : -1);
    set_bound("start", sequence_.start, ascends ? sequence_.minimum : sequence_.maximum);
    check_within("MINVALUE", sequence_.minimum, limits);
    check_within("MAXVALUE", sequence_.maximum, limits);
    if (sequence_.minimum >= sequence_.maximum) {
      throw SqlError(SqlState::InvalidParameterValue, "MINVALUE ({}) must be less than MAXVALUE ({})",
                     sequence_.minimum, sequence_.maximum);
    }
    check_within("START value", sequence_.start, {sequence_.minimum, sequence_.maximum});
  }

  void set_owner(Nodes names) {
    const TableRef previous = draft_.catalog().get<TableDef>(sequence_.owner_table);
    if (previous && is_identity(previous->columns[sequence_.owner_column]))
      throw not_supported("changing the owner of an identity sequence");
    sequence_.owner_table = ObjectId::None;
    if (names.size() == 1) {
      if (string_of(names[0]) == "none") return;
      throw SqlError(SqlState::SyntaxError, "OWNED BY needs table.column or NONE");
    }
    const CatalogObject owner = *draft_.find_relation(draft_.qualified_name(names.first(names.size() - 1)));
    const auto* table = std::get_if<TableRef>(&owner);
    if (!table) throw SqlError(SqlState::WrongObjectType, "a sequence cannot be owned by {}", describe(owner));
    if ((*table)->schema != sequence_.schema) {
      throw SqlError(SqlState::ObjectNotInPrerequisiteState, "a sequence must be in the schema of its table");
    }
    sequence_.owner_table = (*table)->id;
    sequence_.owner_column = column_position(**table, string_of(names.back()));
  }

  SequenceRef store() {
    const Option* restart = find("restart");
    if (is_new_ || restart) sequence_.storage = draft_.new_storage();
    SequenceRef stored = draft_.put(sequence_);
    if (restart && restart->value) {
      check_within("RESTART value", restart->integer(), {sequence_.minimum, sequence_.maximum});
      draft_.follow_up_sql(fmt::format("SELECT pg_catalog.setval({}, '{}', false)",
                                       sequence_literal(draft_.catalog(), stored), restart->integer()));
    }
    return stored;
  }

  Draft& draft_;
  SequenceDef sequence_;
  bool is_new_;
  std::vector<Option> options_;
};

}  // namespace

std::string sequence_literal(const Catalog& catalog, const SequenceRef& sequence) {
  return quoted_literal(sql_name(catalog, sequence));
}

SequenceRef create_owned_sequence(Draft& draft, const TableDef& table, ColumnPosition column, Nodes options) {
  SequenceDef sequence{.id = draft.catalog().new_id(),
                       .schema = table.schema,
                       .owner_table = table.id,
                       .owner_column = column,
                       .unlogged = table.unlogged};
  sequence.name = generate_name(table.name, {&table.columns[column].name, 1}, "seq", [&](const std::string& name) {
    return draft.catalog().has_relation_named(table.schema, name);
  });
  for (const Option& option : options_of(options)) {
    if (option.name == "as" || option.name == "owned_by") throw option.unrecognized();
    if (option.name != "sequence_name") continue;
    sequence.name = draft.qualified_name(list_items(option.value)).name;
    draft.name_is_free(table.schema, sequence.name);
  }
  return SequenceEdit(draft, std::move(sequence), options).apply(table.columns[column].type.id);
}

void change_sequence(Draft& draft, const SequenceDef& sequence, Nodes options, std::optional<TypeId> type) {
  SequenceEdit(draft, sequence, options).apply(type);
}

std::vector<SequenceRef> owned_sequences(Draft& draft, ObjectId table, std::optional<ColumnPosition> column) {
  std::vector<SequenceRef> sequences = draft.all<SequenceDef>();
  std::erase_if(sequences, [&](const SequenceRef& sequence) {
    return sequence->owner_table != table || (column && sequence->owner_column != *column);
  });
  return sequences;
}

std::string create_sequence(Draft& draft, const PgQuery__CreateSeqStmt& statement) {
  if (const auto schema = draft.place_relation(*statement.sequence, statement.if_not_exists)) {
    const SequenceDef sequence{.id = draft.catalog().new_id(),
                               .schema = *schema,
                               .name = statement.sequence->relname,
                               .unlogged = *statement.sequence->relpersistence == 'u'};
    change_sequence(draft, sequence, FIRN_NODES(statement, options));
  }
  return "CREATE SEQUENCE";
}

std::string alter_sequence(Draft& draft, const PgQuery__AlterSeqStmt& statement) {
  if (const auto object =
          draft.find_relation(draft.binder().qualified_name(*statement.sequence), statement.missing_ok)) {
    const auto* sequence = std::get_if<SequenceRef>(&*object);
    if (!sequence) throw SqlError(SqlState::WrongObjectType, "\"{}\" is not a sequence", name_of(*object));
    change_sequence(draft, **sequence, FIRN_NODES(statement, options));
  }
  return "ALTER SEQUENCE";
}

}  // namespace firn::sql::ddl

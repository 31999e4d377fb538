#include <algorithm>

#include "sql/catalog/identifier.hpp"
#include "sql/ddl/types/stored_texts.hpp"
#include "sql/ddl/types/type_statements.hpp"

namespace firn::sql::ddl {

namespace {

// Each label that goes between two others halves their gap, so 47 fit wherever they are put.
constexpr int64_t label_gap = int64_t{1} << 47;

void check_label_size(std::string_view label) {
  if (label.size() <= max_name_bytes) return;
  throw SqlError(SqlState::InvalidName, "invalid enum label \"{}\"", label)
      .detail("A label has at most {} bytes.", max_name_bytes);
}

bool has_label(const TypeDef& type, std::string_view label) { return std::ranges::count(type.labels, label) > 0; }

SqlError duplicate_label(std::string_view label) {
  return {SqlState::DuplicateObject, "enum label \"{}\" already exists", label};
}

size_t position_of_label(const TypeDef& type, std::string_view label) {
  if (has_label(type, label)) return std::ranges::find(type.labels, label) - type.labels.begin();
  throw SqlError(SqlState::InvalidParameterValue, "\"{}\" is not an existing enum label", label);
}

// Nothing if there is no room.
std::optional<int64_t> key_at(std::span<const int64_t> keys, size_t position) {
  if (keys.empty()) return 0;
  if (position == 0)
    return keys.front() > INT64_MIN + label_gap ? std::optional(keys.front() - label_gap) : std::nullopt;
  const int64_t before = keys[position - 1];
  if (position == keys.size()) return before < INT64_MAX - label_gap ? std::optional(before + label_gap) : std::nullopt;
  return keys[position] - before > 1 ? std::optional(before + (keys[position] - before) / 2) : std::nullopt;
}

void insert_label(TypeDef& type, size_t position, std::string_view label) {
  const std::optional<int64_t> key = key_at(type.label_keys, position);
  if (!key) throw SqlError(SqlState::ProgramLimitExceeded, "enum {} has no room for a label in this place", type.name);
  type.labels.emplace(type.labels.begin() + static_cast<ptrdiff_t>(position), label);
  type.label_keys.insert(type.label_keys.begin() + static_cast<ptrdiff_t>(position), *key);
}

// The tree does not tell an absent label from an empty one, so the words of the statement have to.
bool has_word(const Draft& draft, std::string_view word) { return !draft.source().rest_after(word, 0).empty(); }

void rename_label(Draft& draft, TypeDef type, std::string_view old_label, std::string_view label) {
  const size_t position = position_of_label(type, old_label);
  if (has_label(type, label)) throw duplicate_label(label);
  type.labels[position] = label;
  const Catalog before = draft.catalog();
  follow_renamed_label(draft, before, draft.put(std::move(type))->id);
}

}  // namespace

std::string create_enum(Draft& draft, const PgQuery__CreateEnumStmt& statement) {
  TypeDef type = new_type(draft, draft.qualified_name(FIRN_NODES(statement, type_name)), TypeDef::Kind::Enum);
  std::set<std::string_view> seen;
  for (const std::string_view label : names_of(FIRN_NODES(statement, vals))) {
    check_label_size(label);
    if (!seen.insert(label).second)
      throw SqlError(SqlState::UniqueViolation, "enum label \"{}\" is given twice", label);
    insert_label(type, type.labels.size(), label);
  }
  draft.put(std::move(type));
  return "CREATE TYPE";
}

std::string alter_enum(Draft& draft, const PgQuery__AlterEnumStmt& statement) {
  TypeDef type = *find_defined_type(draft, draft.qualified_name(FIRN_NODES(statement, type_name)), TypeDef::Kind::Enum);
  check_label_size(statement.new_val);
  if (has_word(draft, "to")) {
    rename_label(draft, std::move(type), statement.old_val, statement.new_val);
  } else if (has_label(type, statement.new_val)) {
    draft.skip_or_throw(statement.skip_if_new_val_exists, duplicate_label(statement.new_val));
  } else {
    const bool is_placed = *statement.new_val_neighbor != '\0' || !statement.new_val_is_after ||
                           (has_label(type, "") && has_word(draft, "after"));
    insert_label(type,
                 is_placed ? position_of_label(type, statement.new_val_neighbor) + (statement.new_val_is_after ? 1 : 0)
                           : type.labels.size(),
                 statement.new_val);
    draft.put(std::move(type));
  }
  return "ALTER TYPE";
}

}  // namespace firn::sql::ddl

#include <algorithm>

#include "sql/parser/options.hpp"
#include "sql/utility/statements.hpp"

namespace firn::sql::utility {

namespace {

using Format = CopyOptions::Format;

SqlError conflict(std::string_view message, SqlState state = SqlState::FeatureNotSupported) {
  return {state, "COPY {}", message};
}

Format format_named(const std::string& name) {
  if (name == "text") return Format::Text;
  if (name == "csv") return Format::Csv;
  if (name == "binary") return Format::Binary;
  throw SqlError(SqlState::InvalidParameterValue, "COPY format \"{}\" is not recognized", name);
}

// Reads the options of one COPY into CopyOptions, with PostgreSQL's rules for which go together.
class OptionReader {
 public:
  OptionReader(const PgQuery__CopyStmt& copy, std::span<const OutputColumn> columns)
      : copy_(copy), columns_(columns), given_(distinct_options_of(FIRN_NODES(copy, options))) {}

  CopyOptions read() && {
    if (const auto format = take("format")) options_.format = format_named(format->text());
    if (const auto encoding = take("encoding")) options_.encoding = encoding->text();
    if (const auto freeze = take("freeze")) freeze->boolean();  // Bulk loads freeze what they can anyway.
    if (*copy_.filename) options_.file = copy_.filename;
    read_markers();
    read_header();
    options_.force_quote = column_flags("force_quote", !copy_.is_from);
    options_.force_not_null = column_flags("force_not_null", copy_.is_from);
    options_.force_null = column_flags("force_null", copy_.is_from);
    if (!given_.empty()) throw given_.front().unrecognized();
    check_markers();
    return std::move(options_);
  }

 private:
  bool is_csv() const { return options_.format == Format::Csv; }

  std::optional<Option> take(std::string_view name) {
    const auto found = std::ranges::find(given_, name, &Option::name);
    if (found == given_.end()) return std::nullopt;
    const Option option = *found;
    given_.erase(found);
    return option;
  }

  std::optional<Option> take_for_csv(std::string_view name) {
    const std::optional<Option> option = take(name);
    if (option && !is_csv()) throw conflict(std::string(name) + " is available only in CSV mode");
    return option;
  }

  static char character(const std::optional<Option>& option, char otherwise) {
    if (!option) return otherwise;
    const std::string text = option->text();
    if (text.size() != 1) throw conflict(std::string(option->name) + " must be a single one-byte character");
    return text[0];
  }

  void read_markers() {
    const std::optional<Option> delimiter = take("delimiter");
    const std::optional<Option> null = take("null");
    if (options_.format == Format::Binary && (delimiter || null)) {
      throw conflict("in BINARY mode takes no DELIMITER or NULL", SqlState::SyntaxError);
    }
    options_.delimiter = character(delimiter, is_csv() ? ',' : '\t');
    options_.null = null ? null->text() : is_csv() ? "" : "\\N";
    options_.quote = character(take_for_csv("quote"), '"');
    options_.escape = character(take_for_csv("escape"), options_.quote);
  }

  void read_header() {
    const std::optional<Option> header = take("header");
    if (!header) return;
    options_.header_match = header->value && to_lower(header->text()) == "match";
    if (const auto lines = header->value ? integer_of(header->value) : std::nullopt; lines > 1) {
      if (!copy_.is_from) throw conflict("TO cannot write a header of several lines");
      options_.header_lines = static_cast<uint32_t>(*lines);
    } else {
      options_.header_lines = options_.header_match || header->boolean() ? 1 : 0;
    }
    if (options_.header_match && !copy_.is_from) throw conflict("TO cannot use HEADER MATCH");
    if (options_.header_lines > 0 && options_.format == Format::Binary) throw conflict("in BINARY mode has no HEADER");
  }

  std::vector<bool> column_flags(std::string_view name, bool allowed) {
    const std::optional<Option> option = take_for_csv(name);
    std::vector<bool> flags(columns_.size(), option && FIRN_NODE_IS(option->value, A_STAR));
    if (!option) return flags;
    if (!allowed) throw conflict(std::string(name) + " is not available in this direction");
    for (std::string_view column : names_of(list_items(option->value))) {
      const auto found = std::ranges::find(columns_, column, &OutputColumn::name);
      if (found == columns_.end()) {
        throw SqlError(SqlState::InvalidColumnReference, "{} column \"{}\" is not referenced by COPY", name, column);
      }
      flags[found - columns_.begin()] = true;
    }
    return flags;
  }

  void check_markers() const {
    const auto holds = [](std::string_view text, char c) { return text.find(c) != std::string_view::npos; };
    const SqlState invalid = SqlState::InvalidParameterValue;
    if (holds("\r\n", options_.delimiter) || holds(options_.null, '\r') || holds(options_.null, '\n')) {
      throw conflict("delimiter and NULL marker cannot hold a line break", invalid);
    }
    // These would be read as part of a backslash sequence.
    if (!is_csv() && holds("\\.abcdefghijklmnopqrstuvwxyz0123456789", options_.delimiter)) {
      throw SqlError(invalid, "COPY delimiter cannot be \"{}\"", options_.delimiter);
    }
    if (is_csv() && options_.delimiter == options_.quote) throw conflict("delimiter and quote must differ", invalid);
    if (holds(options_.null, options_.delimiter)) throw conflict("delimiter must not appear in the NULL marker");
    if (is_csv() && holds(options_.null, options_.quote)) throw conflict("quote must not appear in the NULL marker");
  }

  const PgQuery__CopyStmt& copy_;
  std::span<const OutputColumn> columns_;
  std::vector<Option> given_;
  CopyOptions options_;
};

std::vector<ColumnPosition> copied_columns(const TableDef& table, Nodes listed) {
  const auto is_generated = [&](size_t i) { return table.columns[i].generation == ColumnDef::Generation::Stored; };
  std::vector<ColumnPosition> positions;
  for (size_t i = 0; listed.empty() && i < table.columns.size(); ++i) {
    if (!is_generated(i)) positions.push_back(i);
  }
  for (std::string_view name : names_of(listed)) {
    const ColumnPosition position = column_position(table, name);
    if (is_generated(position)) {
      throw SqlError(SqlState::InvalidColumnReference, "column \"{}\" is a generated column", name);
    }
    if (std::ranges::count(positions, position) > 0) {
      throw SqlError(SqlState::DuplicateColumn, "column \"{}\" specified more than once", name);
    }
    positions.push_back(position);
  }
  return positions;
}

statement::CopyFrom bind_copy_from(const PgQuery__CopyStmt& copy, Binder& binder) {
  const TableRef table = require_writable(binder.find_table(*copy.relation));
  const std::vector<ColumnPosition> positions = copied_columns(*table, FIRN_NODES(copy, attlist));
  Query rows;
  std::vector<ColumnId> row(table->columns.size());
  for (ColumnPosition position : positions) {
    const ColumnDef& column = table->columns[position];
    rows.columns.push_back(binder.columns().add(column.type.without_domain(), column.name));
    rows.outputs.push_back({column.name, column.type});
    row[position] = rows.columns.back();
  }
  rows.root = make_operator(FunctionScan{.source = FunctionScan::SuppliedRows::Batch, .columns = rows.columns});
  if (!is_absent(copy.where_clause)) {
    if (positions.size() < row.size()) throw not_supported("COPY FROM with both a column list and WHERE");
    const TableRow scope{*table, row};
    const Clause where{.name = "COPY FROM WHERE conditions", .subqueries = false};
    ExprPtr condition = binder.bind_expression(*copy.where_clause, where, &scope);
    rows.root = make_operator(Filter{binder.coerce(std::move(condition), {TypeId::Bool}, Coercion::Assignment)},
                              std::move(rows.root));
  }
  statement::CopyFrom result{.table_name = table->name, .columns = rows.outputs};
  result.options = OptionReader(copy, result.columns).read();
  result.query = binder.insert(table, positions, std::move(rows));
  result.query.root->as<Insert>()->is_batch = true;
  return result;
}

Query copied_rows(const PgQuery__CopyStmt& copy, Binder& binder) {
  if (!copy.relation) {
    if (FIRN_NODE_IS(copy.query, SELECT_STMT) && !Binder::is_query(*copy.query)) {
      throw not_supported("COPY (SELECT INTO)");
    }
    Query query = binder.bind_query(*copy.query);
    if (!query.returns_rows) throw conflict("query must have a RETURNING clause");
    return query;
  }
  const TableRef table = binder.find_table(*copy.relation);
  if (table->source_view != ObjectId::None) {
    throw SqlError(SqlState::WrongObjectType, "cannot copy from materialized view \"{}\"", table->name);
  }
  Query all = binder.scan(table);
  Query query{.root = std::move(all.root)};
  for (ColumnPosition position : copied_columns(*table, FIRN_NODES(copy, attlist))) {
    query.columns.push_back(all.columns[position]);
    query.outputs.push_back(all.outputs[position]);
  }
  return query;
}

}  // namespace

StatementBody bind_copy(const PgQuery__CopyStmt& copy, Binder& binder) {
  if (copy.is_program) throw not_supported("COPY with PROGRAM");
  if (copy.is_from) return bind_copy_from(copy, binder);
  statement::CopyTo result{copied_rows(copy, binder)};
  result.options = OptionReader(copy, result.query.outputs).read();
  return result;
}

}  // namespace firn::sql::utility

// A materialized view is a table together with a view that holds its query. So the query follows changes to the tables
// under it, and keeps them from being dropped, as any view's does.
#include <algorithm>

#include "sql/catalog/indexes.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/table_edit.hpp"
#include "sql/ddl/table/table_options.hpp"
#include "sql/ddl/views.hpp"

namespace firn::sql::ddl {

namespace {

std::string without_data_clause(std::string sql) {
  std::vector<Lexeme> lexemes = scan_lexemes(sql);
  lexemes.pop_back();
  const auto drop_last = [&](std::string_view word) {
    const bool is_last = !lexemes.empty() && lexemes.back().is(word);
    if (is_last) lexemes.pop_back();
    return is_last;
  };
  if (!drop_last("data")) return sql;
  drop_last("no");
  if (drop_last("with")) sql.resize(lexemes.back().end());
  return sql;
}

void populate(Draft& draft, const TableRef& table) {
  if (!table->populated) return;
  // Its query may call routines of its owner's, which must not get the privileges of whoever refreshes it.
  draft.outcome().follow_up_role = table->access.owner;
  const std::string source = sql_name(draft.catalog(), *draft.catalog().find(table->source_view));
  const StoredSql select = StoredSql::query("TABLE " + source);
  draft.follow_up([&](Binder& binder) { return insert_rows(binder, table, binder.bind_query(select.root())); });
}

}  // namespace

std::string create_materialized_view(Draft& draft, const PgQuery__CreateTableAsStmt& statement) {
  const PgQuery__IntoClause& into = *statement.into;
  ViewDef view = define_view(draft, *into.rel, FIRN_NODES(into, col_names), *statement.query,
                             without_data_clause(draft.source().rest_after("as", into.rel->location)));
  if (draft.is_temporary(view.schema)) throw not_supported("a materialized view of temporary objects");
  if (!draft.name_is_free(view.schema, view.name, statement.if_not_exists)) return "CREATE MATERIALIZED VIEW";

  TableEdit edit(draft, view.schema, view.name);
  view.id = draft.catalog().new_id();
  view.name = generate_name(view.name, {}, "(query)", [&](const std::string& name) {
    return draft.catalog().has_relation_named(view.schema, name);
  });
  TableDef& table = edit.table();
  table.columns = view.columns;
  table.source_view = view.id;
  table.populated = !into.skip_data;
  set_table_options(table, FIRN_NODES(into, options));
  draft.put(std::move(view));
  populate(draft, edit.finish());
  draft.outcome().tag_counts_rows = table.populated;
  return table.populated ? "SELECT" : "CREATE MATERIALIZED VIEW";
}

std::string refresh(Draft& draft, const PgQuery__RefreshMatViewStmt& statement) {
  TableDef table = *draft.binder().find_table(*statement.relation);
  if (table.source_view == ObjectId::None) {
    throw SqlError(SqlState::FeatureNotSupported, "\"{}\" is not a materialized view", table.name);
  }
  if (statement.concurrent && (statement.skip_data || !table.populated)) {
    throw SqlError(statement.skip_data ? SqlState::SyntaxError : SqlState::FeatureNotSupported,
                   "CONCURRENTLY cannot be used with a materialized view that has no data");
  }
  if (statement.concurrent && std::ranges::none_of(table.indexes, is_unique_key)) {
    throw SqlError(SqlState::ObjectNotInPrerequisiteState, "cannot refresh materialized view \"{}\" concurrently",
                   table.name)
        .hint("Create a unique index on its columns, without WHERE.");
  }
  renew_storage(draft, table);
  table.populated = !statement.skip_data;
  populate(draft, draft.put(std::move(table)));
  return "REFRESH MATERIALIZED VIEW";
}

}  // namespace firn::sql::ddl

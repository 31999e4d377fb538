#include "sql/ddl/views.hpp"

#include <algorithm>

#include "sql/catalog/identifier.hpp"
#include "sql/ddl/alter_relation.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/columns.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::ddl {

namespace {

bool depends_on(const Catalog& catalog, const ViewDef& view, ObjectId target) {
  std::set<ObjectId> seen;
  std::vector<ObjectId> pending = view.dependencies;
  while (!pending.empty()) {
    const ObjectId id = pending.back();
    pending.pop_back();
    const ViewRef next = seen.insert(id).second ? catalog.get<ViewDef>(id) : nullptr;
    if (next) pending.insert(pending.end(), next->dependencies.begin(), next->dependencies.end());
  }
  return seen.contains(target);
}

void check_replacement(const Catalog& catalog, const ViewDef& old_view, const ViewDef& view) {
  if (view.columns.size() < old_view.columns.size()) {
    throw SqlError(SqlState::InvalidTableDefinition, "cannot drop columns from view");
  }
  for (size_t i = 0; i < old_view.columns.size(); ++i) {
    const ColumnDef& column = old_view.columns[i];
    if (column.name != view.columns[i].name || column.type != view.columns[i].type) {
      throw SqlError(SqlState::InvalidTableDefinition, "cannot change the name or type of view column \"{}\"",
                     column.name);
    }
  }
  if (depends_on(catalog, view, old_view.id)) {
    throw SqlError(SqlState::InvalidObjectDefinition, "view \"{}\" would depend on itself", view.name);
  }
}

// For CREATE RECURSIVE VIEW the grammar builds a WITH clause that is nowhere in the text.
std::string query_text(const Draft& draft, const PgQuery__ViewStmt& statement) {
  std::string query = draft.source().rest_after("as", statement.view->location);
  if (statement.with_check_option != PG_QUERY__VIEW_CHECK_OPTION__NO_CHECK_OPTION) {
    const std::vector<Lexeme> lexemes = scan_lexemes(query);
    const auto with =
        std::find_if(lexemes.rbegin(), lexemes.rend(), [](const Lexeme& lexeme) { return lexeme.is("with"); });
    query.resize(std::next(with)->end());
  }
  const PgQuery__WithClause* with = statement.query->select_stmt->with_clause;
  if (!with || with->location >= 0) return query;
  std::vector<std::string> columns;
  for (std::string_view name : names_of(FIRN_NODES(statement, aliases))) columns.push_back(quoted_name(name));
  return fmt::format("WITH RECURSIVE {0} ({1}) AS ({2}) SELECT {1} FROM {0}", quoted_name(statement.view->relname),
                     joined(columns, ", "), query);
}

}  // namespace

ViewDef define_view(Draft& draft, const PgQuery__RangeVar& name, Nodes aliases, const Node& select, std::string sql) {
  if (!Binder::is_query(select)) throw not_supported("SELECT INTO in a view");
  for_each_node(select, [](const Node& node) {
    if (!FIRN_NODE_IS(&node, SELECT_STMT) && Binder::is_query(node)) throw not_supported("a view that changes data");
  });
  const Query query = draft.binder().bind_query(select);
  const BindContext& context = draft.context();
  const std::set<ObjectId>& used = draft.binder().used_objects();
  ViewDef view{.name = name.relname,
               .columns = columns_from_query(query, aliases),
               .sql = std::move(sql),
               .search_path = {context.search_path.begin(), context.search_path.end()},
               .dependencies = {used.begin(), used.end()}};
  const bool temporary = *name.relpersistence == 't' || std::ranges::any_of(used, [&](ObjectId id) {
    return draft.is_temporary(schema_of(*draft.catalog().find(id)));
  });
  view.schema = draft.creation_schema(draft.binder().qualified_name(name).schema, temporary);
  if (!draft.is_temporary(view.schema)) std::erase(view.search_path, context.temporary_schema);
  return view;
}

std::string create_view(Draft& draft, const PgQuery__ViewStmt& statement) {
  if (*statement.view->relpersistence == 'u') throw SqlError(SqlState::SyntaxError, "views cannot be unlogged");
  ViewDef view = define_view(draft, *statement.view, FIRN_NODES(statement, aliases), *statement.query,
                             query_text(draft, statement));
  set_view_options(view, FIRN_NODES(statement, options));
  if (statement.with_check_option != PG_QUERY__VIEW_CHECK_OPTION__NO_CHECK_OPTION) {
    const bool is_local = statement.with_check_option == PG_QUERY__VIEW_CHECK_OPTION__LOCAL_CHECK_OPTION;
    set_view_option(view, "check_option", is_local ? "local" : "cascaded");
  }
  const CatalogObject* existing =
      draft.catalog().find_relation({draft.catalog().get<SchemaDef>(view.schema)->name, view.name}, {});
  if (!existing || !statement.replace) {
    draft.name_is_free(view.schema, view.name);
    view.id = draft.catalog().new_id();
    draft.put(std::move(view));
    return "CREATE VIEW";
  }
  if (!std::holds_alternative<ViewRef>(*existing)) {
    throw SqlError(SqlState::WrongObjectType, "\"{}\" is not a view", view.name);
  }
  const ViewRef old_view = std::get<ViewRef>(*existing);
  check_replacement(draft.catalog(), *old_view, view);
  view.id = old_view->id;
  view.triggers = old_view->triggers;
  view.comment = old_view->comment;
  view.access = old_view->access;
  view.triggers = old_view->triggers;
  std::ranges::copy(old_view->columns, view.columns.begin());
  DependentViews dependents(draft, view.id);
  const ViewRef stored = draft.put(std::move(view));
  for (const ColumnDef& added : std::span(stored->columns).subspan(old_view->columns.size())) {
    dependents.column_was_added(added.name);
  }
  return "CREATE VIEW";
}

DependentViews::DependentViews(Draft& draft, ObjectId relation)
    : draft_(draft), before_(*draft.catalog().find(relation)) {
  for (const ViewRef& view : draft.all<ViewDef>()) {
    if (std::ranges::count(view->dependencies, relation) == 0) continue;
    Dependent& dependent = dependents_.emplace_back(Dependent{view, StoredSql::query(view->sql)});
    for (const Node* node : dependent.sql.find(PG_QUERY__NODE__NODE_RANGE_VAR)) {
      const CatalogObject* named =
          draft.catalog().find_relation(draft.binder().qualified_name(*node->range_var), view->search_path);
      if (named && id_of(*named) == relation) dependent.references.push_back(node->range_var);
    }
  }
}

bool DependentViews::may_notice(const Dependent& dependent, std::string_view column) {
  const auto renames_by_position = [](const PgQuery__RangeVar* name) { return name->alias && name->alias->n_colnames; };
  return dependent.sql.mentions(column) || dependent.sql.mentions("natural") ||
         !dependent.sql.find(PG_QUERY__NODE__NODE_A_STAR).empty() ||
         std::ranges::any_of(dependent.references, renames_by_position);
}

std::string DependentViews::projection(std::string_view column, std::string_view read_as) const {
  std::vector<std::string> items;
  for (const ColumnDef& old_column : *columns_of(&before_)) {
    if (old_column.name != column) {
      items.push_back(quoted_name(old_column.name));
    } else if (!read_as.empty()) {
      items.push_back(quoted_name(read_as) + " AS " + quoted_name(column));
    }
  }
  return fmt::format("(SELECT {} FROM {})", joined(items, ", "), sql_name(draft_.catalog(), before_));
}

std::optional<std::string> DependentViews::redirected(const Dependent& dependent, const std::string& item) const {
  for (const Node* cte : dependent.sql.find(PG_QUERY__NODE__NODE_COMMON_TABLE_EXPR)) {
    if (cte->common_table_expr->ctename == name_of(before_)) return std::nullopt;
  }
  StoredSql sql = dependent.sql;
  for (const PgQuery__RangeVar* reference : dependent.references) {
    sql.replace(reference->location, reference->alias ? item : item + " AS " + quoted_name(reference->relname));
  }
  for (const Node* node : sql.find(PG_QUERY__NODE__NODE_COLUMN_REF)) {
    const Names names = names_of(FIRN_NODES(*node->column_ref, fields));
    if (names.size() < 3 || names[names.size() - 2] != name_of(before_)) continue;
    sql.replace(location_of(node),
                quoted_name(name_of(before_)) + "." + (names.back() == "*" ? "*" : quoted_name(names.back())));
  }
  std::string text = sql.edited();
  BindContext context = draft_.context();
  context.search_path = dependent.view->search_path;
  ColumnTable columns;
  try {
    const Query query = Binder(context, columns).bind_query(StoredSql::query(text).root());
    if (std::ranges::equal(query.outputs, dependent.view->columns, {}, &OutputColumn::type, &ColumnDef::type)) {
      return text;
    }
  } catch (const SqlError&) {
    return std::nullopt;
  }
  return std::nullopt;
}

void DependentViews::redirect(const Dependent& dependent, const std::string& item) {
  const std::optional<std::string> text = redirected(dependent, item);
  if (!text) {
    throw not_supported(fmt::format("this change to {} under {}", describe(before_), describe(dependent.view)))
        .hint("Drop the view and create it again afterwards.");
  }
  draft_.change<ViewDef>(dependent.view->id, [&](ViewDef& view) { view.sql = *text; });
}

// A view may read a column and still bind without it, as through the `*` under a DISTINCT.
bool DependentViews::reads_column(const Dependent& dependent, std::string_view column) const {
  const std::vector<ColumnDef>& own = *columns_of(&before_);
  const size_t position = std::ranges::find(own, column, &ColumnDef::name) - own.begin();
  const auto renames_it = [&](const PgQuery__RangeVar* name) {
    return name->alias && name->alias->n_colnames > position;
  };
  if (std::ranges::any_of(dependent.references, renames_it)) return true;
  BindContext context = draft_.context();
  context.search_path = dependent.view->search_path;
  ColumnTable columns;
  const Query query = Binder(context, columns).bind_query(dependent.sql.root());
  ColumnSet used(query.columns);
  ColumnSet scanned;
  for_each_operator(*query.root, [&](const Operator& op) {
    used |= used_columns(op);
    const auto* scan = op.as<Scan>();
    if (scan && scan->table->id == id_of(before_)) scanned.add(scan->columns[position]);
  });
  return used.intersects(scanned);
}

std::vector<ViewRef> DependentViews::users_of(std::string_view column) const {
  std::vector<ViewRef> users;
  for (const Dependent& dependent : dependents_) {
    if (!may_notice(dependent, column)) continue;
    if (reads_column(dependent, column) || !redirected(dependent, projection(column))) users.push_back(dependent.view);
  }
  return users;
}

void DependentViews::relation_was_renamed() {
  const std::string name = sql_name(draft_.catalog(), *draft_.catalog().find(id_of(before_)));
  for (const Dependent& dependent : dependents_) redirect(dependent, name);
}

void DependentViews::column_was_added(std::string_view name) {
  for (const Dependent& dependent : dependents_) {
    if (may_notice(dependent, name)) redirect(dependent, projection());
  }
}

void DependentViews::column_was_renamed(std::string_view old_name, std::string_view new_name) {
  for (const Dependent& dependent : dependents_) {
    if (may_notice(dependent, old_name) || may_notice(dependent, new_name)) {
      redirect(dependent, projection(old_name, new_name));
    }
  }
}

}  // namespace firn::sql::ddl

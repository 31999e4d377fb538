#include "sql/ddl/types/stored_texts.hpp"

#include <algorithm>

#include "common/types/ascii.hpp"
#include "common/types/type_info.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/text/stored_sql.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::ddl {

namespace {

// A text with all that it takes to bind it.
struct StoredText {
  StoredSql parse() const { return row ? StoredSql::expression(sql) : StoredSql::query(sql); }

  std::string& sql;
  std::span<const std::string> search_path;
  const TableDef* row = nullptr;  // Null for a query.
  Type type = {TypeId::Unknown};  // What an expression is cast to.
};

// Returns whether it has changed the text.
using TextEdit = std::function<bool(const StoredText&)>;

bool edit_texts(const Draft&, ViewDef& view, const TextEdit& edit) { return edit({view.sql, view.search_path}); }

bool edit_texts(const Draft& draft, TableDef& table, const TextEdit& edit) {
  bool changed = false;
  for (std::string* sql : expressions_of(table)) {
    const auto column = std::ranges::find(table.columns, sql, [](ColumnDef& one) { return &one.default_sql; });
    const Type type = column != table.columns.end() ? column->type.without_domain() : Type{TypeId::Unknown};
    changed |= !sql->empty() && edit({*sql, draft.context().search_path, &table, type});
  }
  return changed;
}

bool edit_texts(const Draft& draft, TypeDef& domain, const TextEdit& edit) {
  const TableDef row = table_of_value(domain);
  const auto path = draft.context().search_path;
  bool changed = !domain.default_sql.empty() && edit({domain.default_sql, path, &row, domain.base.without_domain()});
  for (CheckDef& check : domain.checks) changed |= edit({check.sql, path, &row});
  return changed;
}

bool edit_texts(const Draft& draft, RoutineDef& routine, const TextEdit& edit) {
  const TableDef no_columns{};
  bool changed = false;
  for (RoutineDef::Parameter& parameter : routine.parameters) {
    const Type type{is_user_type(parameter.type.id) ? parameter.type.id : TypeId::Unknown};
    changed |=
        !parameter.default_sql.empty() && edit({parameter.default_sql, draft.context().search_path, &no_columns, type});
  }
  return changed;
}

template <class... Defs>
void edit_texts_of(Draft& draft, const TextEdit& edit) {
  const auto edit_each = [&](const auto& all) {
    for (const auto& shared : all) {
      if (auto def = *shared; edit_texts(draft, def, edit)) draft.put(std::move(def));
    }
  };
  (edit_each(draft.all<Defs>()), ...);
}

void edit_all_texts(Draft& draft, const TextEdit& edit) {
  edit_texts_of<ViewDef, TableDef, TypeDef, RoutineDef>(draft, edit);
}

// Spares most texts from being parsed.
bool may_mention(std::string_view sql, std::string_view name) {
  return ascii::lowered(sql).find(ascii::lowered(name.substr(0, name.find('"')))) != std::string::npos;
}

std::vector<const PgQuery__TypeName*> references_to(const StoredSql& sql, ObjectId type, const Draft& draft,
                                                    const Catalog& catalog, std::span<const std::string> search_path) {
  std::vector<const PgQuery__TypeName*> found;
  for_each_node(sql.root(), [&](const Node& node) {
    const PgQuery__TypeName* written = FIRN_NODE_IS(&node, TYPE_CAST)    ? node.type_cast->type_name
                                       : FIRN_NODE_IS(&node, COLUMN_DEF) ? node.column_def->type_name
                                                                         : nullptr;
    if (written == nullptr) return;
    const QualifiedName name = draft.qualified_name(FIRN_NODES(*written, names));
    if (name.schema.empty() && find_type(name.name) != nullptr) return;
    const CatalogObject* object = catalog.find_type(name, search_path);
    if (object != nullptr && id_of(*object) == type) found.push_back(written);
  });
  return found;
}

void collect_constants(const Expr& root, std::vector<Expr>& constants) {
  sql::for_each_node(root, [&](const Expr& expr) {
    if (expr.as<Constant>() && expr.as<Constant>()->literal_offset >= 0) constants.push_back(expr);
  });
}

// The constants that the text's literals become under this catalog. Nothing if it does not bind.
std::optional<std::vector<Expr>> bound_literals(const Draft& draft, const Catalog& catalog, const StoredText& text) {
  const StoredSql sql = text.parse();
  const BindContext& own = draft.context();
  const BindContext context{catalog, own.system_views, text.search_path, own.database_name, own.format};
  ColumnTable columns;
  Binder binder(context, columns);
  binder.track_literals(sql.source());
  std::vector<Expr> constants;
  try {
    if (text.row != nullptr) {
      const Node& node = *sql.root().select_stmt->target_list[0]->res_target->val;
      collect_constants(
          *binder.coerce(bind_over_table(binder, *text.row, node, clause::check), text.type, Coercion::Assignment),
          constants);
    } else {
      for_each_operator(*binder.bind_query(sql.root()).root, [&](const Operator& op) {
        for_each_expr(op, [&](const ExprPtr& expr) { collect_constants(*expr, constants); });
      });
    }
  } catch (const SqlError&) {
    return std::nullopt;
  }
  return constants;
}

}  // namespace

TableDef table_of_value(const TypeDef& domain) { return {.columns = {{"value", domain.base}}}; }

bool casts_to(const Draft& draft, std::string_view expression, ObjectId type) {
  const BindContext& context = draft.context();
  return !expression.empty() &&
         !references_to(StoredSql::expression(expression), type, draft, context.catalog, context.search_path).empty();
}

void follow_renamed_type(Draft& draft, const Catalog& before, const CatalogObject& type) {
  edit_all_texts(draft, [&](const StoredText& text) {
    if (!may_mention(text.sql, name_of(*before.find(id_of(type))))) return false;
    StoredSql sql = text.parse();
    const auto references = references_to(sql, id_of(type), draft, before, text.search_path);
    for (const PgQuery__TypeName* name : references) sql.replace(name->location, sql_name(draft.catalog(), type));
    text.sql = sql.edited();
    return !references.empty();
  });
}

void follow_renamed_label(Draft& draft, const Catalog& before, ObjectId type) {
  const CatalogTypes renamed(draft.catalog(), {});
  FormatSettings format = draft.context().format;
  format.user_types = &renamed;
  edit_all_texts(draft, [&](const StoredText& text) {
    StoredSql sql = text.parse();
    for (const Expr& literal : bound_literals(draft, before, text).value_or(std::vector<Expr>())) {
      if (!contains_type(before, literal.type, type)) continue;
      std::string printed;
      append_text(literal.type.id, literal.as<Constant>()->value.datum, format, printed);
      sql.replace(literal.as<Constant>()->literal_offset, quoted_literal(printed));
    }
    return std::exchange(text.sql, sql.edited()) != text.sql;
  });
  require_texts_to_survive(draft, before);
}

void require_texts_to_survive(Draft& draft, const Catalog& before) {
  const auto binds = [&](const Catalog& catalog, const StoredText& text) {
    return bound_literals(draft, catalog, text).has_value();
  };
  edit_all_texts(draft, [&](const StoredText& text) {
    if (binds(draft.catalog(), text) || !binds(before, text)) return false;
    throw not_supported("changing a part of a type that a view, default or constraint relies on")
        .detail("The text is: {}", text.sql);
  });
}

}  // namespace firn::sql::ddl

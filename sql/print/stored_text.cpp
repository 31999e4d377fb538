#include "sql/print/stored_text.hpp"

#include "common/error.hpp"
#include "common/function_ref.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/inspect/names.hpp"
#include "sql/parser/parser.hpp"
#include "sql/print/printer.hpp"

namespace firn::sql {
namespace {

struct Printing {
  Printing(const BindContext& shown, std::span<const std::string> search_path, bool pretty)
      : stored(with_path(shown.unrestricted(), search_path)),
        binder(stored, columns),
        source{stored, shown, binder, trace, pretty} {
    binder.set_trace(&trace);
  }

  static BindContext with_path(BindContext context, std::span<const std::string> search_path) {
    context.search_path = search_path;
    return context;
  }

  BindContext stored;
  ColumnTable columns;
  BindTrace trace;
  Binder binder;
  printing::PrintSource source;
};

std::string or_as_stored(std::string_view sql, FunctionRef<std::string()> print) {
  try {
    return printing::Printer::finish(print());
  } catch (const SqlError&) {
    return std::string(sql);
  }
}

std::string print_over_columns(Printing& printing, const StoredExpression& expression) {
  return or_as_stored(expression.sql, [&] {
    const ParsedStatement parsed = parse(fmt::format("SELECT ({}\n)", expression.sql)).at(0);
    const Node* node = parsed.node->select_stmt->target_list[0]->res_target->val;
    const TableDef table{.columns = {expression.columns.begin(), expression.columns.end()}};
    std::vector<ColumnId> columns;
    for (const ColumnDef& column : table.columns) columns.push_back(printing.columns.add(column.type, column.name));
    const TableRow row{table, columns};
    const ExprPtr value = printing.binder.bind_expression(*node, clause::expression, &row);
    if (const std::optional<Type> type = type_with_id(printing.stored.catalog, expression.type)) {
      printing.binder.try_coerce(value, {type->id}, Coercion::Assignment);
    }
    return printing::Printer(printing.source).uncast(node);
  });
}

}  // namespace

std::string print_query(const BindContext& context, const ViewDef& view, bool pretty) {
  return or_as_stored(' ' + view.sql, [&] {
    Printing printing(context, view.search_path, pretty);
    const ParsedStatement parsed = parse(view.sql).at(0);
    printing.binder.bind_query(*parsed.node);
    return printing::Printer(printing.source).query(*parsed.node->select_stmt, view.columns);
  });
}

std::string print_expression(const BindContext& context, const StoredExpression& expression, bool pretty) {
  Printing printing(context, context.search_path, pretty);
  return print_over_columns(printing, expression);
}

std::string print_domain_check(const BindContext& context, const TypeDef& domain, std::string_view sql, bool pretty) {
  Printing printing(context, context.search_path, pretty);
  printing.source.is_of_domain = true;
  const ColumnDef value{"value", domain.base};
  return print_over_columns(printing, {sql, std::span(&value, 1)});
}

std::string print_trigger_condition(const BindContext& context, const CatalogObject& relation, std::string_view sql,
                                    bool pretty) {
  return or_as_stored(sql, [&] {
    Printing printing(context, context.search_path, pretty);
    const std::string table = qualified_name(context.catalog, schema_of(relation), name_of(relation));
    const ParsedStatement parsed = parse(fmt::format("SELECT FROM {0} old, {0} new WHERE ({1}\n)", table, sql)).at(0);
    printing.binder.bind_query(*parsed.node);
    return printing::Printer(printing.source).condition(*parsed.node->select_stmt);
  });
}

}  // namespace firn::sql

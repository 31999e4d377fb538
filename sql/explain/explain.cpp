#include "sql/explain/explain.hpp"

#include <fmt/core.h>

#include "common/overloaded.hpp"
#include "sql/catalog/indexes.hpp"
#include "sql/catalog/system_view.hpp"
#include "sql/explain/expr_printer.hpp"

namespace firn::sql {
namespace {

void append_item(std::string& list, std::string_view item, std::string_view separator = ", ") {
  list.append(list.empty() ? "" : separator).append(item);
}

// Each call returns an operator's heading and adds its details.
class Describer {
 public:
  Describer(ExprPrinter& printer, PlanReport::Details& details) : printer_(printer), details_(details) {}

  std::string operator()(const Scan& scan) {
    const std::string& name = scan.table->name;
    const std::string target = scan.alias.empty() || scan.alias == name ? name : name + " " + scan.alias;
    std::string restrictions;
    for (const Restriction& restriction : scan.restrictions)
      append_item(restrictions, print(scan, restriction), " AND ");
    detail("Restriction", restrictions);
    if (!scan.index) return "Scan on " + target;
    if (scan.index->index == IndexAccess::row_ids) {
      detail("TID Cond", "ctid = " + printer_.print(scan.index->prefix));
      return "Tid Scan on " + target;
    }
    detail("Index Cond", print(*scan.table, *scan.index));
    return fmt::format("Index Scan{} using {} on {}", scan.index->backward ? " Backward" : "",
                       scan.table->indexes[scan.index->index].name, target);
  }
  std::string operator()(const Values& values) { return values.columns.empty() ? "Result" : "Values"; }
  std::string operator()(const FunctionScan& scan) {
    detail("Arguments", printer_.print(scan.arguments));
    return std::visit(Overloaded{[](FunctionScan::SuppliedRows) { return std::string("Supplied Rows"); },
                                 [](const FunctionScan::CachedRows&) { return std::string("Cached Rows"); },
                                 [](const LateStatementRef&) { return std::string("Statement"); },
                                 [](const auto& source) { return fmt::format("Function Scan on {}", source->name); }},
                      scan.source);
  }
  std::string operator()(const Filter& filter) {
    detail("Condition", filter.condition);
    return "Filter";
  }
  std::string operator()(const Map& map) {
    for (const auto& [column, expr] : map.definitions) detail(printer_.print(column), expr);
    return "Map";
  }
  std::string operator()(const Join& join) {
    constexpr std::string_view kinds[] = {"", "Left ", "Full ", "Semi ", "Anti ", "Single ", "Mark "};
    std::string keys;
    for (const Join::Key& key : join.keys) {
      const std::string_view symbol = key.nulls_equal ? " IS NOT DISTINCT FROM " : " = ";
      append_item(keys, printer_.print(std::vector{key.left, key.right}, symbol), " AND ");
    }
    detail(join.null_aware ? "Null-Aware Key" : "Keys", keys);
    detail("Condition", join.condition);
    detail("Mark", join.mark_test);
    if (join.method == Join::Method::NestedLoop) return fmt::format("Nested Loop {}Join", kinds[raw(join.kind)]);
    return fmt::format("Hash {}Join, building {}", kinds[raw(join.kind)],
                       join.method == Join::Method::HashLeft ? "left" : "right");
  }
  std::string operator()(const Aggregate& aggregate) {
    detail("Group Key", printer_.print(aggregate.keys));
    detail("Carried", printer_.print(aggregate.carried));
    std::string terms;
    for (const AggregateTerm& term : aggregate.terms) {
      append_item(terms, fmt::format("{}({}{})", term.function->name, term.distinct ? "DISTINCT " : "",
                                     term.arguments.empty() ? "*" : printer_.print(term.arguments)));
      if (term.filter) terms += " FILTER " + printer_.print(term.filter);
    }
    detail("Terms", terms);
    return "Aggregate";
  }
  std::string operator()(const Window& window) {
    detail("Partition Key", printer_.print(window.partition));
    detail("Sort Key", print(window.order));
    std::string terms;
    for (const Window::Term& term : window.terms) {
      append_item(terms, fmt::format("{}({})", term.function->name, printer_.print(term.arguments)));
    }
    detail("Terms", terms);
    return "Window";
  }
  std::string operator()(const Sort& sort) {
    detail("Sort Key", print(sort.keys));
    detail("Distinct On", print(std::span(sort.keys).first(sort.distinct_keys)));
    detail("Top", sort.top);
    if (sort.is_ordered_by_first_key) detail("Presorted Key", print(std::span(sort.keys).first(1)));
    return "Sort";
  }
  std::string operator()(const Limit& limit) {
    detail("Count", limit.count);
    detail("Offset", limit.offset);
    return "Limit";
  }
  std::string operator()(const UnionAll&) { return "Union All"; }
  std::string operator()(const Spool& spool) { return fmt::format("Spool {}", raw(spool.id)); }
  std::string operator()(const SpoolScan& scan) { return fmt::format("Scan on spool {}", raw(scan.id)); }
  std::string operator()(const RecursiveUnion& recursion) {
    return fmt::format("Recursive Union{} into spool {}", recursion.distinct ? "" : " All", raw(recursion.id));
  }
  std::string operator()(const LockRows& lock) { return "Lock Rows of " + lock.table->name; }
  std::string operator()(const Insert& insert) {
    if (insert.on_conflict) detail("On Conflict", insert.on_conflict->update ? "update" : "do nothing");
    return "Insert on " + insert.table->name;
  }
  std::string operator()(const Update& update) {
    for (const auto& [column, value] : update.assignments) detail("Set " + update.table->columns[column].name, value);
    return "Update on " + update.table->name;
  }
  std::string operator()(const Delete& removal) { return "Delete on " + removal.table->name; }

 private:
  void detail(std::string_view label, std::string_view text) {
    if (!text.empty()) details_.emplace_back(label, text);
  }
  void detail(std::string_view label, const ExprPtr& expr) {
    if (expr) detail(label, printer_.print(expr));
  }

  std::string print(std::span<const SortKey> keys) const {
    std::string text;
    for (const SortKey& key : keys) {
      append_item(text, printer_.print(key.column) + (key.descending ? " DESC" : ""));
      if (key.nulls_first != key.descending) text += key.nulls_first ? " NULLS FIRST" : " NULLS LAST";
    }
    return text;
  }

  std::string print(const Scan& scan, const Restriction& restriction) {
    const std::string& name = scan.table->columns[restriction.column].name;
    const std::string operands = printer_.print(restriction.operands);
    if (restriction.kind == Restriction::Kind::IsNull) return name + " IS NULL";
    if (restriction.kind == Restriction::Kind::IsNotNull) return name + " IS NOT NULL";
    if (restriction.kind == Restriction::Kind::In) return fmt::format("{} IN ({})", name, operands);
    return fmt::format("{} {} {}", name, symbol_of(restriction.comparison), operands);
  }

  std::string print(const TableDef& table, const IndexAccess& access) {
    std::string text;
    const auto add = [&](size_t part, std::string_view symbol, const ExprPtr& operand) {
      const std::string& name = key_text(table, table.indexes[access.index], part);
      append_item(text, fmt::format("{} {} {}", name, symbol, printer_.print(operand)), " AND ");
    };
    for (size_t i = 0; i < access.prefix.size(); ++i) add(i, "=", access.prefix[i]);
    if (access.lower) add(access.prefix.size(), access.lower_inclusive ? ">=" : ">", access.lower);
    if (access.upper) add(access.prefix.size(), access.upper_inclusive ? "<=" : "<", access.upper);
    return text;
  }

  ExprPrinter& printer_;
  PlanReport::Details& details_;
};

struct PlanDescriber {
  PlanReport::Node describe(const Operator& op) {
    PlanReport::Node node;
    node.heading = std::visit(Describer(exprs, node.details), op.node);
    if (costs) node.estimated_rows = op.estimated_rows;
    if (add_actuals) add_actuals(op, node);
    const std::vector<ExprPrinter::SubPlan> subplans = exprs.take_subplans();
    for (const OperatorPtr& input : op.inputs) node.children.push_back(describe(*input));
    for (const auto& [number, plan] : subplans) node.children.emplace_back(describe(*plan)).subplan = number;
    return node;
  }

  ExprPrinter exprs;
  bool costs;
  const AddActuals& add_actuals;
};

}  // namespace

PlanReport explain(const Query& query, const ColumnTable& columns, bool costs, const AddActuals& add_actuals,
                   const FormatSettings& format) {
  uint32_t row_bytes = 0;
  for (const OutputColumn& output : query.outputs) row_bytes += width_bytes(physical_of(output.type));
  return {PlanDescriber{ExprPrinter(columns, format), costs, add_actuals}.describe(*query.root),
          costs ? std::optional(query.estimated_cost) : std::nullopt, row_bytes};
}

}  // namespace firn::sql

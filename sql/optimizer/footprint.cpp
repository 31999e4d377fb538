#include "sql/optimizer/footprint.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "sql/optimizer/expressions/terms.hpp"
#include "sql/plan/fields.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql {
namespace {

class FootprintBuilder {
 public:
  FootprintBuilder(const CalleeFootprint& callee, std::unordered_set<VariableIndex> assigned)
      : callee_(callee), assigned_(std::move(assigned)) {}

  void add(const Operator& op) {
    for (const OperatorPtr& input : op.inputs) add(*input);
    note_sources(op);
    for_each_expr(op, [&](const ExprPtr& expr) { add(*expr); });
    if (const auto* scan = op.as<Scan>()) add_scan(*scan);
    if (const auto* scan = op.as<FunctionScan>()) add_function_scan(*scan);
    if (const auto* lock = op.as<LockRows>()) use(lock->table, true);
    if (const Modification* modification = modification_of(op)) add_modification(*modification);
    if (const auto* update = op.as<Update>()) add_assignments(*update->table, update->assignments);
    if (const auto* insert = op.as<Insert>(); insert && insert->table->partition_key) {
      bind_column(insert->values[*insert->table->partition_key]);
      if (insert->on_conflict) add_assignments(*insert->table, insert->on_conflict->assignments);
    }
  }

  void add(const Expr& root) {
    for_each_node(root, [&](const Expr& expr) {
      if (const auto* subquery = expr.as<Subquery>()) add(*subquery->plan);
      if (const auto* call = expr.as<RoutineCall>()) add_call(call->routine, expr.arguments);
      if (const Function* function = function_of(expr)) add_function(*function);
    });
  }

  Footprint finish() { return std::move(footprint_); }

 private:
  void note_sources(const Operator& op) {
    if (const auto* map = op.as<Map>()) {
      for (const auto& [column, expr] : map->definitions) sources_[column] = {expr};
    } else if (const auto* values = op.as<Values>()) {
      for (const auto& row : values->rows) {
        for (size_t i = 0; i < row.size(); ++i) sources_[values->columns[i]].push_back(row[i]);
      }
    }
  }

  void add_scan(const Scan& scan) {
    use(scan.table, false);
    const std::optional<ColumnPosition> key = scan.table->partition_key;
    if (!key) return;
    if (scan.index && scan.index->index == IndexAccess::row_ids) {
      footprint_.unknown_keys = true;
      return;
    }
    const std::vector<ExprPtr> values = values_of(scan, *key);
    for (const ExprPtr& value : values) bind(value);
    if (values.empty()) {
      footprint_.all_partitions = true;
    } else {
      sources_[scan.columns[*key]] = values;
    }
  }

  // Empty if the scan does not confine the column to a list of values.
  static std::vector<ExprPtr> values_of(const Scan& scan, ColumnPosition column) {
    for (size_t i = 0; scan.index && i < scan.index->prefix.size(); ++i) {
      if (scan.table->indexes[scan.index->index].columns[i] == column) return {scan.index->prefix[i]};
    }
    for (const Restriction& restriction : scan.restrictions) {
      const bool equals = restriction.kind == Restriction::Kind::Compare && restriction.comparison == Comparison::Equal;
      if (restriction.column == column && (equals || restriction.kind == Restriction::Kind::In))
        return restriction.operands;
    }
    return {};
  }

  void add_modification(const Modification& node) {
    footprint_.writes = true;
    if (!node.is_instead) use(node.table, true);
    if (!node.table->triggers.empty()) add_unknown_work();
  }

  void add_unknown_work() { footprint_.calls_volatile = footprint_.unknown_keys = true; }

  void add_function_scan(const FunctionScan& scan) {
    if (std::holds_alternative<LateStatementRef>(scan.source)) add_unknown_work();
    if (const auto* routine = std::get_if<RoutineRef>(&scan.source)) add_call(*routine, scan.arguments);
    if (const auto* function = std::get_if<const Function*>(&scan.source)) add_function(**function);
  }

  void add_function(const Function& function) {
    footprint_.calls_volatile |= function.volatility == Volatility::Volatile;
  }

  void add_assignments(const TableDef& table, const std::vector<Assignment>& assignments) {
    for (const Assignment& assignment : assignments) {
      if (assignment.column == table.partition_key) bind(assignment.value);
    }
  }

  void add_call(const RoutineRef& routine, const std::vector<ExprPtr>& arguments) {
    footprint_.calls_volatile = true;
    const Footprint* inner = callee_ ? callee_(routine) : nullptr;
    footprint_.unknown_keys |= !inner || inner->unknown_keys;
    if (!inner) return;
    footprint_.writes |= inner->writes;
    footprint_.unsettles_callers |= inner->unsettles_callers;
    footprint_.all_partitions |= inner->all_partitions;
    for (const auto& [table, write] : inner->tables) use(table, write);
    for (const ExprPtr& key : inner->partition_keys) {
      // Any other variable that is never assigned is NULL, and selects no row.
      const auto* parameter = key->as<Parameter>();
      if (!parameter || parameter->index < arguments.size()) bind(parameter ? arguments[parameter->index] : key);
    }
  }

  void use(const TableRef& table, bool write) {
    footprint_.writes |= write;
    for (TableUse& known : footprint_.tables) {
      if (known.table->id != table->id) continue;
      known.write |= write;
      return;
    }
    footprint_.tables.push_back({table, write});
  }

  void bind(const ExprPtr& value) {
    if (value->as<Cast>() && is_integer(value->type.id) && is_integer(value->arguments[0]->type.id)) {
      return bind(value->arguments[0]);
    }
    if (const auto* column = value->as<ColumnRef>()) return bind_column(column->id);
    const auto* parameter = value->as<Parameter>();
    const bool known = parameter ? !assigned_.contains(parameter->index) : value->as<Constant>() != nullptr;
    if (known && footprint_.partition_keys.size() < max_keys) {
      add_distinct(footprint_.partition_keys, value);
    } else {
      footprint_.unknown_keys = true;
    }
  }

  void bind_column(ColumnId column) {
    const auto found = sources_.find(column);
    if (found == sources_.end()) {
      footprint_.unknown_keys = true;
      return;
    }
    for (const ExprPtr& source : found->second) bind(source);
  }

  // So many keys reach most partitions anyway, and the engine hashes each for every run.
  static constexpr size_t max_keys = 64;

  const CalleeFootprint& callee_;
  std::unordered_set<VariableIndex> assigned_;
  std::unordered_map<ColumnId, std::vector<ExprPtr>> sources_;  // All the values that a column can take.
  Footprint footprint_;
};

}  // namespace

Footprint footprint_of(const Query& query, const CalleeFootprint& callee) {
  FootprintBuilder builder(callee, {});
  builder.add(*query.root);
  return builder.finish();
}

Footprint footprint_of(const Routine& routine, const CalleeFootprint& callee) {
  std::unordered_set<VariableIndex> assigned;
  visit_steps(routine.body, {.assign = [&](VariableIndex variable) { assigned.insert(variable); }});
  FootprintBuilder builder(callee, std::move(assigned));
  visit_steps(routine.body, {.expr = [&](const ExprPtr& expr) { builder.add(*expr); },
                             .query = [&](const Query& query) { builder.add(*query.root); }});
  return builder.finish();
}

}  // namespace firn::sql

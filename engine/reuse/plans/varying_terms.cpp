#include "engine/reuse/plans/varying_terms.hpp"

#include <algorithm>
#include <map>

#include "engine/reuse/plans/repeatability.hpp"
#include "sql/optimizer/expressions/terms.hpp"
#include "storage/table/table.hpp"

namespace firn::engine::reuse {
namespace {

using TermsByColumn = std::map<sql::ColumnId, sql::Terms>;

// A deferred term sees other rows than it would have, so it must be one that cannot fail.
void add_plain_tests(const sql::Operator& tree, TermsByColumn& found) {
  if (const auto* filter = tree.as<sql::Filter>()) {
    for (const sql::ExprPtr& term : sql::terms_of(filter->condition)) {
      const sql::ColumnSet used = sql::used_columns(*term);
      if (used.size() == 1 && sql::cannot_fail(*term)) found[*used.begin()].push_back(term);
    }
  }
  for (size_t input = 0; input < tree.inputs.size(); ++input) {
    if (is_linear_in(tree, input)) add_plain_tests(*tree.inputs[input], found);
  }
}

// Nothing unless it is a column of a table that can be grouped by without loss.
std::optional<double> distinct_values(const Candidate& exact, sql::ColumnId column, const storage::Reader& reader) {
  for (size_t input = 0; input < exact.inputs.size(); ++input) {
    const sql::Scan& scan = *exact.scans[input]->as<sql::Scan>();
    const size_t position = std::ranges::find(scan.columns, column) - scan.columns.begin();
    if (position == scan.columns.size() || !sql::equality_is_identity(scan.table->columns[position].type)) continue;
    const auto statistics = exact.inputs[input].table->statistics(reader);
    if (position < statistics->distinct_values.size()) return std::max(1.0, statistics->distinct_values[position]);
  }
  return std::nullopt;
}

bool varies(const Candidate& exact, sql::ColumnId column, const sql::Terms& terms, Ledger& ledger) {
  Naming& naming = exact.partial->naming;
  std::string subject = exact.context + naming.name(column);
  for (const std::string& name : exact.partial->signature.columns) subject += name;
  std::string constants;
  for (const sql::ExprPtr& term : terms) constants += naming.name(*term);
  return ledger[std::hash<std::string>{}(subject)].varies(std::hash<std::string>{}(constants));
}

}  // namespace

std::vector<sql::ExprPtr> find_varying_terms(const Candidate& exact, const Surroundings& surroundings) {
  // With more groups than this, reading them would save little.
  constexpr double least_rows_per_group = 8;
  TermsByColumn tests;
  add_plain_tests(*exact.op->inputs[0], tests);
  double most_groups = 0;
  for (const TableInput& input : exact.inputs)
    most_groups = std::max(most_groups, static_cast<double>(input.table->approximate_rows()) / least_rows_per_group);

  // With one varying term left in it, an entry would still serve a single instance. Whether the columns make too many
  // groups together is for admission to estimate: joined ones do not multiply.
  sql::Terms deferred;
  bool can_defer_all = true;
  for (const auto& [column, terms] : tests) {
    if (!varies(exact, column, terms, surroundings.ledger)) continue;
    const std::optional<double> values = distinct_values(exact, column, surroundings.reader);
    can_defer_all = can_defer_all && values && *values <= most_groups;
    sql::append(deferred, terms);
  }
  return can_defer_all ? deferred : sql::Terms();
}

}  // namespace firn::engine::reuse

#include "engine/reuse/plans/candidates.hpp"

#include <algorithm>

#include "engine/reuse/plans/repeatability.hpp"
#include "engine/reuse/plans/varying_terms.hpp"
#include "sql/optimizer/expressions/terms.hpp"
#include "storage/store.hpp"
#include "storage/table/table.hpp"

namespace firn::engine::reuse {
namespace {

using Kind = Candidate::Kind;

const sql::Operator& below_maps_and_filters(const sql::Operator& op) {
  return op.as<sql::Map>() != nullptr || op.as<sql::Filter>() != nullptr ? below_maps_and_filters(*op.inputs[0]) : op;
}

// What a join or a sort would store: a filtered table, or all of a set of inner joins, whose order is still open.
bool has_matches_to_keep(const sql::Operator& op, const sql::Operator& parent) {
  const auto* join = parent.as<sql::Join>();
  const sql::Operator& source = below_maps_and_filters(op);
  if (source.as<sql::Join>() != nullptr)
    return join != nullptr ? join->kind != sql::Join::Kind::Inner : parent.as<sql::Sort>() != nullptr;
  return source.as<sql::Scan>() != nullptr && op.as<sql::Filter>() != nullptr &&
         (join != nullptr || parent.as<sql::Sort>() != nullptr);
}

class Finder {
 public:
  Finder(sql::ColumnTable& columns, const Surroundings& surroundings)
      : columns_(columns), surroundings_(surroundings) {}

  std::optional<Candidate> verbatim(Kind kind, const sql::Operator& op, std::vector<sql::ColumnId> columns) {
    if (columns.empty() || !is_repeatable(op)) return std::nullopt;
    Naming naming;
    Candidate candidate{kind, &op, place_, std::move(columns)};
    std::string name = surroundings_.settings + naming.name_tree(op);
    for (const sql::ColumnId column : candidate.columns) ByteWriter(name).put_string(naming.name(column));
    candidate.key = digest_of(name);
    link(candidate, naming);
    return candidate.inputs.empty() ? std::nullopt : std::optional(std::move(candidate));
  }

  void visit(const sql::Operator& op, const sql::Operator* parent, sql::ColumnSet needed, std::vector<Opening>& found) {
    ++place_;
    std::optional<Opening> opening;
    if (op.as<sql::Aggregate>() != nullptr) {
      opening = open_aggregate(op, needed);
    } else if (parent != nullptr && has_matches_to_keep(op, *parent)) {
      opening = open_matches(op, needed);
    }
    std::vector<Opening>& inner = opening ? found.emplace_back(std::move(*opening)).inner : found;
    needed |= sql::used_columns(op);
    if (op.as<sql::Join>() != nullptr) needed |= sql::free_columns(*op.inputs[1]);
    for (const sql::OperatorPtr& input : op.inputs) visit(*input, &op, needed, inner);
  }

 private:
  std::optional<Opening> open_aggregate(const sql::Operator& op, const sql::ColumnSet& needed) {
    if (!is_repeatable(op)) return std::nullopt;
    const sql::Aggregate& aggregate = *op.as<sql::Aggregate>();
    const sql::Operator& input = *op.inputs[0];
    std::optional<Candidate> exact;
    if (has_one_answer(input, columns_))
      exact = maintained(Kind::Groups, op, split_aggregate(aggregate, input, {}, columns_));
    if (!exact) exact = verbatim(Kind::Rows, op, (sql::output_columns(op) & needed).to_vector());
    if (!exact) return std::nullopt;

    Opening opening{std::move(*exact)};
    const sql::Terms varying = opening.exact.partial ? find_varying_terms(opening.exact, surroundings_) : sql::Terms();
    if (!varying.empty())
      opening.wide = maintained(Kind::WideGroups, op, split_aggregate(aggregate, input, varying, columns_));
    return opening;
  }

  std::optional<Opening> open_matches(const sql::Operator& op, sql::ColumnSet needed) {
    if (!is_repeatable(op) || !has_one_answer(op, columns_)) return std::nullopt;
    // With the columns that are compared at hand, a narrower range can be served too.
    const sql::ColumnSet outputs = sql::output_columns(op);
    const auto* filter = op.as<sql::Filter>();
    for (const sql::ExprPtr& term : sql::terms_of(filter != nullptr ? filter->condition : nullptr)) {
      const std::optional<sql::ColumnTest> test = sql::column_test(*term, outputs);
      if (test && sql::equality_is_identity(columns_.type(test->column))) needed.add(test->column);
    }
    std::optional<Candidate> matches = maintained(Kind::Matches, op, count_rows(op, outputs & needed, columns_));
    return matches ? std::optional(Opening{std::move(*matches)}) : std::nullopt;
  }

  std::optional<Candidate> maintained(Kind kind, const sql::Operator& op, std::unique_ptr<PartialAggregate> partial) {
    if (!partial) return std::nullopt;
    Candidate candidate{kind, &op, place_, partial->columns};
    link(candidate, partial->naming);
    if (std::ranges::none_of(candidate.inputs, &TableInput::is_linear)) return std::nullopt;
    candidate.context = surroundings_.settings + partial->joins;
    for (const TableInput& input : candidate.inputs) ByteWriter(candidate.context).put(input.table->id());
    candidate.family = digest_of(candidate.context).low;
    // Tables in subqueries are listed in the order of the conditions, which the signature leaves open.
    std::string name = candidate.context;
    for (const TableInput& input : candidate.inputs) put_span(name, bytes_of(input.columns));
    candidate.key = digest_of(name + partial->signature.encode());
    candidate.partial = std::move(partial);
    return candidate;
  }

  void link(Candidate& candidate, const Naming& naming) const {
    for (const auto& [op, is_linear] : naming.scans()) {
      const sql::Scan& scan = *op->as<sql::Scan>();
      TableInput input{surroundings_.tables.find_table(scan.table->storage), {}, is_linear};
      if (!input.table) throw storage::Retry{storage::Retry::Reason::StaleSchema};
      for (size_t position = 0; position < scan.columns.size(); ++position) {
        if (naming.is_used(scan.columns[position])) input.columns.push_back(static_cast<ColumnPosition>(position));
      }
      if (std::ranges::count(candidate.inputs, input.table, &TableInput::table) == 0)
        candidate.tables += (candidate.inputs.empty() ? "" : ", ") + scan.table->name;
      candidate.inputs.push_back(std::move(input));
      candidate.scans.push_back(op);
    }
  }

  sql::ColumnTable& columns_;
  const Surroundings& surroundings_;
  uint32_t place_ = 0;
};

}  // namespace

std::string_view name_of(Candidate::Kind kind) {
  constexpr std::string_view names[] = {"result", "rows", "groups", "wide groups", "matches"};
  return names[raw(kind)];
}

std::vector<Opening> find_openings(const sql::Query& query, sql::ColumnTable& columns,
                                   const Surroundings& surroundings) {
  Finder finder(columns, surroundings);
  std::vector<Opening> found;
  if (std::optional<Candidate> result = finder.verbatim(Kind::Result, *query.root, query.columns))
    found.push_back({std::move(*result)});
  finder.visit(*query.root, nullptr, sql::ColumnSet(query.columns), found.empty() ? found : found.back().inner);
  return found;
}

}  // namespace firn::engine::reuse

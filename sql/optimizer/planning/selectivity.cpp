// The Estimator's selectivities: measured on a sample where possible, else guessed from distinct values and shape.
#include <algorithm>

#include "sql/optimizer/planning/estimator.hpp"
#include "sql/optimizer/planning/value_list.hpp"

namespace firn::sql {
namespace {

constexpr double equality_guess = 0.005;
constexpr double closed_range_guess = 0.005;
constexpr double open_range_guess = 1.0 / 3;
constexpr double pattern_guess = 0.05;
constexpr double is_null_guess = 0.1;
constexpr double other_guess = 0.5;

// The parts of a composite or unique key are rarely skewed, and lookups by them have to be planned quickly.
bool is_key_part(const Source& source, ColumnId column) {
  return std::ranges::any_of(source.table->indexes, [&](const IndexDef& index) {
    const auto parts = std::span(index.columns).subspan(index.unique ? 0 : 1);
    return std::ranges::any_of(
        parts, [&](ColumnPosition at) { return at < source.columns.size() && source.columns[at] == column; });
  });
}

}  // namespace

std::vector<Estimator::Group> Estimator::group_terms(const Terms& terms, const ColumnSet& own) {
  std::vector<Group> groups;
  for (const ExprPtr& term : terms) {
    const ColumnSet used = used_columns(*term) & own;
    const std::optional<ColumnId> column = used.size() == 1 ? std::optional(*used.begin()) : std::nullopt;
    const auto group = column ? std::ranges::find(groups, column, &Group::column) : groups.end();
    group == groups.end() ? groups.push_back({column, {term}}) : group->terms.push_back(term);
  }
  return groups;
}

double Estimator::selectivity(const Terms& terms, const ColumnSet& own) {
  double fraction = 1;
  for (const Group& group : group_terms(terms, own)) fraction *= selectivity(group, own);
  return fraction;
}

double Estimator::selectivity(const Group& group, const ColumnSet& own) {
  if (!group.column) return measure(group.terms, guess(*group.terms[0], own));
  const auto equality = std::ranges::find_if(
      group.terms, [&](const ExprPtr& term) { return is_equality(*term) && column_test(*term, own); });
  if (equality == group.terms.end()) return measure(group.terms, guess_for_column(group.terms, *group.column));
  const Source* source = column(*group.column).source;
  const double uniform = guess(**equality, own);
  return source && is_key_part(*source, *group.column) ? uniform : measure({*equality}, uniform);
}

// Null unless the terms use columns of one Scan and no others.
const Source* Estimator::source_of(const Terms& terms) {
  const Source* source = nullptr;
  for (ColumnId id : used_columns(*make_and(terms))) {
    const ColumnEstimate& estimate = column(id);
    if (!estimate.source || estimate.derived || (source && source != estimate.source)) return nullptr;
    source = estimate.source;
  }
  return source;
}

double Estimator::measure(const Terms& terms, double guess) {
  const Source* source = source_of(terms);
  const std::optional<size_t> matches = source ? sampler_.count(*source, terms) : std::nullopt;
  if (!matches) return guess;
  const auto sampled = static_cast<double>(source->statistics->sample.size());
  const auto count = static_cast<double>(*matches);
  // One or two matches are as likely luck, unless the sample is the whole table.
  if (count > 2 || sampled >= source->rows) return std::max(count, 0.5) / sampled;
  return std::min(guess, (count + 0.5) / sampled);
}

double Estimator::guess_for_column(const Terms& terms, ColumnId id) {
  ExprPtr lower;
  ExprPtr upper;
  double fraction = 1;
  for (const ExprPtr& term : terms) {
    const std::optional<ColumnTest> test = column_test(*term, {id});
    if (!test || test->comparison <= Comparison::NotEqual) {
      fraction *= guess(*term, {id});
    } else {
      (test->comparison >= Comparison::Greater ? lower : upper) = test->operand;
    }
  }
  if (!lower || !upper) return lower || upper ? fraction * open_range_guess : fraction;
  const std::optional<int64_t> first = typical_integer(lower);
  const std::optional<int64_t> last = typical_integer(upper);
  if (!first || !last || column(id).distinct == 0) return fraction * closed_range_guess;
  const double width = std::max(1.0, static_cast<double>(*last) - static_cast<double>(*first) + 1);
  return fraction * std::min(1.0, width / column(id).distinct);
}

double Estimator::guess(const Expr& term, const ColumnSet& own) {
  if (term.as<Constant>()) return is_true(term) ? 1 : 0;
  if (!used_columns(term).intersects(own)) return 1;
  if (term.as<And>()) return selectivity(term.arguments, own);
  if (term.as<Or>()) {
    double missed = 1;
    for (const ExprPtr& arm : term.arguments) missed *= 1 - selectivity(terms_of(arm), own);
    return 1 - missed;
  }
  if (term.as<Not>()) return 1 - guess(*term.arguments[0], own);
  if (term.as<IsNull>()) return is_null_guess;
  if (is_list(term)) return std::min(1.0, guess_equality(term, own) * list_length(term));
  if (const auto* compare = term.as<Compare>()) {
    // Of two columns, either is as likely to be the greater.
    const bool two_columns = term.arguments[0]->as<ColumnRef>() && term.arguments[1]->as<ColumnRef>();
    if (compare->comparison > Comparison::NotEqual) return two_columns ? other_guess : open_range_guess;
    return compare->comparison == Comparison::Equal ? guess_equality(term, own)
                                                    : std::max(other_guess, 1 - guess_equality(term, own));
  }
  return intrinsic_of(term) == Intrinsic::Like ? pattern_guess : other_guess;
}

double Estimator::guess_equality(const Expr& term, const ColumnSet& own) {
  double values = 0;
  for (const ExprPtr& side : std::span(term.arguments).first(2)) {
    if (!used_columns(*side).intersects(own)) continue;
    const std::optional<ColumnId> id = column_of(*side);
    values = std::max(values, id ? column(*id).distinct : std::min(domain(*side), 1 / equality_guess));
  }
  return values >= 1 ? 1 / values : equality_guess;
}

}  // namespace firn::sql

#include "sql/parser/nesting.hpp"

#include <algorithm>
#include <vector>

#include "common/error.hpp"
#include "sql/parser/tokens.hpp"

namespace firn::sql {
namespace {

// The tokens between a pair of brackets, or between CASE and END. They are items that the grammar keeps in flat lists;
// within an item, each operator or keyword may add a level.
struct Group {
  bool is_case = false;
  bool in_between = false;  // The next AND belongs to BETWEEN.
  int chained = 0;          // Joins and set operations, which nest across items.
  int operators = 0;        // In the current item.
  int deepest_child = 0;    // In the current item.
  int deepest_item = 0;

  void end_item() {
    deepest_item = std::max(deepest_item, operators + deepest_child);
    operators = deepest_child = 0;
  }
  int depth() const { return chained + std::max(deepest_item, operators + deepest_child); }
};

class DepthEstimate {
 public:
  void add(PgQuery__Token token) {
    Group& group = groups_.back();
    switch (token) {
      case PG_QUERY__TOKEN__ASCII_40:
      case PG_QUERY__TOKEN__ASCII_91:
      case PG_QUERY__TOKEN__CASE:
        groups_.push_back({.is_case = token == PG_QUERY__TOKEN__CASE});
        break;
      case PG_QUERY__TOKEN__ASCII_41:
      case PG_QUERY__TOKEN__ASCII_93:
        while (groups_.back().is_case) close();  // CASE as a column's label.
        close();
        break;
      case PG_QUERY__TOKEN__END_P:
        if (group.is_case) close();
        break;
      case PG_QUERY__TOKEN__ASCII_59:
        group = {.is_case = group.is_case};
        break;
      case PG_QUERY__TOKEN__UNION:
      case PG_QUERY__TOKEN__INTERSECT:
      case PG_QUERY__TOKEN__EXCEPT:
      case PG_QUERY__TOKEN__JOIN:
        ++group.chained;
        group.end_item();
        break;
      default:
        add_to_item(group, token);
    }
  }

  bool too_deep() const { return std::ssize(groups_) + groups_.back().depth() > max_nesting; }

 private:
  static void add_to_item(Group& group, PgQuery__Token token) {
    switch (token) {
      case PG_QUERY__TOKEN__AND:
        if (!std::exchange(group.in_between, false)) group.end_item();
        break;
      case PG_QUERY__TOKEN__ASCII_44:
      case PG_QUERY__TOKEN__OR:
      case PG_QUERY__TOKEN__WHEN:
        group.end_item();
        break;
      case PG_QUERY__TOKEN__IDENT:
      case PG_QUERY__TOKEN__ICONST:
      case PG_QUERY__TOKEN__FCONST:
      case PG_QUERY__TOKEN__SCONST:
      case PG_QUERY__TOKEN__PARAM:
      case PG_QUERY__TOKEN__ASCII_46:
        break;
      default:
        group.in_between |= token == PG_QUERY__TOKEN__BETWEEN;
        ++group.operators;
    }
  }

  void close() {
    if (groups_.size() == 1) return;
    int depth = groups_.back().depth() + 1;
    groups_.pop_back();
    groups_.back().deepest_child = std::max(groups_.back().deepest_child, depth);
  }

  std::vector<Group> groups_{1};
};

}  // namespace

void check_nesting(std::string_view text) {
  if (text.size() <= max_nesting) return;
  DepthEstimate estimate;
  bool after_dot = false;
  for (const Token& token : scan_tokens(text)) {
    estimate.add(after_dot ? PG_QUERY__TOKEN__IDENT : token.kind);
    after_dot = token.kind == PG_QUERY__TOKEN__ASCII_46;
    if (estimate.too_deep()) {
      throw SqlError(SqlState::StatementTooComplex, "statement is nested more than {} levels deep", max_nesting)
          .at(token.start);
    }
  }
}

}  // namespace firn::sql

// A view is stored as text, but has to keep the meaning that it had when it was made. So before a relation changes its
// name or columns, DependentViews notes where views name it; afterwards it replaces those names, where it matters, with
// an item of FROM that still looks like the old relation.
#pragma once

#include "sql/ddl/draft.hpp"
#include "sql/ddl/text/stored_sql.hpp"

namespace firn::sql::ddl {

// All of a new view but its id. `sql` is the text of `select`.
ViewDef define_view(Draft& draft, const PgQuery__RangeVar& name, Nodes aliases, const Node& select, std::string sql);

class DependentViews {
 public:
  DependentViews(Draft& draft, ObjectId relation);

  // Before the change: the views that cannot do without the column.
  std::vector<ViewRef> users_of(std::string_view column) const;

  // After the change. Each throws 0A000 if a view cannot be kept as it was.
  void relation_was_renamed();
  void column_was_added(std::string_view name);
  void column_was_renamed(std::string_view old_name, std::string_view new_name);

 private:
  struct Dependent {
    ViewRef view;
    StoredSql sql;
    std::vector<const PgQuery__RangeVar*> references;
  };

  static bool may_notice(const Dependent& dependent, std::string_view column);
  bool reads_column(const Dependent& dependent, std::string_view column) const;
  // A subquery with the old columns. One of them may be read under another name, or be left out if that is empty.
  std::string projection(std::string_view column = {}, std::string_view read_as = {}) const;
  // The view's text with `item` in place of the relation, if that yields the view's columns.
  std::optional<std::string> redirected(const Dependent& dependent, const std::string& item) const;
  void redirect(const Dependent& dependent, const std::string& item);

  Draft& draft_;
  CatalogObject before_;
  std::vector<Dependent> dependents_;
};

}  // namespace firn::sql::ddl

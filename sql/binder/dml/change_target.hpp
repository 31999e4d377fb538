// What INSERT, UPDATE or DELETE names: a table, or a view whose rows are each one row of a table. The statement changes
// the table, and sees its rows through the views in between.
#pragma once

#include <optional>
#include <vector>

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

class ChangeTarget {
 public:
  // What to do about a row of the table that a view's WHERE rejects.
  enum class Hidden : uint8_t { Show, Skip, ApplyCheckOption, RefuseAsConflict };

  explicit ChangeTarget(TableRef table) : table_(std::move(table)) {}
  // Throws 55000 for a view that is not that simple.
  ChangeTarget(State& state, const PgQuery__RangeVar& name, bool TriggerDef::* event);

  const TableRef& table() const { return table_; }
  // The view whose INSTEAD OF triggers make the change, if there is one. table() then stands for it.
  const ViewRef& instead() const { return instead_; }
  bool is_view() const { return !layers_.empty(); }
  const std::vector<ColumnDef>& named_columns() const { return is_view() ? layers_[0].view->columns : table_->columns; }

  // Where one of named_columns() is stored. Both throw 0A000 if a view computes it, and the second 42703 too.
  ColumnPosition position_of(size_t named) const;
  ColumnPosition find_column(std::string_view name, int32_t location) const;
  // The table's column, with the default of the outermost view that has one.
  const ColumnDef& column(ColumnPosition position) const { return (is_view() ? columns_ : table_->columns)[position]; }

  // Turns a range of the table's rows, which `plan` yields, into one of the named relation.
  void present(State& state, Range& range, const PgQuery__Alias* alias, OperatorPtr& plan, Hidden hidden) const;

 private:
  // One SELECT between the named view and the table.
  struct Layer {
    ViewRef view;
    ParsedStatement text;
    const PgQuery__SelectStmt* select;
    bool is_outermost;  // Of its view.
    bool is_checked;
  };
  struct Projection {
    std::vector<NamedExpr> columns;
    ExprPtr condition;
  };

  const CatalogObject& add_layers(State& state, const ViewRef& view, bool& cascades);
  void trace_columns(State& state);
  static Projection project(State& state, const Layer& layer, std::span<const Field> below);

  TableRef table_;
  ViewRef instead_;
  std::vector<Layer> layers_;  // The outermost first.
  std::vector<std::optional<ColumnPosition>> positions_;
  std::vector<ColumnDef> columns_;
  ObjectId unreadable_ = ObjectId::None;  // A relation under a view that the view's owner may not read.
};

}  // namespace firn::sql::binding

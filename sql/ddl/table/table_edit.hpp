// A table that is being made or altered. A TableDef's stored shape never changes under one StorageId, so finish() works
// out whether the rows have to be copied into new storage, and otherwise which constraints to check against them.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

class TableEdit {
 public:
  // A new table without columns.
  TableEdit(Draft& draft, ObjectId schema, std::string name);
  TableEdit(Draft& draft, TableRef existing);

  Draft& draft() { return draft_; }
  TableDef& table() { return table_; }
  // Null for a new table.
  const TableRef& original() const { return original_; }

  // Puts the table, as it is so far, into the catalog.
  TableRef publish() { return draft_.put(table_); }
  // Takes over what was changed in the catalog since.
  void reload() { table_ = *draft_.catalog().get<TableDef>(table_.id); }

  // Existing rows get the default that the last column has now.
  void column_was_added();
  void column_was_dropped(ColumnPosition position);
  // `conversion` is over the original columns. Without one, values are cast.
  void column_was_retyped(ColumnPosition position, const Node* conversion);
  void hidden_columns_changed() { columns_changed_ = true; }
  // Has the rows copied in the order of these columns.
  void sort_rows(std::vector<IndexDef::Key> keys) { order_ = std::move(keys); }
  // Has existing rows checked against the CHECK or foreign key of this name.
  void validate(std::string constraint) { validate_reference(table_.id, std::move(constraint)); }
  // The same for another table's foreign key to this one.
  void validate_reference(ObjectId child, std::string key) { to_validate_.emplace(child, std::move(key)); }

  TableRef finish();

 private:
  // Where a column's values come from in a rewrite.
  struct Source {
    std::optional<ColumnPosition> original;
    ColumnDef added;
    const Node* conversion = nullptr;
    bool was_retyped = false;
  };

  Query copy_rows(Binder& binder, const TableRef& target) const;
  void update_row_type();
  void validate_rows();
  void reject_rows(const std::function<ExprPtr(Binder&, const TableRow&)>& is_bad, const SqlError& error);

  Draft& draft_;
  TableRef original_;
  TableDef table_;
  std::vector<Source> sources_;
  bool columns_changed_ = false;
  std::vector<IndexDef::Key> order_;
  std::set<std::pair<ObjectId, std::string>> to_validate_;
};

// Inserts rows that have all the columns of the table.
Query insert_rows(Binder& binder, const TableRef& table, Query rows);

// Gives the table and its indexes new, empty storage.
void renew_storage(Draft& draft, TableDef& table);

}  // namespace firn::sql::ddl

// A Naming gives canonical names to one repeatable plan and to expressions over it. Names are bytes, not for reading.
// They do not depend on column ids or aliases, and where they are equal the values are.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "sql/plan/column_set.hpp"
#include "sql/plan/query.hpp"

namespace firn::engine::reuse {

class Naming {
 public:
  struct TableScan {
    const sql::Operator* op;
    bool is_linear;
  };

  // Names everything in it.
  std::string name_tree(const sql::Operator& tree);
  // Leaves out the maps, filters and join conditions that could as well be applied at the top, so that plans which
  // differ only in those have one name. Their terms are listed in conditions().
  std::string name_joins(const sql::Operator& tree);

  // Of the columns of a tree that has been named.
  std::string name(const sql::Expr& expr);
  const std::string& name(sql::ColumnId column);

  const std::vector<sql::ExprPtr>& conditions() const { return conditions_; }
  // In the order of their names.
  const std::vector<TableScan>& scans() const { return scans_; }
  // Whether any name so far depends on it.
  bool is_used(sql::ColumnId column) const { return used_.contains(column); }

 private:
  class Fields;

  void define(sql::ColumnId column);

  std::unordered_map<sql::ColumnId, std::string> columns_;
  std::vector<sql::SpoolId> spools_;
  uint32_t defined_ = 0;
  sql::ColumnSet used_;
  std::vector<TableScan> scans_;
  std::vector<sql::ExprPtr> conditions_;
};

}  // namespace firn::engine::reuse

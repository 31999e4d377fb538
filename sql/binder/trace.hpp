// What the binder made of the nodes of a parse tree, for printing that tree with its names and types spelled out.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "sql/binder/binder.hpp"

namespace firn::sql {

struct BindTrace {
  struct Range {
    std::string name;
    std::vector<std::pair<std::string, ColumnId>> fields;
  };

  std::unordered_map<const Node*, ExprPtr> expressions;             // Before any coercion.
  std::unordered_map<ExprPtr, ExprPtr> coercions;                   // What the first one turned each into.
  std::unordered_map<const Node*, std::vector<NamedExpr>> targets;  // What each item of a select list stands for.
  std::unordered_map<const Node*, Range> ranges;                    // The last one that each item of FROM added.
};

}  // namespace firn::sql

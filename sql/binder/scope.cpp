#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

std::string Scope::describe(ColumnId column) const {
  for (const Range& range : ranges) {
    for (const Field& field : range.fields) {
      if (field.column == column) return range.name.empty() ? field.name : range.name + '.' + field.name;
    }
  }
  return state.columns.name(column);
}

}  // namespace firn::sql::binding

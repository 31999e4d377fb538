#include "sql/binder/scope.hpp"

#include <algorithm>

namespace firn::sql::binding {

bool Scope::is_input(ColumnId column) const {
  return (raw(column) < end_of_input && defines(column)) ||
         std::ranges::count(row_markers, column, &RowMarker::column) > 0;
}

std::string Scope::describe(ColumnId column) const {
  for (const Range& range : ranges) {
    for (const auto* fields : {&range.fields, &range.hidden_fields}) {
      const auto field = std::ranges::find(*fields, column, &Field::column);
      if (field != fields->end()) return range.name.empty() ? field->name : range.name + '.' + field->name;
    }
  }
  return state.columns.name(column);
}

}  // namespace firn::sql::binding

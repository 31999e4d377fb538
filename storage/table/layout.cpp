#include "storage/table/layout.hpp"

#include <algorithm>

namespace firn::storage {

Layout::Layout(const TableSchema& schema, uint32_t chunk_rows) : chunk_rows(chunk_rows) {
  std::vector<uint16_t> group_names;
  for (ColumnPosition position = 0; position < schema.columns.size(); ++position) {
    const Type type = schema.columns[position];
    const Physical physical = physical_of(type);
    size_t group = position;
    if (position < schema.column_groups.size()) {
      group = std::ranges::find(group_names, schema.column_groups[position]) - group_names.begin();
      if (group == group_names.size()) group_names.push_back(schema.column_groups[position]);
    }
    if (group >= group_bytes.size()) {
      group = group_bytes.size();
      group_bytes.push_back(0);
      group_columns.emplace_back();
    }
    group_columns[group].push_back(position);
    const auto scale = static_cast<uint8_t>(physical == Physical::Decimal ? type.scale() : 0);
    columns.push_back({type, physical, scale, static_cast<uint16_t>(group), group_bytes[group]});
    group_bytes[group] += width_bytes(physical);
    if (physical == Physical::Varlen) varlen_columns.push_back(position);
  }
}

bool is_identical(const ColumnLayout& column, const Value& left, const Value& right) {
  if (left.is_null || right.is_null) return left.is_null == right.is_null;
  switch (column.physical) {
    case Physical::Decimal:
    case Physical::Wide:
      return left.datum.low == right.datum.low && left.datum.high == right.datum.high;
    case Physical::Varlen:
      return Text::view_of(left.datum) == Text::view_of(right.datum);
    default:
      return left.datum.low == right.datum.low;
  }
}

}  // namespace firn::storage

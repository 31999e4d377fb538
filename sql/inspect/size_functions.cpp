// How much memory relations and databases take.
#include <algorithm>
#include <cmath>

#include "common/types/ascii.hpp"
#include "common/types/type_info.hpp"
#include "sql/functions/registry.hpp"
#include "sql/inspect/inspector.hpp"
#include "sql/inspect/names.hpp"
#include "sql/inspect/parts.hpp"

namespace firn::sql {
namespace {

constexpr std::string_view size_units[] = {"bytes", "kB", "MB", "GB", "TB", "PB"};

template <bool of_itself, bool of_indexes>
std::optional<int64_t> relation_size(const Environment& environment, Oid relation) {
  const Inspector& inspector = environment.inspector();
  const ObjectId id{raw(relation)};
  if (!place_relation(inspector, id)) return std::nullopt;
  if (const Part* part = inspector.parts().find(id)) {
    return of_itself ? inspector.size_bytes(*part->table(), part->as<IndexDef>()) : 0;
  }
  const TableRef table = inspector.catalog().get<TableDef>(id);
  if (!table) return 0;
  uint64_t total_bytes = of_itself ? inspector.size_bytes(*table, nullptr) : 0;
  for (const IndexDef& index : table->indexes) total_bytes += of_indexes ? inspector.size_bytes(*table, &index) : 0;
  return total_bytes;
}

std::optional<int64_t> fork_size(const Environment& environment, Oid relation, std::string_view fork) {
  if (fork == "main") return relation_size<true, false>(environment, relation);
  if (fork == "fsm" || fork == "vm" || fork == "init") return 0;
  throw SqlError(SqlState::InvalidParameterValue, "invalid fork name");
}

int64_t named_database_size(const Environment& environment, std::string_view name) {
  if (const auto size = environment.inspector().database_size_bytes(name)) return static_cast<int64_t>(*size);
  throw SqlError(SqlState::InvalidCatalogName, "database \"{}\" does not exist", name);
}

int64_t live_rows(const Environment& environment, Oid id) {
  const TableRef table = environment.inspector().catalog().get<TableDef>(ObjectId{raw(id)});
  return table ? static_cast<int64_t>(environment.inspector().row_count(*table)) : 0;
}

// Before any compression.
int32_t value_size(Any value) {
  const Physical physical = physical_of({value.type});
  return static_cast<int32_t>(physical == Physical::Varlen ? sizeof(uint32_t) + Text::view_of(value.datum).size()
                                                           : width_bytes(physical));
}

// In the first unit that keeps the rounded number below 10,240.
std::string pretty_size(int64_t bytes) {
  constexpr int64_t limit = 10 * 1024;
  if (bytes > -limit && bytes < limit) return fmt::format("{} bytes", bytes);
  size_t unit = 1;
  int64_t halves = bytes / 512;
  for (; std::abs(halves) >= 2 * limit - 1 && unit + 1 < std::size(size_units); ++unit) halves /= 1024;
  return fmt::format("{} {}", (halves + (halves < 0 ? -1 : 1)) / 2, size_units[unit]);
}

std::string pretty_numeric_size(Arena& arena, AnyElement bytes) {
  std::string digits;
  append_text(TypeId::Numeric, bytes.datum, {}, digits);
  const std::string whole = digits.substr(0, digits.find('.'));
  const std::string pretty = pretty_size(parse_text(TypeId::Int8, whole, {}, arena).low);
  return pretty.ends_with("bytes") ? digits + " bytes" : pretty;
}

int64_t size_in_bytes(std::string_view text) {
  const std::string written(text);
  char* end = nullptr;
  long double bytes = std::strtold(written.c_str(), &end);
  const std::string unit = ascii::lowered(ascii::trim(end));
  const auto* found = std::ranges::find(size_units, unit.empty() ? "bytes" : unit, ascii::lowered);
  if (end == written.c_str() || !std::isfinite(bytes) || found == std::end(size_units)) {
    throw SqlError(SqlState::InvalidParameterValue, "invalid size: \"{}\"", text)
        .hint("Valid units are bytes, kB, MB, GB, TB and PB.");
  }
  bytes = std::round(std::ldexp(bytes, 10 * static_cast<int>(found - size_units)));
  if (bytes < INT64_MIN || bytes > INT64_MAX) throw SqlError(SqlState::NumericValueOutOfRange, "bigint out of range");
  return static_cast<int64_t>(bytes);
}

}  // namespace

void add_size_functions(Registry& registry) {
  registry.add<relation_size<true, false>>("pg_table_size").taking({TypeId::RegClass}).alias("pg_relation_size");
  registry.add<relation_size<false, true>>("pg_indexes_size").taking({TypeId::RegClass});
  registry.add<relation_size<true, true>>("pg_total_relation_size").taking({TypeId::RegClass});
  registry.add<fork_size>("pg_relation_size").taking({TypeId::RegClass, TypeId::Text});
  registry.add<named_database_size>("pg_database_size").taking({TypeId::Name});
  registry.add<live_rows>("pg_stat_get_live_tuples");
  registry.add<value_size>("pg_column_size");
  registry.add<pretty_size>("pg_size_pretty");
  registry.add<pretty_numeric_size>("pg_size_pretty").taking({TypeId::Numeric});
  registry.add<size_in_bytes>("pg_size_bytes");
}

}  // namespace firn::sql

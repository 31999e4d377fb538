#include "sql/binder/expr/json_records.hpp"

#include <algorithm>

#include "sql/binder/expr/records.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/binder/types/domains.hpp"
#include "sql/binder/types/literals.hpp"

namespace firn::sql::binding {
namespace {

struct RowFiller {
  std::string_view name;
  std::string_view without_row;  // The same, for a row of NULLs.
};

constexpr RowFiller row_fillers[] = {{"json_populate_record", "json_to_record"},
                                     {"json_populate_recordset", "json_to_recordset"},
                                     {"jsonb_populate_record", "jsonb_to_record"},
                                     {"jsonb_populate_recordset", "jsonb_to_recordset"}};

bool fills_row(std::string_view name) { return std::ranges::count(row_fillers, name, &RowFiller::name) > 0; }

}  // namespace

void supply_row_to_fill(State& state, CallSite& site, std::span<const ColumnDef> fields) {
  if (!may_be_built_in(site.name)) return;
  std::vector<NamedExpr> nulls;
  for (const ColumnDef& field : fields) nulls.push_back({field.name, make_null({field.type.id})});
  const ExprPtr empty = make_record(state, nulls);
  const RowFiller* filler = std::ranges::find(row_fillers, site.name.name, &RowFiller::without_row);
  if (filler != std::end(row_fillers) && site.arguments.size() == 1) {
    site.name.name = filler->name;
    site.arguments.insert(site.arguments.begin(), empty);
  } else if (fills_row(site.name.name) && !site.arguments.empty() && site.arguments[0]->type.id == TypeId::Record) {
    site.arguments[0] = make_expr(Coalesce{}, empty->type, {site.arguments[0], empty});
  }
}

ExprPtr check_filled_row(State& state, const Function* function, std::span<const ExprPtr> arguments, ExprPtr result) {
  if (function == nullptr || !fills_row(function->name)) return result;
  const Type declared = arguments[0]->type;
  result = enforce_field_domains(state, std::move(result));
  return declared.domain == TypeId::Invalid ? result : enforce_domain(state, std::move(result), declared);
}

}  // namespace firn::sql::binding

#include "engine/plans/description.hpp"

#include <algorithm>

#include "engine/settings/settings.hpp"

namespace firn::engine {
namespace {

using Columns = std::vector<sql::OutputColumn>;

std::shared_ptr<const Columns> text_columns(std::initializer_list<std::string> names) {
  Columns columns;
  for (const std::string& name : names) columns.push_back({name, {TypeId::Text}});
  return std::make_shared<const Columns>(std::move(columns));
}

}  // namespace

Description description_of(const sql::BoundStatement& statement, const Settings& settings) {
  Description description{statement.parameters};
  if (const auto* query = std::get_if<sql::Query>(&statement.body)) {
    if (query->returns_rows) description.columns = std::make_shared<const Columns>(query->outputs);
  } else if (const auto* show = std::get_if<sql::statement::Show>(&statement.body)) {
    description.columns = show->name == "all" ? text_columns({"name", "setting", "description"})
                                              : text_columns({settings.canonical_name(show->name)});
  } else if (const auto* explain = std::get_if<sql::statement::Explain>(&statement.body)) {
    description.columns =
        std::make_shared<const Columns>(Columns{{"QUERY PLAN", {explain->json ? TypeId::Json : TypeId::Text}}});
  }
  return description;
}

bool same_result_types(const Description& left, const Description& right) {
  if (!left.columns || !right.columns || left.columns == right.columns) return left.columns == right.columns;
  return std::ranges::equal(*left.columns, *right.columns, {}, &sql::OutputColumn::type, &sql::OutputColumn::type);
}

}  // namespace firn::engine

#include "engine/system/system_views.hpp"

#include "engine/system/definition.hpp"

namespace firn::engine {

// Each family is defined by its own file.
void add_constraint_tables(SystemViews& views);
void add_database_tables(SystemViews& views);
void add_dependency_tables(SystemViews& views);
void add_empty_tables(SystemViews& views);
void add_firn_views(SystemViews& views);
void add_activity_views(SystemViews& views);
void add_storage_views(SystemViews& views);
void add_relation_tables(SystemViews& views);
void add_relation_views(SystemViews& views);
void add_replication_views(SystemViews& views);
void add_routine_tables(SystemViews& views);
void add_session_views(SystemViews& views);
void add_standard_objects(SystemViews& views);
void add_standard_relations(SystemViews& views);
void add_statement_views(SystemViews& views);
void add_type_tables(SystemViews& views);

namespace {

constexpr void (*families[])(SystemViews&) = {
    add_constraint_tables, add_database_tables,    add_dependency_tables, add_empty_tables,
    add_firn_views,        add_activity_views,     add_storage_views,     add_relation_tables,
    add_relation_views,    add_replication_views,  add_routine_tables,    add_session_views,
    add_standard_objects,  add_standard_relations, add_statement_views,   add_type_tables,
};

// Never destroyed, since plans point into it.
const SystemViews& all_views() {
  static const SystemViews* const all = [] {
    auto* views = new SystemViews;
    for (const auto add_family : families) add_family(*views);
    return views;
  }();
  return *all;
}

}  // namespace

std::span<const sql::SystemViewDef> system_views() { return all_views().definitions(); }

void read_system_view(const sql::SystemViewDef& view, SessionState& session, RowBuffer& out) {
  SystemRows rows(view, out);
  if (const SystemReader reader = all_views().reader_of(view)) reader(session, rows);
}

}  // namespace firn::engine

// Gathers the functions that read the catalog.
#include "sql/functions/registry.hpp"

namespace firn::sql {

// Each topic is defined by its own file, here or in sql/print.
void add_acl_functions(Registry& registry);
void add_catalog_functions(Registry& registry);
void add_comment_functions(Registry& registry);
void add_keyword_functions(Registry& registry);
void add_object_name_functions(Registry& registry);
void add_routine_definitions(Registry& registry);
void add_session_inspection(Registry& registry);
void add_size_functions(Registry& registry);
void add_standard_functions(Registry& registry);
void add_table_definitions(Registry& registry);

void add_inspecting_functions(Registry& registry) {
  add_acl_functions(registry);
  add_catalog_functions(registry);
  add_comment_functions(registry);
  add_keyword_functions(registry);
  add_object_name_functions(registry);
  add_routine_definitions(registry);
  add_session_inspection(registry);
  add_size_functions(registry);
  add_standard_functions(registry);
  add_table_definitions(registry);
}

}  // namespace firn::sql

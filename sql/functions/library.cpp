// Gathers the built-in functions of all topics, and looks them up.
#include <map>
#include <unordered_map>

#include "sql/functions/registry.hpp"

namespace firn::sql {

// Each topic is defined by its own file.
void add_general_aggregates(Registry& registry);
void add_ordered_set_aggregates(Registry& registry);
void add_record_functions(Registry& registry);
void add_user_type_functions(Registry& registry);
void add_network_functions(Registry& registry);
void add_bit_string_functions(Registry& registry);
void add_json_records(Registry& registry);
void add_identifier_functions(Registry& registry);
void add_operator_names(Registry& registry);
void add_routine_support(Registry& registry);
void add_slice_assignment(Registry& registry);
void add_window_functions(Registry& registry);
void add_statistical_aggregates(Registry& registry);
void add_array_contents(Registry& registry);
void add_array_subscripts(Registry& registry);
void add_splitting_functions(Registry& registry);
void add_datetime_arithmetic(Registry& registry);
void add_datetime_construction(Registry& registry);
void add_datetime_fields(Registry& registry);
void add_date_reading(Registry& registry);
void add_date_writing(Registry& registry);
void add_number_formatting(Registry& registry);
void add_json_access(Registry& registry);
void add_json_building(Registry& registry);
void add_json_editing(Registry& registry);
void add_number_casts(Registry& registry);
void add_float_functions(Registry& registry);
void add_integer_functions(Registry& registry);
void add_numeric_functions(Registry& registry);
void add_numeric_powers(Registry& registry);
void add_random_functions(Registry& registry);
void add_inspecting_functions(Registry& registry);
void add_like_functions(Registry& registry);
void add_regex_functions(Registry& registry);
void add_session_functions(Registry& registry);
void add_notify_functions(Registry& registry);
void add_privilege_inquiries(Registry& registry);
void add_concurrency_functions(Registry& registry);
void add_replication_functions(Registry& registry);
void add_bytea_functions(Registry& registry);
void add_string_casts(Registry& registry);
void add_composing_functions(Registry& registry);
void add_encoding_functions(Registry& registry);
void add_text_functions(Registry& registry);

namespace {

constexpr void (*topics[])(Registry&) = {
    add_network_functions,     add_bit_string_functions,   add_json_records,          add_identifier_functions,
    add_general_aggregates,    add_ordered_set_aggregates, add_record_functions,      add_slice_assignment,
    add_window_functions,      add_statistical_aggregates, add_array_contents,        add_array_subscripts,
    add_splitting_functions,   add_datetime_arithmetic,    add_datetime_construction, add_datetime_fields,
    add_date_reading,          add_date_writing,           add_number_formatting,     add_json_access,
    add_json_building,         add_json_editing,           add_number_casts,          add_float_functions,
    add_integer_functions,     add_numeric_functions,      add_numeric_powers,        add_random_functions,
    add_like_functions,        add_regex_functions,        add_session_functions,     add_bytea_functions,
    add_string_casts,          add_composing_functions,    add_encoding_functions,    add_text_functions,
    add_concurrency_functions, add_replication_functions,  add_inspecting_functions,  add_user_type_functions,
    add_routine_support,       add_notify_functions,       add_privilege_inquiries};

struct Library {
  Library() {
    for (const auto add_topic : topics) add_topic(registry);
    add_operator_names(registry);
    for (const Function& function : registry.functions()) by_name[function.name].push_back(&function);
    for (const Registry::Cast& cast : registry.casts()) {
      casts.emplace(std::pair{cast.from, cast.to}, cast.rule);
      // A call such as int4(x) is a cast in all respects, which the binder sees to.
      if (cast.rule.function != nullptr) std::erase(by_name[cast.rule.function->name], cast.rule.function);
    }
  }

  Registry registry;
  std::unordered_map<std::string_view, std::vector<const Function*>> by_name;
  std::map<std::pair<TypeId, TypeId>, CastRule> casts;
};

// Never destroyed, since other threads may still run functions while the process exits.
const Library& library() {
  static const auto* const instance = new Library;
  return *instance;
}

}  // namespace

std::span<const Function* const> find_functions(std::string_view name) {
  const auto found = library().by_name.find(name);
  if (found == library().by_name.end()) return {};
  return found->second;
}

std::vector<const Function*> all_functions() {
  std::vector<const Function*> functions;
  for (const Function& function : library().registry.functions()) functions.push_back(&function);
  return functions;
}

const CastRule* find_cast(TypeId from, TypeId to) {
  const auto found = library().casts.find({from, to});
  return found == library().casts.end() ? nullptr : &found->second;
}

}  // namespace firn::sql

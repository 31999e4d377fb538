#include "sql/inspect/built_ins.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "common/types/type_info.hpp"

namespace firn::sql {
namespace {

// Below the oids of the system views. Functions and types do not share a catalog, so their oids may overlap.
constexpr uint32_t first_built_in = 5000;

struct BuiltInList {
  BuiltInList() {
    std::set<std::string> prefixes{"enum_", "domain_"};
    for (const TypeInfo& type : all_types()) prefixes.insert(io_prefix(type.id));
    for (const std::string& prefix : prefixes) {
      for (const char* suffix : {"in", "out", "recv", "send"}) add(prefix + suffix, nullptr);
    }
    add("array_subscript_handler", nullptr);
    for (const Function* function : all_functions()) {
      // What has a schema in its name is not pg_catalog's.
      if (!is_operator(*function) && function->name.find('.') == std::string_view::npos) {
        add(std::string(function->name), function);
      }
    }
  }

  void add(std::string name, const Function* function) {
    const ObjectId id{first_built_in + static_cast<uint32_t>(all.size())};
    by_name.emplace(name, id);
    all.push_back({id, std::move(name), function});
  }

  std::vector<BuiltIn> all;
  std::map<std::string, ObjectId, std::less<>> by_name;
};

const BuiltInList& built_in_list() {
  static const auto* const list = new BuiltInList;
  return *list;
}

}  // namespace

bool is_operator(const Function& function) { return function.name.find_first_of("+-*/<>=~!@#%^&|?") == 0; }

std::span<const BuiltIn> built_ins() { return built_in_list().all; }

const BuiltIn* find_built_in(ObjectId id) {
  const uint32_t place = raw(id) - first_built_in;
  return place < built_ins().size() ? &built_ins()[place] : nullptr;
}

ObjectId built_in_id(std::string_view name) {
  const auto found = built_in_list().by_name.find(name);
  return found == built_in_list().by_name.end() ? ObjectId::None : found->second;
}

ObjectId built_in_id(const Function* function) {
  const auto found = std::ranges::find(built_ins(), function, &BuiltIn::function);
  return function == nullptr || found == built_ins().end() ? ObjectId::None : found->id;
}

std::string io_prefix(TypeId type) {
  static constexpr std::string_view with_underscore[] = {"date",        "time",     "timetz",  "timestamp",
                                                         "timestamptz", "interval", "numeric", "uuid",
                                                         "json",        "jsonb",    "inet",    "cidr"};
  const TypeInfo info = type_info(type);
  if (info.name.starts_with('_')) return "array_";
  const bool separates = info.category == 'P' || std::ranges::count(with_underscore, info.name) > 0;
  return std::string(info.name) + (separates ? "_" : "");
}

}  // namespace firn::sql

#include "engine/session/session_types.hpp"

#include "engine/session/session_state.hpp"
#include "sql/catalog/defined_types.hpp"

namespace firn::engine {
namespace {

sql::CatalogTypes current_types(const SessionState& session) {
  return {session.catalog->catalog, session.settings.values().search_path};
}

}  // namespace

std::optional<std::string> SessionTypes::name(TypeId type) const { return current_types(session_).name(type); }

EnumLabels SessionTypes::labels(TypeId type) const { return current_types(session_).labels(type); }

std::vector<Attribute> SessionTypes::attributes(TypeId type) const { return current_types(session_).attributes(type); }

}  // namespace firn::engine

// A session's temporary objects are ordinary ones, in a schema that only it searches. That is dropped when the session
// has ended, or after a crash when the server starts.
#pragma once

#include "engine/catalog/database.hpp"

namespace firn::engine {

// A standby has the temporary schemas of its primary's sessions, whose ids may be the same as its own.
std::string temporary_schema_name(int32_t backend_pid, bool is_on_standby);
std::vector<std::string> temporary_schemas(const sql::Catalog& catalog);
sql::Catalog without_schema(const sql::Catalog& catalog, const std::string& name);

// A copy that lacks the schema and all in it.
sql::Catalog without_schema(const sql::Catalog& catalog, const std::string& name);
// In a transaction of its own. False if another transaction is in the way.
bool drop_temporary_schema(storage::Store& store, Database& database, const std::string& name);

}  // namespace firn::engine

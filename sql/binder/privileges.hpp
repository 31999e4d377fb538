// Privileges are checked while a statement is bound. A plan belongs to one role and one version of the catalog, so one
// that is found in the cache needs no check. Each function throws 42501.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// For a name that the client or a routine wrote with its schema. Stored text was checked when it was stored.
void check_schema_usage(const State& state, std::string_view schema);
void check_execution(const State& state, const RoutineRef& routine);

// Whose privileges count for the relations that the view's query names.
ObjectId reader_within(const State& state, const ViewDef& view);
// For a relation in FROM, whose range is ready.
void check_reading(State& state, const CatalogObject& relation, const Range& range);
// Marks the relation's fields that may not be read; check_field() refuses those.
void restrict_fields(const State& state, ObjectId relation, std::span<Field> fields);
void check_field(const State& state, const Field& field);
void check_locking(const State& state, const Scan& scan);

// What an INSERT, UPDATE, DELETE or MERGE does to its target. What it reads there is checked field by field.
// Returns the privileges that it needs, for State::changing.
Privileges check_changes(const State& state, const Node& statement);
// The same for the relation under a view that is being changed. Returns whether that may be read too.
bool check_change_through(const State& state, const ViewDef& view, const CatalogObject& below);

}  // namespace firn::sql::binding

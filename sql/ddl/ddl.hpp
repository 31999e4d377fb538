// DDL as a change to a draft of the catalog. The engine compares the draft with the version before to learn what
// storage has to create and drop: a table, index or sequence is new or gone when its StorageId is.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "sql/statement.hpp"

namespace firn::sql {

struct DdlOutcome {
  std::string tag;
  std::vector<Diagnostic> notices;
  // Queries to run in order once the new storage exists and before the old is dropped: they fill a rewritten or new
  // table, or raise an error if existing rows break a new constraint.
  std::vector<BoundStatement> follow_ups;
  std::vector<TableRef> truncated;           // As they were, for their triggers.
  bool tag_counts_rows = false;              // The last follow-up's row count is appended to the tag.
  ObjectId follow_up_role = ObjectId::None;  // Who runs them, if not the statement's role.
};

bool is_ddl(const ParsedStatement& parsed);
// Whether the DDL may use the variables of a routine: it runs a query, and stores none.
bool takes_variables(const ParsedStatement& parsed);

// `context.catalog` is `draft`. After an error the draft is to be thrown away.
DdlOutcome apply_ddl(const ParsedStatement& parsed, Catalog& draft, const BindContext& context,
                     const std::function<StorageId()>& new_storage_id);

}  // namespace firn::sql

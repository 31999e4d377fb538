// Finds the parts of a normalized query whose rows could be kept.
#pragma once

#include "engine/reuse/lineage/table_changes.hpp"
#include "engine/reuse/plans/partial_aggregate.hpp"
#include "engine/reuse/store/ledger.hpp"

namespace firn::storage {
class Store;
}

namespace firn::engine::reuse {

struct Candidate {
  enum class Kind : uint8_t {
    // These are kept as they are, until something changes.
    Result,
    Rows,
    // These are partial aggregates, into which changes are worked.
    Groups,
    WideGroups,  // Without the filters whose constants vary between the instances of a template.
    Matches,     // Of a filter or of joins.
  };

  Kind kind;
  const sql::Operator* op;
  uint32_t place;  // The same in all instances of a template.
  std::vector<sql::ColumnId> columns;
  std::unique_ptr<PartialAggregate> partial;

  Digest key;
  uint64_t family = 0;  // The same for partial aggregates over the same joins.
  std::string context;  // What that stands for.
  std::vector<TableInput> inputs;
  std::vector<const sql::Operator*> scans;  // For each of those.
  std::string tables;                       // Their names.
};

std::string_view name_of(Candidate::Kind kind);

// An operator that can be replaced.
struct Opening {
  Candidate exact;
  std::optional<Candidate> wide;
  std::vector<Opening> inner;
};

struct Surroundings {
  std::string settings;  // All on which a repeatable plan may depend.
  storage::Store& tables;
  storage::Reader reader;
  Ledger& ledger;
};

// Outermost first. They refer to the query.
std::vector<Opening> find_openings(const sql::Query& query, sql::ColumnTable& columns,
                                   const Surroundings& surroundings);

}  // namespace firn::engine::reuse

// Predicts from an optimized plan which tables and partitions it touches, so that the engine can tell single-partition
// work from crossing work before it starts. It is a prediction: execution still checks each access.
#pragma once

#include <functional>
#include <vector>

#include "sql/plan/routine.hpp"

namespace firn::sql {

struct TableUse {
  TableRef table;
  bool write = false;
};

struct Footprint {
  bool writes = false;          // Changes or locks rows.
  bool calls_volatile = false;  // Calls a Volatile function or any routine.
  // It is or calls a routine that may change definitions or end the transaction, so its callers have to bind late.
  bool unsettles_callers = false;
  std::vector<TableUse> tables;
  // The distinct values to which the keys of partitioned tables are bound: Constants, and Parameters that are never
  // assigned. Casts between integers are left out.
  std::vector<ExprPtr> partition_keys;
  bool all_partitions = false;  // Some access to a partitioned table has no key bound.
  bool unknown_keys = false;    // Some key is bound to a value that is known only at run time.
};

// The footprint of a routine that is called, which becomes part of the caller's. If it is empty or returns null, the
// call counts as `unknown_keys`.
using CalleeFootprint = std::function<const Footprint*(const RoutineRef&)>;

Footprint footprint_of(const Query& query, const CalleeFootprint& callee = {});
Footprint footprint_of(const Routine& routine, const CalleeFootprint& callee = {});

}  // namespace firn::sql

// Hides the cache misses of a large hash table. A pipeline's rows wait in a small batch while their buckets, and then
// the first tuples of those, are fetched; only then do they go on, in their order.
#pragma once

#include "codegen/operators/produce.hpp"

namespace firn::codegen {

// A row's keys for some hash table.
struct HashedKeys {
  std::vector<SqlValue> keys;
  Word hash;
};

class Staging {
 public:
  using BucketAddress = FunctionRef<Word(Word hash)>;
  using Consume = FunctionRef<void(const HashedKeys&)>;

  // For the operator above `input` whose table is expected to hold so many tuples. `required` are the columns that it
  // and those above it read. Rows are only staged where a pipeline is a function of its own.
  Staging(Emitter& e, const sql::Operator& input, const sql::ColumnSet& required, double table_rows);

  // Emits `consume` once, for this row or for a batch.
  void pass(const HashedKeys& row, BucketAddress bucket_address, Consume consume) const;

 private:
  Emitter& e_;
  bool pays_;
  uint32_t owner_function_;
  sql::ColumnSet columns_;
  sql::ColumnSet never_null_;
};

}  // namespace firn::codegen

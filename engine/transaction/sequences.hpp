// One session's use of sequences. Since they are not transactional, a statement that is undone and run again would skip
// values; so it is handed the same ones again.
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "sql/catalog/catalog.hpp"

namespace firn::storage {
class Store;
}

namespace firn::engine {

class Sequences {
 public:
  explicit Sequences(storage::Store& store) : store_(store) {}

  int64_t next(const sql::SequenceDef& sequence);
  void set(const sql::SequenceDef& sequence, int64_t value, bool called);
  int64_t current(const sql::SequenceDef& sequence) const;
  // The same, of the sequence that next() was last called for.
  int64_t last(const sql::Catalog& catalog) const;
  void forget();

  void start_statement() {
    uses_.clear();
    start_again();
  }
  void start_again() { replayed_ = 0; }

 private:
  struct Use {
    StorageId sequence;
    bool is_set;
    int64_t value;
  };
  // The value of the same use in an earlier attempt.
  std::optional<int64_t> replay(StorageId sequence, bool is_set);
  void record(const Use& use);

  storage::Store& store_;
  std::vector<Use> uses_;
  size_t replayed_ = 0;
  std::unordered_map<ObjectId, int64_t> current_;
  ObjectId last_ = ObjectId::None;
};

}  // namespace firn::engine

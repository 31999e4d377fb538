// The build side of a hash join: constructing it emits the pipeline that fills the table.
#pragma once

#include "codegen/emit/tuple_layout.hpp"
#include "codegen/expr/comparison.hpp"
#include "codegen/operators/staging.hpp"

namespace firn::codegen {

class HashBuild {
 public:
  // `required` are the columns that matches have to bind. `marks` is for joins that later want to know which tuples had
  // one.
  HashBuild(Emitter& e, const sql::Operator& op, const sql::ColumnSet& required, bool marks);

  // Produces the probe side, with the columns in `required`, and calls `body` with the keys of each row.
  void probe(const sql::ColumnSet& required, bool parallel, Staging::Consume body);
  // Binds each tuple with equal keys in turn.
  void for_each_match(const HashedKeys& row, FunctionRef<void(Word tuple)> body);
  void mark(Word tuple) const { e_.b().store(tuple, mark_offset_, 1, 1); }
  void for_each_tuple(bool marked, const Sink& sink) const;

  Word is_empty();
  Word saw_null_key();

 private:
  struct Key {
    const sql::Expr& build;
    const sql::Expr& probe;
    bool nulls_equal;
    Field field;
  };
  struct View {
    Word address;
    Word buckets;
    Word shift;
    Word hash_base;
    std::vector<Word> weights;
  };

  void lay_out(const sql::Operator& input, const sql::ColumnSet& required);
  void fill(const sql::Operator& input, const sql::ColumnSet& required, bool parallel);
  void widen_bounds(Word bounds, std::span<const SqlValue> keys) const;
  View load_view() const;
  Word hash_of(std::span<const SqlValue> keys);
  Word bucket_address(Word hash);
  void skip_null_keys(std::span<const SqlValue> keys, Label target) const;

  Emitter& e_;
  const sql::Operator& op_;
  const sql::Join& join_;
  bool marks_;
  bool has_weights_ = false;
  TupleLayout layout_{sizeof(uint64_t)};
  std::vector<Key> keys_;
  std::vector<HashMethod> methods_;
  uint32_t mark_offset_ = 0;
  SiteId site_{};
  std::optional<PerFunction<View>> view_;
};

}  // namespace firn::codegen

// An Accumulator emits the code of one aggregate over its running value in a group's tuple.
#pragma once

#include <memory>

#include "codegen/emit/tuple_layout.hpp"

namespace firn::codegen {

// Where the accumulators of one aggregation keep their values. Several may read one; the first to ask keeps it up.
class GroupLayout {
 public:
  struct Slot {
    uint32_t offset;
    bool is_own;
  };

  GroupLayout(TupleLayout& tuple, sql::ColumnSet never_null, bool may_be_empty)
      : tuple_(tuple), never_null_(std::move(never_null)), may_be_empty_(may_be_empty) {}

  TupleLayout& tuple() { return tuple_; }
  // How many values the term has had, or without an argument how many rows.
  Slot count(const sql::AggregateTerm& term);
  // The exact sum of those values.
  Slot total(const sql::AggregateTerm& term, uint32_t size_bytes);
  bool always_has_value(const sql::AggregateTerm& term) const { return !may_be_empty_ && takes_every_row(term); }

 private:
  using Slots = std::vector<std::pair<const sql::Expr*, uint32_t>>;  // By argument; null for all rows.

  bool takes_every_row(const sql::AggregateTerm& term) const;
  Slot share(Slots& slots, const sql::AggregateTerm& term, const sql::Expr* argument, uint32_t size_bytes);

  TupleLayout& tuple_;
  sql::ColumnSet never_null_;
  bool may_be_empty_;
  Slots counts_;
  Slots totals_;
};

class Accumulator {
 public:
  // Takes its space in the layout.
  static std::unique_ptr<Accumulator> make(Emitter& e, const sql::AggregateTerm& term, GroupLayout& layout);
  virtual ~Accumulator() = default;

  // Then result() takes as long as the group is large.
  virtual bool keeps_rows() const { return false; }
  virtual void initialize(Word group) const = 0;
  // Adds the row whose columns are bound.
  virtual void update(Word group) const = 0;
  virtual void merge(Word group, Word other) const = 0;
  virtual SqlValue result(Word group) const = 0;
};

}  // namespace firn::codegen

// Emits the code that fills and reads a TupleStore.
#pragma once

#include "codegen/emit/tuple_layout.hpp"
#include "codegen/operators/produce.hpp"

namespace firn::codegen {

// Appends to a store that is open.
class TupleAppender {
 public:
  TupleAppender(Emitter& e, SiteId site, uint32_t tuple_bytes);
  // The address of a new tuple.
  Word append();

 private:
  Emitter& e_;
  SiteId site_;
  uint32_t tuple_bytes_;
  PerFunction<Word> free_;
};

// For the TupleSpans from address `begin` up to `end`.
void for_each_tuple(Emitter& e, Word begin, Word end, uint32_t tuple_bytes, FunctionRef<void(Word tuple)> body);
void for_each_tuple(Emitter& e, SiteId store, uint32_t tuple_bytes, bool parallel, FunctionRef<void(Word tuple)> body);

// Holds some columns of rows, to be bound again later. It is opened, empty, where it is constructed.
class Buffer {
 public:
  Buffer(Emitter& e, const sql::ColumnSet& columns, const sql::ColumnSet& never_null, bool parallel);
  // One that is filled with all the rows of an operator, and sealed.
  Buffer(Emitter& e, const sql::Operator& input, const sql::ColumnSet& required, bool parallel);

  void add_row();
  void seal();
  void for_each(bool parallel, Builder::Emit body) const;
  SiteId site() const { return site_; }

 private:
  Emitter& e_;
  TupleLayout layout_;
  SiteId site_;
  TupleAppender appender_;
};

}  // namespace firn::codegen

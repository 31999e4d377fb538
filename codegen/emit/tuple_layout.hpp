// Where values lie in a tuple that generated code stores. Fields are as narrow as their type allows, and not aligned.
#pragma once

#include <vector>

#include "codegen/emit/emitter.hpp"
#include "sql/plan/column_set.hpp"

namespace firn::codegen {

class Field {
 public:
  Field(Type type, bool nullable, uint32_t offset);

  void store(Builder& b, Word tuple, const SqlValue& value) const;
  SqlValue load(Builder& b, Word tuple) const;
  uint32_t offset() const { return offset_; }
  uint32_t value_bytes() const { return value_bytes_; }
  uint32_t end() const { return offset_ + value_bytes_ + (nullable_ ? 1 : 0); }

 private:
  Type type_;
  bool nullable_;
  uint32_t offset_;
  uint32_t value_bytes_;
};

class TupleLayout {
 public:
  explicit TupleLayout(uint32_t header_bytes = 0) : end_(header_bytes) {}

  Field add(Type type, bool nullable);
  // Returns their offset.
  uint32_t add_bytes(uint32_t size_bytes);
  // Lets a field serve as the column too. Unlike those of add_columns(), it is the caller's to store.
  void alias(sql::ColumnId id, const Field& field) { columns_.push_back({id, field, false}); }
  // Those that it does not have yet.
  void add_columns(const Emitter& e, const sql::ColumnSet& columns, const sql::ColumnSet& never_null);
  uint32_t size_bytes() const { return std::max((end_ + 7) & ~7U, 8U); }

  void store_columns(Emitter& e, Word tuple) const;
  void bind_columns(Emitter& e, Word tuple) const;

 private:
  struct Column {
    sql::ColumnId id;
    Field field;
    bool stored;
  };

  uint32_t end_;
  std::vector<Column> columns_;
};

}  // namespace firn::codegen

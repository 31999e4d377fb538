// How a relation of pg_catalog or information_schema is declared. It is a list of columns, and either a function that
// yields its rows or a query over other relations:
//
//   views.table("pg_namespace", 2615, "oid oid, nspname name, nspowner oid, nspacl _aclitem", read_schemas);
//   views.view("pg_names", "name name, comment text=NULL", "SELECT nspname FROM pg_namespace");
//
// Types are named as in pg_type; the default is name. A column with `=value` is constant, and the function or query
// leaves it out. Each family of relations has a file with one `add_...` function, which system_views.cpp lists.
#pragma once

#include <concepts>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/types/row_buffer.hpp"
#include "sql/catalog/system_view.hpp"

namespace firn::engine {

struct SessionState;

// One value of a row, to be given the type of its column.
class Cell {
 public:
  // NOLINTBEGIN(google-explicit-constructor): a row is written as a list of plain values.
  Cell(std::nullopt_t) {}
  // Also a boolean, a "char", an id, or a timestamp in microseconds.
  template <class T>
    requires std::integral<T> || std::is_enum_v<T>
  Cell(T number) : kind_(Kind::Number), number_(static_cast<int64_t>(number)) {}
  Cell(double real) : kind_(Kind::Real), real_(real) {}
  // For a column of any type, in its text form.
  Cell(std::string_view text) : kind_(Kind::Text), text_(text) {}
  Cell(const std::string& text) : Cell(std::string_view(text)) {}
  Cell(const char* text) : Cell(std::string_view(text)) {}
  template <class T>
  Cell(const std::optional<T>& value) : Cell(value ? Cell(*value) : Cell(std::nullopt)) {}
  template <class T>
  Cell(const std::vector<T>& elements) : kind_(Kind::List), elements_(elements.begin(), elements.end()) {}
  // NOLINTEND(google-explicit-constructor)

  Value value(TypeId type, Arena& arena) const;

 private:
  enum class Kind : uint8_t { Null, Number, Real, Text, List };

  Kind kind_ = Kind::Null;
  int64_t number_ = 0;
  double real_ = 0;
  std::string text_;
  std::vector<Cell> elements_;
};

// For a string or a list.
template <class T>
Cell null_if_empty(const T& value) {
  return value.empty() ? Cell(std::nullopt) : Cell(value);
}

class SystemRows {
 public:
  SystemRows(const sql::SystemViewDef& view, RowBuffer& out) : view_(view), out_(out) {}

  // One cell for each column that is not constant.
  void add(std::initializer_list<Cell> cells);

 private:
  const sql::SystemViewDef& view_;
  RowBuffer& out_;
};

// It runs in the statement's thread, which may hold tokens or be in a snapshot process.
using SystemReader = void (*)(SessionState& session, SystemRows& rows);

class SystemViews {
 public:
  // With PostgreSQL's oid. Without a reader it is empty.
  void table(std::string_view name, uint32_t oid, std::string_view columns, SystemReader reader = nullptr);
  // The name may start with "information_schema.".
  void view(std::string_view name, std::string_view columns, SystemReader reader = nullptr);
  void view(std::string_view name, std::string_view columns, std::string_view query);

  std::span<const sql::SystemViewDef> definitions() const { return definitions_; }
  SystemReader reader_of(const sql::SystemViewDef& view) const { return readers_[&view - definitions_.data()]; }

 private:
  void add_column(sql::SystemViewDef& view, std::string_view declaration);

  std::vector<sql::SystemViewDef> definitions_;
  std::vector<SystemReader> readers_;
  Arena constants_;
};

}  // namespace firn::engine

// A Scope is one level of a query while it is bound: the names that its expressions can see, and the calls that they
// leave for operators to compute. Every such call is replaced by a reference to the column that will hold its result.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "sql/binder/state.hpp"

namespace firn::sql::binding {

struct Field {
  std::string name;
  ColumnId column;
  ObjectId denied_by = ObjectId::None;  // The relation whose privileges forbid reading it.
};

// What FOR UPDATE would have to lock.
struct Lockable {
  std::vector<Scan*> scans;
  std::string_view obstacle;  // As in "FOR UPDATE is not allowed with GROUP BY clause". Empty if there is none.
};

// An item of FROM, or the result of a join that renames or merges columns.
struct Range {
  std::string name;
  std::string schema;  // Set if the name is a relation's own.
  std::vector<Field> fields;
  std::vector<Field> hidden_fields;  // Known by name, but no part of `*`.
  bool shows_name = true;
  bool shows_fields = true;  // To unqualified names and to `*`.
  bool forbidden = false;    // Its name is known, but referring to it from here is an error.
  TableRef table;
  Lockable lockable;
  bool is_scalar = false;  // Of a function with one result, which the range's name then stands for.
  OperatorPtr* nullable_input =
      nullptr;                         // The nearest input of an outer join that has it and whose rows may be missing.
  ObjectId relation = ObjectId::None;  // The table or view whose row type its whole rows have.
};

struct RowMarker {
  OperatorPtr* input;
  ColumnId column;
};

struct Target {
  std::string name;
  ExprPtr expr;
  int32_t location = -1;
};

// A bound query. Each target is a column of the plan, or else an untyped literal or parameter whose type is up to the
// consumer.
struct Relation {
  OperatorPtr plan;
  std::vector<Target> targets;
  Lockable lockable;
};

struct CommonTable {
  enum class Stage : uint8_t { Unbound, Binding, RecursiveTerm, Bound };

  const PgQuery__CommonTableExpr* node;
  Stage stage = Stage::Unbound;
  SpoolId id{};
  OperatorPtr plan;
  std::vector<Field> fields;
  bool has_side_effects = false;
  bool modifies = false;
  bool returns_rows = true;
  bool recurs_in_subquery = false;
  std::vector<Operator*> readers;  // SpoolScans.
};

struct ColumnUse {
  ColumnId column;
  int32_t location;
};

using OrderTerm = AggregateTerm::Order;

struct WindowCall {
  ColumnId column{};
  const Function* function = nullptr;
  std::vector<ExprPtr> arguments;
  ExprPtr filter;
  std::vector<ExprPtr> partition;
  std::vector<OrderTerm> order;
  WindowFrame frame;
  ExprPtr start;  // The values of the frame's bounds.
  ExprPtr end;
};

struct GroupingCall {
  ColumnId column;
  std::vector<ExprPtr> arguments;
  int32_t location;
};

// With grouping sets a subquery has to read `stand_in`, which is NULL where `column` is not part of the set.
struct StandIn {
  ColumnId column;
  ColumnId stand_in;
};

struct Scope {
  explicit Scope(State& state, Scope* parent = nullptr)
      : state(state), parent(parent), first_column(state.columns.size()), end_of_input(first_column) {}
  Scope(const Scope&) = delete;

  // Whether the column is defined by this level's plan and not by that of an enclosing query.
  bool defines(ColumnId column) const { return raw(column) >= first_column && !state.hoisted_columns.contains(column); }
  bool is_input(ColumnId column) const;
  std::span<const Range> visible_ranges() const { return std::span(ranges).subspan(first_visible); }
  // "table.column", for messages.
  std::string describe(ColumnId column) const;

  State& state;
  Scope* parent;
  const Clause* clause = &clause::from_subquery;
  size_t first_column;
  size_t end_of_input;  // The columns of FROM lie between these two.

  std::vector<Range> ranges;
  size_t first_visible = 0;
  std::vector<RowMarker> row_markers;
  std::vector<CommonTable> common_tables;
  std::vector<CommonTable*> bound_tables;  // Each after those that it reads.
  bool with_is_recursive = false;
  const CommonTable* table_being_bound = nullptr;  // The innermost, if one has led to another.
  uint32_t recursive_reads = 0;
  Nodes named_windows;

  std::vector<ColumnUse> uses;  // Of this level's ranges, from here or from subqueries, outside aggregates.
  std::unordered_map<const Operator*, std::vector<ColumnUse>> subquery_uses;
  std::unordered_map<const PgQuery__SubLink*, std::string> subquery_labels;
  std::vector<AggregateTerm> aggregates;
  std::vector<ExprPtr> direct_arguments;  // Of ordered-set aggregates; they may read only grouped columns.
  std::vector<GroupingCall> groupings;
  std::vector<WindowCall> windows;
  std::vector<FunctionScan> set_calls;
  bool has_grouping_sets = false;
  std::vector<StandIn> stand_ins;
};

}  // namespace firn::sql::binding

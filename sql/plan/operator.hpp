// Relational operators. The binder builds a tree that can be run as it is; the optimizer rewrites it and fills in the
// fields marked "physical". An operator passes its input's columns on unless its comment says otherwise, and nothing is
// computed that no one above refers to, so there is no projection operator.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "sql/plan/expr.hpp"

namespace firn::sql {

using OperatorPtr = std::unique_ptr<Operator>;

struct Definition {
  ColumnId column;
  ExprPtr expr;
};

struct SortKey {
  ColumnId column;
  bool descending = false;
  bool nulls_first = false;
};

// A test of one column that storage evaluates. Operands refer to no column of the scan itself, and their types relate
// to the column's as for Compare.
struct Restriction {
  enum class Kind : uint8_t { Compare, In, IsNull, IsNotNull };
  Kind kind;
  ColumnPosition column;
  Comparison comparison = Comparison::Equal;
  std::vector<ExprPtr> operands;
};

// Rows whose first key columns equal `prefix`, and whose next one lies within the bounds, in key order. Operands are as
// for Restriction; a NULL one selects nothing.
struct IndexAccess {
  // Every table can be read as if it had a unique index on the row id.
  static constexpr uint32_t row_ids = UINT32_MAX;

  uint32_t index;  // In TableDef::indexes, or `row_ids`.
  std::vector<ExprPtr> prefix;
  ExprPtr lower;
  ExprPtr upper;
  bool lower_inclusive = true;
  bool upper_inclusive = true;
  bool backward = false;
};

// What the indexes of a table compute from a row. Its columns belong to no operator; a reader renames them to its own.
struct IndexExpressions {
  struct OfIndex {
    std::vector<ExprPtr> keys;  // Empty for an index on columns alone.
    ExprPtr predicate;
  };

  std::vector<ColumnId> row;
  std::vector<OfIndex> indexes;  // As in TableDef::indexes.
};

struct Scan {
  TableRef table;
  std::string alias;
  std::vector<ColumnId> columns;                              // By position.
  std::optional<ColumnId> row_id;                             // A tid, for ctid, LockRows, Update and Delete.
  std::shared_ptr<const IndexExpressions> index_expressions;  // Null if no index has an expression or a predicate.

  // Physical, and never both: an index scan has its other conditions in a Filter above it.
  std::vector<Restriction> restrictions;
  std::optional<IndexAccess> index;
};

// One row without columns stands for a missing FROM; no rows for a relation known to be empty.
struct Values {
  std::vector<ColumnId> columns;
  std::vector<std::vector<ExprPtr>> rows;
};

struct LateStatement;
using LateStatementRef = std::shared_ptr<const LateStatement>;

// Rows that are produced whole before the first is read.
struct FunctionScan {
  // Passed in with the statement: a batch of COPY, or a trigger's transition table.
  enum class SuppliedRows : uint8_t { Batch, OldTable, NewTable };

  // Put in place of a part of a plan whose rows are known already, or of a table of which only the changes count.
  struct CachedRows {
    uint32_t number;            // Among those that the run is given.
    double rows;                // An estimate.
    std::vector<Scan> origins;  // Of the part that was replaced. Their statistics still describe its columns.
  };

  std::variant<const Function*, RoutineRef, const SystemViewDef*, SuppliedRows, LateStatementRef, CachedRows> source;
  std::vector<ExprPtr> arguments;
  std::vector<ColumnId> columns;
  std::optional<ColumnId> ordinality;
};

struct Filter {
  ExprPtr condition;
};

// A definition may refer to those before it.
struct Map {
  std::vector<Definition> definitions;
};

struct Join {
  // The left input is inputs[0]. Semi, Anti and Mark yield its rows only, once each. Single is Left, but a second match
  // is error 21000. Mark adds `marker`: the three-valued OR of `mark_test` (TRUE if null) over the matching right rows.
  enum class Kind : uint8_t { Inner, Left, Full, Semi, Anti, Single, Mark };
  enum class Method : uint8_t {
    NestedLoop,  // Runs the right input for each left row, whose columns it may use. Keeps the left order. Not for
                 // Full.
    HashRight,   // Builds from the right and probes with the left, whose order it keeps unless Full. Keys may be empty.
    HashLeft,    // For Inner, Left, Semi and Anti.
  };
  struct Key {
    ExprPtr left;  // The types relate as for Compare.
    ExprPtr right;
    bool nulls_equal = false;
  };

  Kind kind = Kind::Inner;
  ExprPtr condition;  // Null is TRUE. Rows match if this and all keys hold.
  ColumnId marker{};
  ExprPtr mark_test;
  // Physical. The binder leaves NestedLoop, which also serves LATERAL, and HashRight for Full.
  Method method = Method::NestedLoop;
  std::vector<Key> keys;
  // Mark with one key and neither condition nor mark_test: the key's equality is the test, as in `x IN (SELECT ...)`.
  bool null_aware = false;
};

struct AggregateTerm {
  ColumnId column;
  const Function* function;
  std::vector<ExprPtr> arguments;
  ExprPtr filter;
  bool distinct = false;
  struct Order {
    ExprPtr expr;
    bool descending = false;
    bool nulls_first = false;
  };
  std::vector<Order> order;
};

// Yields `keys` and `carried` under their own ids, and the terms. Without keys it yields exactly one row. NULL keys are
// equal.
struct Aggregate {
  std::vector<ColumnId> keys;
  std::vector<ColumnId> carried;  // Taken from the group's first row: the keys determine them.
  std::vector<AggregateTerm> terms;
};

struct WindowFrame {
  enum class Unit : uint8_t { Rows, Range, Groups };
  enum class Edge : uint8_t { UnboundedPreceding, Preceding, CurrentRow, Following, UnboundedFollowing };
  enum class Exclusion : uint8_t { None, CurrentRow, Group, Ties };
  struct Bound {
    Edge edge;
    // For Preceding and Following. Rows and Groups: the offset, a bigint. Range: the order key moved by the offset.
    std::optional<ColumnId> value;
  };
  Unit unit = Unit::Range;
  Bound start{Edge::UnboundedPreceding};
  Bound end{Edge::CurrentRow};
  Exclusion exclusion = Exclusion::None;
};

// Yields its input sorted by partition and order, with one more column for each term.
struct Window {
  struct Term {
    ColumnId column;
    const Function* function;  // A window function or an aggregate.
    std::vector<ColumnId> arguments;
    std::optional<ColumnId> filter;
    WindowFrame frame;
  };
  std::vector<ColumnId> partition;
  std::vector<SortKey> order;
  std::vector<Term> terms;
};

struct Sort {
  std::vector<SortKey> keys;
  uint32_t distinct_keys = 0;  // DISTINCT ON: keeps the first of the rows that agree in this many leading keys.
  ExprPtr top;                 // Physical: a bigint; no row after so many will be read.
  bool is_ordered_by_first_key = false;  // Physical: the input is, so it need not be read far beyond the top.
};

// Both are bigints that refer to no input column; a null pointer or NULL means none.
struct Limit {
  ExprPtr count;
  ExprPtr offset;
};

// Yields only `columns`. INTERSECT, EXCEPT and UNION are built from this and Aggregate.
struct UnionAll {
  std::vector<ColumnId> columns;
  std::vector<std::vector<ColumnId>> sources;  // For each input, with the same TypeIds as `columns`.
};

enum class SpoolId : uint32_t {};

// Stores `columns` of inputs[0], then yields inputs[1], in which any number of SpoolScans read them.
struct Spool {
  SpoolId id;
  std::vector<ColumnId> columns;
};

struct SpoolScan {
  SpoolId id;
  std::vector<ColumnId> columns;
};

// Yields inputs[0], then inputs[1] again and again until that adds no row. A SpoolScan of `id` in inputs[1] reads the
// rows of the round before.
struct RecursiveUnion {
  SpoolId id;
  std::vector<ColumnId> columns;
  std::vector<std::vector<ColumnId>> sources;
  bool distinct = false;
};

struct LockRows {
  enum class Strength : uint8_t { KeyShare, Share, Update };
  enum class Wait : uint8_t { Block, Skip, Fail };
  TableRef table;
  ColumnId row_id;
  Strength strength = Strength::Update;
  Wait wait = Wait::Block;
};

struct Assignment {
  ColumnPosition column;
  ExprPtr value;  // Of the column's type, fitted to its modifier.
};

// What Insert, Update and Delete have in common. They enforce NOT NULL and unique keys from the TableDef, and yield
// each input row that changed the table, for RETURNING.
struct Modification {
  struct Check {
    std::string name;
    ExprPtr condition;  // Over `stored`. Only FALSE violates it.
  };
  TableRef table;
  std::vector<ColumnId> stored;  // Defined here: the row as written, by position. Empty for Delete.
  std::vector<Check> checks;
  std::vector<Assignment> hidden;  // Over `stored`: the hidden columns that change, in order.
  bool is_internal = false;        // The system copies or clears a table, so no foreign key or trigger acts.
  // Physical. Unless the input cannot observe the changes, it is read to its end before the first is made.
  bool buffer_input = true;
  // `table` stands for a view, and has no storage. Its INSTEAD OF triggers make the change, and the row id means
  // nothing.
  bool is_instead = false;
  bool is_batch = false;  // Of COPY, whose statement the engine starts and ends.
  // Over `stored`: the generated columns, to compute again if a trigger may have changed the row.
  std::vector<Assignment> generated;
};

struct Insert : Modification {
  struct OnConflict {
    std::vector<uint32_t> arbiters;  // In TableDef::indexes.
    bool update = false;             // Else DO NOTHING.
    std::vector<ColumnId> existing;  // Defined here: the row in the way,
    std::vector<ColumnId> excluded;  // and the one that did not go in.
    std::vector<Assignment> assignments;
    ExprPtr condition;
  };
  std::vector<ColumnId> values;  // By position, fitted to the columns' types.
  std::optional<OnConflict> on_conflict;
};

// A row that the input yields twice is changed once.
struct Update : Modification {
  ColumnId row_id;
  std::vector<ColumnId> old;  // The target Scan's columns.
  std::vector<Assignment> assignments;
};

struct Delete : Modification {
  ColumnId row_id;
  std::vector<ColumnId> old;  // Only for INSTEAD OF triggers.
};

struct Operator {
  using Node = std::variant<Scan, Values, FunctionScan, Filter, Map, Join, Aggregate, Window, Sort, Limit, UnionAll,
                            Spool, SpoolScan, RecursiveUnion, LockRows, Insert, Update, Delete>;
  Node node;
  std::vector<OperatorPtr> inputs;
  double estimated_rows = 0;  // For each time that it runs.

  template <class T>
  T* as() {
    return std::get_if<T>(&node);
  }
  template <class T>
  const T* as() const {
    return std::get_if<T>(&node);
  }
};

OperatorPtr make_operator(Operator::Node node, OperatorPtr first = nullptr, OperatorPtr second = nullptr);

}  // namespace firn::sql

// The objects of a catalog. Each is immutable and shared between catalog versions: DDL replaces an object with a
// changed copy. Expressions, queries and routine bodies are kept as SQL text, so that stored data does not depend on a
// plan format.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/ids.hpp"
#include "common/types/type.hpp"
#include "sql/catalog/access.hpp"
#include "sql/functions/function.hpp"

namespace firn::sql {

struct SchemaDef {
  ObjectId id;
  std::string name;
  std::string comment;
  Access access;
};

struct ColumnDef {
  enum class Generation : uint8_t { None, IdentityAlways, IdentityByDefault, Stored };

  std::string name;
  Type type;
  bool not_null = false;
  std::string default_sql;  // Empty if there is none. Of a Stored column: its expression.
  Generation generation = Generation::None;
  std::string comment;
  std::vector<Grant> grants;
};

struct IndexDef {
  enum class Role : uint8_t { Plain, UniqueConstraint, PrimaryKey };
  // A key as the definition gives it.
  struct Key {
    ColumnPosition column = 0;
    std::string expression_sql;  // If not empty, it is the key.
    bool descending = false;
    bool nulls_first = false;
    std::string operator_class;
  };

  ObjectId id;
  StorageId storage;
  std::string name;
  // Keys are stored ascending with NULLs last whatever the definition says; a scan can run either way.
  // An expression is a hidden column, whose position lies past TableDef::columns.
  std::vector<ColumnPosition> columns;
  bool unique = false;  // At all times, so not for a deferrable key.
  Role role = Role::Plain;
  std::string comment;
  bool deferrable = false;
  bool initially_deferred = false;
  bool nulls_not_distinct = false;
  std::vector<Key> keys;  // Empty if they are just `columns`, ascending.
  std::vector<ColumnPosition> included;
  std::string predicate_sql;
  std::string method;                       // Empty for btree.
  std::optional<ColumnPosition> condition;  // The hidden column that holds the predicate.
  std::string constraint_comment;
};

struct CheckDef {
  std::string name;
  std::string sql;
  bool validated = true;
  std::string comment;
};

struct ForeignKeyDef {
  enum class Action : uint8_t { NoAction, Restrict, Cascade, SetNull, SetDefault };

  std::string name;
  std::vector<ColumnPosition> columns;
  ObjectId parent;
  std::vector<ColumnPosition> parent_columns;
  Action on_update = Action::NoAction;
  Action on_delete = Action::NoAction;
  bool match_full = false;
  bool deferrable = false;
  bool initially_deferred = false;
  bool validated = true;
  std::vector<ColumnPosition> set_columns;  // Those that ON DELETE SET changes; empty for all.
  std::string comment;
  // DISABLE TRIGGER ALL switches off the side of the table that it names.
  bool watches_child = true;
  bool watches_parent = true;
};

struct TriggerDef {
  enum class Timing : uint8_t { Before, After, InsteadOf };

  ObjectId id;
  std::string name;
  Timing timing = Timing::After;
  bool for_each_row = false;
  bool on_insert = false;
  bool on_update = false;
  bool on_delete = false;
  bool on_truncate = false;
  std::vector<ColumnPosition> update_columns;
  std::string when_sql;
  ObjectId function;
  std::vector<std::string> arguments;
  std::string old_table;
  std::string new_table;
  char enabled = 'O';  // As pg_trigger.tgenabled.
  bool is_constraint = false;
  bool deferrable = false;
  bool initially_deferred = false;
  std::string comment;
};

struct TableDef {
  enum class OnCommit : uint8_t { PreserveRows, DeleteRows, Drop };

  ObjectId id;
  ObjectId schema;
  StorageId storage;
  std::string name;
  std::vector<ColumnDef> columns;
  std::vector<IndexDef> indexes;
  std::vector<CheckDef> checks;
  std::vector<ForeignKeyDef> foreign_keys;
  std::optional<ColumnPosition> partition_key;  // Without one the table lives in the shared partition.
  std::vector<uint16_t> column_groups;          // Each column's group; empty for one group per column.
  // Indexes of access methods that firn lacks. They have a name but no storage; no plan uses them.
  std::vector<IndexDef> unbuilt_indexes;
  // A materialized view is a table that only REFRESH writes to, from a view that belongs to it.
  ObjectId source_view = ObjectId::None;
  bool populated = true;
  std::string comment;
  Access access;
  std::vector<TriggerDef> triggers;  // In the order of their names.
  std::vector<Type> hidden_columns;  // What indexes compute; see indexes.hpp.
  OnCommit on_commit = OnCommit::PreserveRows;
  std::vector<std::string> options;  // Each name=value, such as fillfactor=90. They are only shown.
  bool unlogged = false;             // Only shown: every table is logged.
};

struct ViewDef {
  ObjectId id;
  ObjectId schema;
  std::string name;
  std::vector<ColumnDef> columns;
  std::string sql;
  std::vector<std::string> search_path;  // In force when the view was made.
  std::vector<ObjectId> dependencies;
  std::string comment;
  Access access;
  std::vector<TriggerDef> triggers;
  std::vector<std::string> options;  // Each name=value, such as check_option=local.
};

struct SequenceDef {
  ObjectId id;
  ObjectId schema;
  StorageId storage;
  std::string name;
  TypeId type = TypeId::Int8;
  int64_t start = 1;
  int64_t increment = 1;
  int64_t minimum = 1;
  int64_t maximum = INT64_MAX;
  bool cycle = false;
  ObjectId owner_table = ObjectId::None;
  ColumnPosition owner_column = 0;
  std::string comment;
  Access access;
  int64_t cache = 1;
  bool unlogged = false;  // Only shown.
};

struct RoutineDef {
  enum class Language : uint8_t { PlPgSql, Sql };
  enum class Mode : uint8_t { In, Out, InOut };
  struct Parameter {
    std::string name;
    Type type;
    Mode mode = Mode::In;
    std::string default_sql;
  };

  ObjectId id;
  ObjectId schema;
  std::string name;
  bool is_procedure = false;
  Language language = Language::PlPgSql;
  std::vector<Parameter> parameters;
  // What a call yields: the OUT parameters, the columns of the returned table, or else one column named like the
  // function. A procedure without OUT parameters yields none.
  std::vector<ColumnDef> outputs;
  bool returns_set = false;
  bool strict = false;
  Volatility volatility = Volatility::Volatile;
  std::string body;
  ObjectId returned_relation = ObjectId::None;  // The table or view whose rows it returns.
  std::string comment;
  Access access;
  bool returns_table = false;      // Its OUT parameters were written as RETURNS TABLE.
  std::vector<std::string> hints;  // Each name=value: cost, rows, parallel or leakproof. They are only shown.
  bool variadic = false;           // The last input is.
  bool security_definer = false;
  std::vector<std::string> settings;  // Each name=value, in force while it runs.
  // Never stored. If this is an instance of a polymorphic routine for the types of one call: that routine.
  std::shared_ptr<const RoutineDef> generic;
};

// Its oid as a type is not its id: see type_id_of().
struct TypeDef {
  enum class Kind : uint8_t { Enum, Domain, Composite };

  ObjectId id;
  ObjectId schema;
  std::string name;
  Kind kind = Kind::Enum;
  std::vector<std::string> labels;    // Of an enum, in its order.
  std::vector<int64_t> label_keys;    // The values that they stand for.
  std::vector<ColumnDef> attributes;  // Of a composite.
  // Of a domain.
  Type base;
  bool not_null = false;
  std::string default_sql;
  std::vector<CheckDef> checks;
  std::string comment;
  Access access;
};

struct SystemViewDef;

using TableRef = std::shared_ptr<const TableDef>;
using ViewRef = std::shared_ptr<const ViewDef>;
using SequenceRef = std::shared_ptr<const SequenceDef>;
using RoutineRef = std::shared_ptr<const RoutineDef>;
using TypeRef = std::shared_ptr<const TypeDef>;

}  // namespace firn::sql

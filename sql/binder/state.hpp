// What all parts of the binder share while they work on one statement or routine.
#pragma once

#include <map>
#include <memory>
#include <set>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "common/error.hpp"
#include "sql/binder/binder.hpp"
#include "sql/parser/parser.hpp"

namespace firn::sql::binding {

inline constexpr Type boolean_type{TypeId::Bool};
inline constexpr Type bigint_type{TypeId::Int8};
inline constexpr Type text_type{TypeId::Text};

// What depends on where the text being bound comes from: the client, a routine or the catalog.
struct TextOrigin {
  std::span<const std::string> search_path;
  VariableResolver* variables = nullptr;
  bool allows_parameters = false;
  bool is_view = false;
  bool is_stored = false;           // In the catalog.
  std::string_view tracked_source;  // Empty unless constants record their offsets.
};

struct State {
  // The table column that a ColumnId was read from.
  struct Source {
    ObjectId table = ObjectId::None;
    int16_t attribute = 0;
  };

  State(const BindContext& context, ColumnTable& columns)
      : context(context),
        columns(columns),
        origin{.search_path = context.search_path, .variables = context.variables} {}

  SpoolId new_spool() { return static_cast<SpoolId>(spool_count++); }
  void note_use(ObjectId object) {
    if (!origin.is_view) used_objects.insert(object);
  }
  // Both throw 54001 if the plan grows deeper than later stages can recurse.
  void count_relation();
  uint32_t next_depth() const;
  // Forgets what only concerned the query before.
  void start_query();

  BindContext context;
  ColumnTable& columns;
  TextOrigin origin;
  BindTrace* trace = nullptr;

  std::vector<Type> parameters;
  std::unordered_set<ExprPtr> untyped_parameters;  // References that no context has given a type yet.
  std::set<ObjectId> used_objects;
  bool reads_clock = false;
  ObjectId reader = context.role;           // Whose privileges on relations count: within a view, its owner's.
  Privileges changing = 0;                  // What the innermost INSERT, UPDATE or DELETE needs on its target.
  std::map<ColumnId, ObjectId> unlockable;  // By a scan's first column: the relation whose rows may not be locked.
  std::unordered_map<const Scan*, ColumnId> row_ids;  // The column that each would yield them in.

  // The fields of the columns that hold anonymous records, where they are known.
  std::unordered_map<ColumnId, std::vector<ColumnDef>> record_shapes;
  std::vector<Source> sources;  // By ColumnId; may be shorter than `columns`.
  // Columns that an enclosing query defines, although they were added while one of its subqueries was bound.
  std::unordered_set<ColumnId> hoisted_columns;
  // Keeps dropped plans alive, since the references to a WITH query are patched in place at the end.
  std::vector<std::shared_ptr<Operator>> retained_plans;
  std::vector<ObjectId> open_views;
  const PgQuery__IntoClause* allowed_into = nullptr;  // The one that the caller deals with.
  uint32_t spool_count = 0;
  uint32_t relation_count = 0;
  uint32_t depth = 0;         // Of nested expressions and queries, those of views included.
  uint32_t side_effects = 0;  // The volatile calls and row locks so far.
};

// Gives a variable another value until the end of the block.
template <class T>
class Override {
 public:
  Override(T& variable, std::type_identity_t<T> value)
      : variable_(variable), saved_(std::exchange(variable, std::move(value))) {}
  Override(const Override&) = delete;
  ~Override() { variable_ = std::move(saved_); }

 private:
  T& variable_;
  T saved_;
};

// Runs `work`, and places an error that has no position yet at `location`.
template <class Work>
decltype(auto) located(int32_t location, const Work& work) {
  try {
    return work();
  } catch (SqlError& error) {
    if (error.diagnostic().offset < 0) error.diagnostic().offset = location;
    throw;
  }
}

// Parses one SELECT that is not part of the statement and passes it to `bind`. Positions in it mean nothing to the
// client.
template <class Bind>
auto bind_stored_select(State& state, std::string_view sql, TextOrigin origin, const Bind& bind) {
  origin.is_stored = true;
  Override stored(state.origin, origin);
  try {
    std::vector<ParsedStatement> parsed = parse(sql);
    if (parsed.size() != 1 || !FIRN_NODE_IS(parsed[0].node, SELECT_STMT)) {
      throw SqlError(SqlState::SyntaxError, "stored text is not a single query");
    }
    return bind(*parsed[0].node->select_stmt);
  } catch (SqlError& error) {
    error.diagnostic().offset = -1;
    throw;
  }
}

}  // namespace firn::sql::binding

// The places where an expression can stand, and what each of them allows.
#pragma once

#include <string_view>

namespace firn::sql {

struct Clause {
  std::string_view name;  // As in "aggregate functions are not allowed in WHERE".
  bool aggregates = false;
  bool windows = false;
  bool sets = false;  // Set-returning functions.
  bool subqueries = true;
  bool columns = true;
};

namespace clause {

inline constexpr Clause expression{"this expression"};
inline constexpr Clause column_default{.name = "DEFAULT expressions", .subqueries = false, .columns = false};
inline constexpr Clause check{.name = "check constraints", .subqueries = false};
inline constexpr Clause index{.name = "index expressions", .subqueries = false};
inline constexpr Clause generated{.name = "column generation expressions", .subqueries = false};
inline constexpr Clause call_argument{.name = "CALL arguments", .subqueries = false};
inline constexpr Clause execute_argument{.name = "EXECUTE parameters", .subqueries = false};

inline constexpr Clause select_list{.name = "SELECT", .aggregates = true, .windows = true, .sets = true};
inline constexpr Clause from_subquery{"FROM clause of their own query level"};
inline constexpr Clause from_function{"functions in FROM"};
inline constexpr Clause join_condition{"JOIN conditions"};
inline constexpr Clause where{"WHERE"};
inline constexpr Clause group_by{.name = "GROUP BY", .sets = true};
inline constexpr Clause having{.name = "HAVING", .aggregates = true};
inline constexpr Clause filter{"FILTER"};
inline constexpr Clause aggregate_argument{.name = "aggregate function calls", .aggregates = true};
inline constexpr Clause window_argument{.name = "window function calls", .aggregates = true};
inline constexpr Clause window_definition{.name = "window definitions", .aggregates = true};
inline constexpr Clause window_frame{"window frames"};
inline constexpr Clause limit{"LIMIT"};
inline constexpr Clause offset{"OFFSET"};
inline constexpr Clause values{"VALUES"};
inline constexpr Clause inserted_row{.name = "VALUES", .sets = true};
inline constexpr Clause update{"UPDATE"};
inline constexpr Clause returning{"RETURNING"};

}  // namespace clause
}  // namespace firn::sql

// The cost model, in nanoseconds on one core. Only the ratios matter for choosing plans; the total also tells the
// engine whether a statement is short.
#pragma once

namespace firn::sql::cost {

inline constexpr double scan_setup = 1000;
inline constexpr double scan_value = 0.5;  // For each row and each column that is tested or unpacked.

inline constexpr double index_probe = 200;
inline constexpr double index_row = 30;
inline constexpr double index_value = 10;

inline constexpr double hash_table_setup = 500;
inline constexpr double hash_build_row = 15;

// Passing a row to the next operator, or one step of arithmetic on it.
inline constexpr double row = 1;
inline constexpr double function_call = 15;
inline constexpr double routine_call = 1000;
inline constexpr double store_row = 10;
inline constexpr double sort_comparison = 5;
inline constexpr double window_row = 150;
inline constexpr double modify_row = 300;

// A probe gets slower as the table outgrows each level of the cache.
constexpr double hash_probe_row(double table_rows) {
  if (table_rows < 2'000) return 3;
  if (table_rows < 30'000) return 5;
  return table_rows < 500'000 ? 10 : 15;
}

// So does a build, once the tuples are written to memory rather than to a cache and have to be read back.
constexpr double join_build_row(double table_rows) {
  return table_rows < 250'000 ? hash_build_row : 2 * hash_build_row;
}

}  // namespace firn::sql::cost

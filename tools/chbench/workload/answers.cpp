#include "tools/chbench/workload/answers.hpp"

#include <fmt/core.h>

namespace firn::chbench {
namespace {

void print_rows(const Result& result) {
  constexpr int header = -1;
  for (int row = header; row < result.rows(); ++row) {
    std::string line;
    for (int column = 0; column < result.columns(); ++column) {
      line.append(column > 0 ? "\t" : "").append(row == header ? result.name(column) : result.text(row, column));
    }
    fmt::print("{}\n", line);
  }
}

}  // namespace

QueryResults print_answers(Connection& connection, std::span<const int> numbers, int repeat) {
  QueryResults results;
  int64_t order_lines = connection.execute("SELECT count(*) FROM order_line").integer();
  for (int number : numbers) {
    std::string sql = query_text(number);
    fmt::print("-- query {}\n", number);
    try {
      print_rows(connection.execute(sql));
      for (int run = 0; run < repeat; ++run) {
        Clock::time_point start = Clock::now();
        Result result = connection.execute(sql);
        results[number - 1].push_back({to_milliseconds(Clock::now() - start), order_lines});
      }
    } catch (const ServerError& error) {
      throw ServerError(fmt::format("query {}: {}", number, error.what()));
    }
  }
  return results;
}

}  // namespace firn::chbench

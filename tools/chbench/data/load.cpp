#include "tools/chbench/data/load.hpp"

#include <filesystem>

#include <fmt/os.h>

#include "tools/chbench/clock.hpp"
#include "tools/chbench/sql_files.hpp"

namespace firn::chbench {
namespace {

std::string without_partition_key(const std::string& statement) {
  size_t clause = statement.find(" WITH (partition_key");
  return clause == std::string::npos ? statement : statement.substr(0, clause) + ";\n";
}

void create_table(Connection& connection, const std::string& statement) {
  try {
    connection.execute(statement);
  } catch (const ServerError&) {
    std::string portable = without_partition_key(statement);
    if (portable == statement) throw;
    connection.execute(portable);
  }
}

void copy_table(Connection& connection, const Dataset& dataset, const Table& table) {
  Clock::time_point start = Clock::now();
  connection.execute(fmt::format("COPY {} FROM STDIN (FORMAT csv)", table.name));
  CsvWriter out([&](std::string_view rows) { connection.copy(rows); });
  table.write(dataset, out);
  int64_t rows = out.finish();
  connection.end_copy();
  fmt::print(stderr, "{:<12} {:>10} rows {:>7.2f} s\n", table.name, rows, to_seconds(Clock::now() - start));
}

}  // namespace

void load(Connection& connection, const Dataset& dataset, bool freeze) {
  Clock::time_point start = Clock::now();
  for (const Table& table : tables()) connection.execute(fmt::format("DROP TABLE IF EXISTS {}", table.name));
  for (const std::string& statement : statements_of("schema.sql")) create_table(connection, statement);
  for (const Table& table : tables()) copy_table(connection, dataset, table);
  for (const std::string& statement : statements_of("indexes.sql")) connection.execute(statement);
  for (const Table& table : tables()) {
    if (freeze) connection.execute(fmt::format("VACUUM FREEZE {}", table.name));
    connection.execute(fmt::format("ANALYZE {}", table.name));
  }
  for (const std::string& statement : statements_of("procedures.sql")) connection.execute(statement);
  fmt::print(stderr, "loaded in {:.1f} s\n", to_seconds(Clock::now() - start));
}

void write_csv_files(const Dataset& dataset, const std::string& directory) {
  std::filesystem::create_directories(directory);
  auto schema = fmt::output_file(directory + "/schema.sql");
  for (const std::string& statement : statements_of("schema.sql"))
    schema.print("{}\n", without_partition_key(statement));
  schema.close();
  for (const Table& table : tables()) {
    auto file = fmt::output_file(fmt::format("{}/{}.csv", directory, table.name));
    CsvWriter out([&](std::string_view rows) { file.print("{}", rows); });
    table.write(dataset, out);
    out.finish();
    file.close();
  }
}

Scale loaded_scale(Connection& connection) {
  auto number = [&](const char* sql) { return static_cast<int32_t>(connection.execute(sql).integer()); };
  return {.warehouses = number("SELECT max(w_id) FROM warehouse"),
          .items = number("SELECT max(i_id) FROM item"),
          .customers = number("SELECT max(c_id) FROM customer WHERE c_w_id = 1 AND c_d_id = 1")};
}

}  // namespace firn::chbench

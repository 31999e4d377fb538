// The command line of firn-chbench. The exit status is 1 if a check fails, and 2 if the work could not be done.
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/core.h>

#include "tools/chbench/commands.hpp"
#include "tools/chbench/sql_files.hpp"

namespace firn::chbench {
namespace {

constexpr int32_t max_warehouses = 10'000;
constexpr int32_t max_streams = 10'000;
constexpr double max_seconds = 1e7;

void add_target(CLI::App& command, Target& target) {
  command.add_option("-c,--connect", target.conninfo, "The server, as a libpq connection string or URI")->required();
  command.add_option("--set", target.settings, "name=value, set in every session")
      ->allow_extra_args(false)
      ->default_str("");
}

void add_dataset(CLI::App& command, Arguments& arguments) {
  command.add_option("-w,--warehouses", arguments.dataset.scale.warehouses, "The size of the data")
      ->check(CLI::Range(1, max_warehouses));
  command.add_option("--shrink", arguments.shrink, "Divide the numbers of items, customers and orders by this")
      ->check(CLI::Range(1, 100));
  command.add_option("--seed", arguments.dataset.seed, "The same seed gives the same data");
}

void add_streams(CLI::App& command, RunOptions& run) {
  command.add_option("-w,--warehouses", run.warehouses, "Use only the first so many warehouses")
      ->check(CLI::Range(1, max_warehouses))
      ->default_str("all");
  command.add_option("-t,--transaction-streams", run.transaction_streams, "Connections that run transactions")
      ->check(CLI::Range(0, max_streams))
      ->default_str("warehouses");
  command.add_option("-q,--query-streams", run.query_streams, "Connections that run queries")
      ->check(CLI::Range(0, max_streams));
  command.add_option("--depth", run.depth, "Transactions in flight on each stream")->check(CLI::Range(1, 10'000));
  command.add_option("--threads", run.threads, "Threads that share the transaction streams")->check(CLI::Range(1, 256));
  command.add_option("--rate", run.rate, "At most so many transactions a second")
      ->check(CLI::Range(0.01, 1e9))
      ->default_str("unlimited");
  command.add_option("--seed", run.seed, "The same seed gives the same transactions");
}

void add_visibility(CLI::App& command, RunOptions& run) {
  const CLI::IsMember levels({"read committed", "repeatable read", "serializable"});
  command.add_option("--isolation", run.isolation, "The isolation level of queries")->check(levels);
  command.add_option("--transaction-isolation", run.transaction_isolation, "That of transactions")->check(levels);
  CLI::Option* seconds =
      command.add_option("--freshness", run.freshness_s, "Seconds after which a query stream takes a new snapshot")
          ->check(CLI::Range(0.0, max_seconds));
  command.add_option("--freshness-transactions", run.freshness_transactions, "The same as a number of transactions")
      ->check(CLI::PositiveNumber)
      ->default_str("")
      ->excludes(seconds);
}

void add_report_files(CLI::App& command, Arguments& arguments) {
  command.add_option("--json", arguments.json_path, "Write the report to this file too");
  command.add_option("--html", arguments.html_path, "And to this one, as a page with charts");
  command.add_option("--label", arguments.label, "What those call the server")->default_str("its name and version");
}

void add_measurement(CLI::App& command, Arguments& arguments) {
  RunOptions& run = arguments.run;
  command.add_option("-d,--duration", run.duration_s, "Seconds to measure")->check(CLI::Range(0.01, max_seconds));
  command.add_option("--warmup", run.warmup_s, "Seconds to run before that")->check(CLI::Range(0.0, max_seconds));
  command.add_flag("--check-snapshots", run.check_snapshots, "Check the consistency conditions all through the run");
  command.add_flag("!--no-check", run.check_at_end, "Do not check them at the end");
  command.add_option("--ledger", run.ledger_path, "Record the acknowledged commits in this file, for check");
  add_report_files(command, arguments);
  command.add_flag("--quiet", run.quiet, "Show no progress");
}

int dispatch(int argc, char** argv) {
  Arguments arguments;
  int status = 0;
  CLI::App app("The CH-benCHmark, for any server that speaks PostgreSQL's protocol and PL/pgSQL.", "firn-chbench");
  app.require_subcommand(1);
  app.option_defaults()->always_capture_default();
  auto add_command = [&](const char* name, const char* help, int (*command)(const Arguments&)) -> CLI::App& {
    return *app.add_subcommand(name, help)->callback([&, command] { status = command(arguments); });
  };

  CLI::App& load =
      add_command("load", "Replace the benchmark's tables and functions, and fill the tables", load_command);
  add_target(load, arguments.target);
  add_dataset(load, arguments);
  load.add_flag("!--no-freeze", arguments.freeze, "Leave out VACUUM FREEZE");

  CLI::App& run = add_command("run", "Run transactions and queries, and report", run_command);
  add_target(run, arguments.target);
  add_streams(run, arguments.run);
  add_visibility(run, arguments.run);
  add_measurement(run, arguments);

  CLI::App& check = add_command("check", "Check TPC-C's consistency conditions", check_command);
  add_target(check, arguments.target);
  check.add_option("--ledger", arguments.run.ledger_path, "Also look for the commits that run recorded in this file");

  CLI::App& query = add_command("query", "Print the queries' answers", query_command);
  add_target(query, arguments.target);
  query.add_option("numbers", arguments.queries, "The queries")->check(CLI::Range(1, query_count))->default_str("all");
  query.add_option("--repeat", arguments.repeat, "Then time so many more runs of each")->check(CLI::NonNegativeNumber);
  add_report_files(query, arguments);

  CLI::App& report = add_command("report", "Show saved reports side by side, as a page with charts", report_command);
  report.add_option("reports", arguments.saved_reports, "Files that --json has written")->required()->default_str("");
  report.add_option("--html", arguments.html_path, "Where to write")->required();

  CLI::App& csv = add_command("csv", "Write the data as CSV files, with their schema", csv_command);
  csv.add_option("directory", arguments.directory, "Where to write")->required();
  add_dataset(csv, arguments);

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  return status;
}

}  // namespace
}  // namespace firn::chbench

int main(int argc, char** argv) {
  try {
    return firn::chbench::dispatch(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "firn-chbench: %s\n", error.what());
    return 2;
  }
}

#include "tools/chbench/commands.hpp"

#include <numeric>

#include <fmt/os.h>

#include "tools/chbench/check/conditions.hpp"
#include "tools/chbench/check/ledger.hpp"
#include "tools/chbench/data/load.hpp"
#include "tools/chbench/workload/answers.hpp"
#include "tools/chbench/workload/run.hpp"

namespace firn::chbench {
namespace {

Dataset dataset_of(const Arguments& arguments) {
  return {arguments.dataset.scale.shrunk(arguments.shrink), arguments.dataset.seed};
}

void save_json(const Arguments& arguments, const std::string& json) {
  if (arguments.json_path.empty()) return;
  auto file = fmt::output_file(arguments.json_path);
  file.print("{}", json);
  file.close();
}

bool print_verdict(const std::vector<std::string>& failures, std::string_view success) {
  for (const std::string& failure : failures) fmt::print("FAILED: {}\n", failure);
  if (failures.empty()) fmt::print("{}\n", success);
  return failures.empty();
}

}  // namespace

int load_command(const Arguments& arguments) {
  Connection connection(arguments.target);
  load(connection, dataset_of(arguments), arguments.freeze);
  return 0;
}

int csv_command(const Arguments& arguments) {
  write_csv_files(dataset_of(arguments), arguments.directory);
  return 0;
}

int run_command(const Arguments& arguments) {
  Report report = run_workload(arguments.target, arguments.run);
  fmt::print("{}", to_table(report));
  save_json(arguments, to_json(report));
  return report.violations.empty() ? 0 : 1;
}

int query_command(const Arguments& arguments) {
  std::vector<int> numbers = arguments.queries;
  if (numbers.empty()) {
    numbers.resize(query_count);
    std::iota(numbers.begin(), numbers.end(), 1);
  }
  Connection connection(arguments.target);
  QueryResults times = print_answers(connection, numbers, arguments.repeat);
  if (arguments.repeat > 0) fmt::print(stderr, "{}", to_table(times));
  save_json(arguments, to_json(times));
  return 0;
}

int check_command(const Arguments& arguments) {
  Connection connection(arguments.target);
  bool passed = print_verdict(violated_conditions(connection), "The consistency conditions hold.");
  if (const std::string& path = arguments.run.ledger_path; !path.empty()) {
    passed &= print_verdict(Ledger::read_file(path).missing_from(connection), "Every acknowledged commit is present.");
  }
  return passed ? 0 : 1;
}

}  // namespace firn::chbench

#include "tools/chbench/commands.hpp"

#include <numeric>

#include <fmt/os.h>

#include "tools/chbench/check/conditions.hpp"
#include "tools/chbench/check/ledger.hpp"
#include "tools/chbench/data/load.hpp"
#include "tools/chbench/report/html/page.hpp"
#include "tools/chbench/workload/answers.hpp"
#include "tools/chbench/workload/run.hpp"

namespace firn::chbench {
namespace {

Dataset dataset_of(const Arguments& arguments) {
  return {arguments.dataset.scale.shrunk(arguments.shrink), arguments.dataset.seed};
}

// firn's version() starts like PostgreSQL's, and has its own name in parentheses.
std::string server_label(const Arguments& arguments) {
  if (!arguments.label.empty()) return arguments.label;
  const Result label =
      Connection(arguments.target)
          .execute(
              R"sql(SELECT coalesce(substring(version() FROM 'firn [0-9.]+'), substring(version() FROM '^\S* ?\S*')))sql");
  return std::string(label.text(0, 0));
}

void write_text_file(const std::string& path, const std::string& text) {
  auto file = fmt::output_file(path);
  file.print("{}", text);
  file.close();
}

void save_report(const Arguments& arguments, const std::string& json) {
  if (!arguments.json_path.empty()) write_text_file(arguments.json_path, json);
  if (!arguments.html_path.empty())
    write_text_file(arguments.html_path, to_html(std::vector{SavedRun::from_json(json, "the report")}));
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
  const std::string server = server_label(arguments);
  Report report = run_workload(arguments.target, arguments.run);
  fmt::print("{}", to_table(report));
  save_report(arguments, to_json(report, server));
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
  save_report(arguments, to_json(times, server_label(arguments)));
  return 0;
}

int report_command(const Arguments& arguments) {
  if (arguments.saved_reports.size() > most_runs_on_a_page)
    throw std::runtime_error(fmt::format("a page holds at most {} reports", most_runs_on_a_page));
  std::vector<SavedRun> runs;
  runs.reserve(arguments.saved_reports.size());
  for (const std::string& path : arguments.saved_reports) runs.push_back(SavedRun::from_file(path));
  write_text_file(arguments.html_path, to_html(runs));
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

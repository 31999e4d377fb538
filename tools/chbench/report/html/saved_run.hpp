// A report as read back from its JSON form. One from the subcommand `query` has only the queries' times.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace firn::chbench {

struct SavedRun {
  // `name` stands in messages, and for a server that the report does not name. Throws if this is not a report.
  static SavedRun from_json(const std::string& json, const std::string& name);
  static SavedRun from_file(const std::string& path);

  // By its path in the JSON, such as "transactions.all.p99_ms". Each is finite and not negative.
  std::optional<double> figure(const std::string& path) const;

  std::string server;
  std::map<std::string, double> figures;
  std::vector<std::pair<double, double>> throughput;  // Seconds, and transactions a second.
};

}  // namespace firn::chbench

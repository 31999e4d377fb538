// The subcommands of firn-chbench. Each returns the program's exit status, and throws if it cannot do its work.
#pragma once

#include <string>
#include <vector>

#include "tools/chbench/data/tables.hpp"
#include "tools/chbench/workload/run_state.hpp"

namespace firn::chbench {

// The command line. Each subcommand reads its own part.
struct Arguments {
  Target target;
  Dataset dataset;
  int32_t shrink = 1;
  bool freeze = true;
  std::string directory;
  RunOptions run;
  std::string label;  // empty: the server's own name and version
  std::string json_path;
  std::string html_path;
  std::vector<std::string> saved_reports;
  std::vector<int> queries;  // empty: all
  int repeat = 0;
};

int load_command(const Arguments& arguments);
int csv_command(const Arguments& arguments);
int run_command(const Arguments& arguments);
int query_command(const Arguments& arguments);
int report_command(const Arguments& arguments);
int check_command(const Arguments& arguments);

}  // namespace firn::chbench

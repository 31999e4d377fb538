// Generates the initial rows of every table. A table's rows depend only on the scale and the seed, so tables can be
// written in any order and still fit together. docs/chbench.md lists where they differ from TPC-C's.
#pragma once

#include <span>
#include <string_view>

#include "tools/chbench/data/csv_writer.hpp"
#include "tools/chbench/data/scale.hpp"

namespace firn::chbench {

struct Dataset {
  Scale scale;
  uint64_t seed = 1;
};

struct Table {
  std::string_view name;
  void (*write)(const Dataset& dataset, CsvWriter& out);
};

std::span<const Table> tables();

}  // namespace firn::chbench

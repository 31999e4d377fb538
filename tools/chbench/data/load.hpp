// Puts a generated dataset into a server or into files. Progress goes to standard error.
#pragma once

#include <string>

#include "tools/chbench/client/connection.hpp"
#include "tools/chbench/data/tables.hpp"

namespace firn::chbench {

// Replaces the benchmark's tables and functions. With `freeze`, ends with VACUUM FREEZE.
void load(Connection& connection, const Dataset& dataset, bool freeze);

// Writes TABLE.csv for each table, and a schema.sql that any SQL system accepts. Makes the directory if it is missing.
void write_csv_files(const Dataset& dataset, const std::string& directory);

// The scale of the data that a server holds.
Scale loaded_scale(Connection& connection);

}  // namespace firn::chbench

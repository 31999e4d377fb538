// Reads a table row by row, through an index or by a row id.
#pragma once

#include "codegen/operators/produce.hpp"
#include "codegen/runtime/table_reads.hpp"

namespace firn::codegen {

void scan_index(Emitter& e, const sql::Scan& node, const Sink& sink);

// Whether it has the whole key of a unique index.
bool finds_one_row(const sql::Scan& node);
// The site that such a scan is going to use. It has no columns until the scan has been emitted.
Emitter::NewSite<IndexSite> lookup_site(Emitter& e, const sql::Scan& node);

// Where those of the columns that the scan reads are in its table.
std::vector<ColumnPosition> positions_of(const sql::Scan& node, const sql::ColumnSet& columns);

}  // namespace firn::codegen

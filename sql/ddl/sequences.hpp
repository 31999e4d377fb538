// Sequences, as the statements on tables need them. A sequence with a new StorageId starts at its start value.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// The sequence behind a serial or identity column. `options` are those of CREATE SEQUENCE.
SequenceRef create_owned_sequence(Draft& draft, const TableDef& table, ColumnPosition column, Nodes options);
// `options` are those of ALTER SEQUENCE. With `type`, the sequence changes to that type.
void change_sequence(Draft& draft, const SequenceDef& sequence, Nodes options, std::optional<TypeId> type = {});
std::vector<SequenceRef> owned_sequences(Draft& draft, ObjectId table, std::optional<ColumnPosition> column = {});

// How stored expressions name a sequence: always with this very literal, so that uses can be found and renamed.
std::string sequence_literal(const Catalog& catalog, const SequenceRef& sequence);

}  // namespace firn::sql::ddl

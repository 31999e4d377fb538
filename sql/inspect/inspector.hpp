// An Inspector is a session's way to read its catalog while a statement runs: built-in functions get it from their
// Environment, and the text forms of regclass and its kin from their FormatSettings. Workers may call it at once.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/change_counts.hpp"
#include "common/endpoint.hpp"
#include "common/types/catalog_types.hpp"
#include "common/types/value.hpp"
#include "sql/binder/bind_context.hpp"
#include "sql/plan/output_column.hpp"

namespace firn::sql {

class Parts;

struct SequenceState {
  int64_t last_value;
  bool is_called;
};

class Inspector : public ObjectNames {
 public:
  // The catalog as the running statement sees it, with the session's search path.
  virtual BindContext context() const = 0;
  // Of that catalog.
  virtual const Parts& parts() const = 0;
  virtual std::optional<std::string> role_name(ObjectId role) const = 0;
  virtual std::optional<ObjectId> find_role(std::string_view name) const = 0;
  // The memory of a table's rows, or of one of its indexes.
  virtual uint64_t size_bytes(const TableDef& table, const IndexDef* index) const = 0;
  // Also those of open transactions.
  virtual uint64_t row_count(const TableDef& table) const = 0;
  virtual ChangeCounts change_counts(const TableDef& table) const = 0;
  virtual SequenceState state_of(const SequenceDef& sequence) const = 0;
  // Nothing if there is no such database.
  virtual std::optional<uint64_t> database_size_bytes(std::string_view name) const = 0;
  // Of the session's connection.
  virtual const Endpoint& client() const = 0;
  virtual const Endpoint& server() const = 0;
  // How many triggers are running, each set off by the one before.
  virtual int32_t trigger_depth() const = 0;
  // A part of the key of the row that a cursor is on. Throws 34000 or 24000 if there is none.
  virtual Value current_key(std::string_view cursor, RowKeyPart part) const = 0;

  const Catalog& catalog() const { return context().catalog; }
  uint32_t find(TypeId type, std::string_view name) const final;
  std::string name_of(TypeId type, uint32_t oid) const final;

 protected:
  ~Inspector() = default;
};

}  // namespace firn::sql

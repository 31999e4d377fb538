// TableChanges is the difference between a table's mark and what the host's reader, which has a snapshot, sees now.
// Only the columns that are read count. As a RowSource it yields those of each row that has come or gone, and then
// whether it has gone.
#pragma once

#include <memory>

#include "codegen/runtime/cached_rows.hpp"
#include "engine/reuse/lineage/chunk_changes.hpp"

namespace firn::storage {
class Table;
}

namespace firn::engine::reuse {

struct TableInput {
  std::shared_ptr<storage::Table> table;
  std::vector<ColumnPosition> columns;
  bool is_linear = false;  // The result is a sum over its rows, so that changes to them can be worked in.
};

class TableChanges final : public codegen::RowSource {
 public:
  // Without an old mark everything is new. Listing stops at `most_rows`. The old mark's bytes have to outlive it.
  TableChanges(codegen::Host& host, Store::Visit& store, const TableInput& input, std::string_view old_mark,
               uint64_t most_rows, bool may_store);

  // If not, there may be changes that it does not list.
  bool is_complete() const { return is_complete_; }
  uint64_t added_rows() const { return added_rows_; }
  uint64_t gone_rows() const { return gone_rows_; }
  uint64_t size() const { return added_rows_ + gone_rows_; }
  // The next mark, which is right whether or not the changes are complete.
  const TableMark& mark() const { return mark_; }
  bool has_new_mark() const { return has_new_mark_; }

  uint32_t morsel_count() const override { return static_cast<uint32_t>(morsels_.size()); }
  size_t read(uint32_t morsel, codegen::SourceVectors& out) const override;

 private:
  void find_suspects(const Tracking& tracking, storage::Fragment& fragment);
  void take_stock();

  size_t width_;
  TableMark old_;
  TableMark mark_;
  size_t next_old_ = 0;
  std::deque<ChunkChanges> suspects_;
  std::vector<std::span<const Value>> morsels_;
  uint64_t added_rows_ = 0;
  uint64_t gone_rows_ = 0;
  bool is_complete_ = true;
  bool has_new_mark_ = false;
};

}  // namespace firn::engine::reuse

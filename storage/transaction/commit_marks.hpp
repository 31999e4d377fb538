// How far the log has to be durable before what was read from one domain may be shown. Most reads have to wait for the
// newest synchronous commit that wrote there. One that has found its row by a unique key depends on that row alone, and
// so need not wait for the flush of others' commits. Guarded by the domain's token.
#pragma once

#include <algorithm>
#include <array>

#include "storage/table/row_id.hpp"

namespace firn::storage {

class CommitMarks {
 public:
  Lsn of_domain() const { return newest_; }
  // Rows share their marks, so it may be later than it has to be.
  Lsn of_row(StorageId table, RowId row) const { return std::max(all_rows_, rows_[place_of(table, row) % places]); }

  void note_synchronous_commit(Lsn lsn) { newest_ = lsn; }
  // For every commit, after that. Even one that nobody waits for may have moved or read what an earlier one wrote.
  void note_changed(StorageId table, RowId first, uint32_t count) {
    if (count > places) return note_all_changed();
    for (uint32_t i = 0; i < count; ++i) rows_[(place_of(table, first) + i) % places] = newest_;
  }
  void note_all_changed() { all_rows_ = newest_; }

 private:
  static constexpr size_t places = 256;

  static size_t place_of(StorageId table, RowId row) {
    constexpr uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    return (((uint64_t{raw(table)} << 20) + chunk_of(row)) * golden_ratio >> 32) + slot_of(row);
  }

  Lsn newest_{};
  Lsn all_rows_{};
  std::array<Lsn, places> rows_{};
};

}  // namespace firn::storage

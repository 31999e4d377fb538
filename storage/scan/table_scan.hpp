// The one way to scan a table, hot or frozen: find the matches, keep the visible rows, unpack a vector of them.
// Out-of-line bytes in any result stay valid until the reader's tokens or snapshot are released, and so does the scan.
#pragma once

#include <memory>
#include <span>

#include "storage/scan/key_sieve.hpp"
#include "storage/scan/restriction.hpp"
#include "storage/transaction/reader.hpp"

namespace firn::storage {

class Table;
struct ScanPlan;

inline constexpr uint32_t vector_rows = 1024;

struct Vector {
  const void* values;    // Dense, at width_bytes() each: Float32 as float, Decimal as int64. A NULL's value is zero.
  const uint8_t* nulls;  // One byte for each row; never a null pointer.
};

// Shared by the threads of one scan. It can be opened again without allocating much.
class TableScan {
 public:
  TableScan();
  ~TableScan();

  // The spans outlive the scan. An equality on the partition key touches one partition only.
  void open(const Reader& reader, Table& table, std::span<const ColumnPosition> columns, bool with_row_ids,
            std::span<const Restriction> restrictions, std::span<const SieveTest> sieves = {});
  // Up to 16 vectors of one chunk each, in storage order. Blocks that their minima and maxima rule out are left out.
  uint32_t morsel_count() const;
  // Of those in its partitions, and of those left out.
  uint64_t chunk_count() const;
  uint64_t skipped_chunk_count() const;

 private:
  friend class ScanCursor;

  std::unique_ptr<ScanPlan> plan_;
};

// One thread's position in a scan. Reusable.
class ScanCursor {
 public:
  ScanCursor();
  ~ScanCursor();

  // `probed_out_rows`, if given, grows by the rows that bitmaps and sieves reject.
  void open(const TableScan& scan, uint32_t first_morsel, uint32_t end_morsel, uint64_t* probed_out_rows = nullptr);
  // Lets it leave out rows that fail the test, until the next open(). The test is on a column that the scan reads, and
  // the bytes of its operands last as long.
  void may_keep_only(const Restriction& restriction);
  // The rows in the next vector that is not empty; 0 at the end. What it yields does not change if the same transaction
  // then writes the table.
  uint32_t next();
  // One for each column, then the row ids (int64). The address is fixed from open() on; the contents change with
  // next().
  const Vector* vectors() const;

 private:
  class State;

  std::unique_ptr<State> state_;
};

}  // namespace firn::storage

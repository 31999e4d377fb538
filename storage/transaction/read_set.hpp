// What a serializable transaction has read since its snapshot, as predicates rather than rows, so that phantoms count.
// It may be recorded from several threads.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "storage/block/column_filter.hpp"
#include "storage/table/table.hpp"
#include "storage/transaction/version.hpp"

namespace firn::storage {

class Domain;

class ReadSet {
 public:
  using Fragments = std::span<const std::unique_ptr<Fragment>>;

  void add_scan(Table& table, Fragments fragments, std::span<const ColumnPosition> columns,
                std::span<const Restriction> restrictions);
  // The keys from `low` to before `high`.
  void add_range(Table& table, Fragments fragments, std::span<const ColumnPosition> columns, const Index& index,
                 std::string_view low, std::string_view high);
  void add_point(Table& table, Fragments fragments, std::span<const ColumnPosition> columns, const Index& index,
                 std::string_view key);

  const std::set<Domain*>& domains() const { return domains_; }
  // Throws 40001 if a commit that `view` does not see changed a column that was read, of a row that matched before or
  // after. The caller holds the tokens of domains().
  void validate(View view) const;

 private:
  using ColumnMask = uint64_t;  // Columns 64 apart share a bit.

  struct Scan {
    ColumnMask columns;
    std::vector<ColumnFilter> filters;
  };
  struct IndexReads {
    std::map<std::string, ColumnMask, std::less<>> points;
    std::map<std::pair<std::string, std::string>, ColumnMask> ranges;
  };
  struct TableReads {
    bool is_affected_by(const Version& version) const;
    bool covers(const Chunk& chunk, uint32_t slot, View view, ColumnMask changed) const;

    std::shared_ptr<Table> table;
    std::vector<Scan> scans;
    std::map<const Index*, IndexReads> indexes;
  };

  TableReads& enter(Table& table, Fragments fragments);
  std::span<const Value> copy(std::span<const Value> operands, Physical physical);

  std::mutex mutex_;
  std::map<const Table*, TableReads> tables_;
  std::map<const Fragment*, const TableReads*> fragments_;
  std::set<Domain*> domains_;
  Arena operands_;
};

}  // namespace firn::storage

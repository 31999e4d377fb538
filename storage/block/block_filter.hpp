// A BlockFilter is a ColumnFilter translated to the codes of one frozen column. It belongs to one thread, is meant to
// be prepared again for block after block, and refers to the filter and the column.
#pragma once

#include <vector>

#include "storage/block/block_column.hpp"
#include "storage/block/column_filter.hpp"

namespace firn::storage {

enum class Matches : uint8_t { None, Some, All };

class BlockFilter {
 public:
  // Narrows `range` to where matches can be; a begin that was a multiple of Selection::word_rows stays one. Only Some
  // calls for apply().
  Matches prepare(const ColumnFilter& filter, const BlockColumn& column, RowRange& range);
  // Without `gathers`, a bitmap is looked up row by row, which on some processors is faster.
  void apply(Selection& selection, bool gathers = true) const;

 private:
  // How rows that are not NULL are tested.
  enum class Method : uint8_t {
    RejectAll,
    AcceptAll,
    CodesInside,
    CodesOutside,
    CodesInBitmap,
    Runs,
    RampsInBitmap,
    Decode
  };

  Method choose_method();
  Method translate_truncated();
  Method translate_dictionary();
  Method codes_between(uint64_t begin, uint64_t end, uint64_t code_count);
  Method mark_listed_codes();
  Method find_matching_runs(RowRange& range);
  void accept_in_ramp(RowRange rows, int64_t first_key);
  void accept(RowRange rows);
  void apply_runs(Selection& selection) const;
  void apply_bitmap_to_ramps(Selection& selection) const;
  void narrow(RowRange& range) const;
  void apply_decoded(Selection& selection) const;

  const ColumnFilter* filter_ = nullptr;
  const BlockColumn* column_ = nullptr;
  Method method_ = Method::RejectAll;
  uint32_t low_code_ = 0;  // Both inclusive.
  uint32_t high_code_ = 0;
  const uint64_t* words_ = nullptr;
  uint32_t first_bit_ = 0;  // The bit of low_code_.
  std::vector<uint32_t> listed_codes_;
  std::vector<uint64_t> own_words_;
  std::vector<RowRange> accepted_rows_;  // Of a column of runs or ramps; ascending, with gaps between them.
};

}  // namespace firn::storage

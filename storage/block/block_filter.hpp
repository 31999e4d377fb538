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
  void apply(Selection& selection) const;

 private:
  // How rows that are not NULL are tested.
  enum class Method : uint8_t { RejectAll, AcceptAll, CodesInside, CodesOutside, CodesInBitmap, Decode };

  Method choose_method();
  Method translate_truncated();
  Method translate_dictionary();
  Method mark_dictionary_entries();
  Method codes_between(uint32_t begin, uint32_t end, uint32_t code_count);
  bool range_covers_column() const;
  void narrow(RowRange& range) const;
  void apply_bitmap(Selection& selection) const;
  void apply_decoded(Selection& selection) const;

  const ColumnFilter* filter_ = nullptr;
  const BlockColumn* column_ = nullptr;
  Method method_ = Method::RejectAll;
  uint32_t low_code_ = 0;  // Both inclusive.
  uint32_t high_code_ = 0;
  KeyBitmap bitmap_;  // Over codes.
  std::vector<uint64_t> own_words_;
};

}  // namespace firn::storage

// A tid is the place of a row, which clients see as (block,offset). It is held as storage's row id, so that ctid costs
// nothing to read or to look up. The block is the row's partition in 6 bits and its chunk in 26; offsets count from 1.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace firn {

struct Tid {
  // Throws 54000 if the chunk's number does not fit.
  static Tid of_row_id(int64_t row_id);
  // Throws 22P02.
  static Tid parse(std::string_view text);

  // Different for each Tid, and in their order. There need not be such a row.
  int64_t row_id() const;
  void append_text(std::string& out) const;

  uint32_t block;
  uint16_t offset;
};

}  // namespace firn

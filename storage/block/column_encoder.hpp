// A ColumnEncoder picks the encoding of one column after the other and appends their sections to a block in the making.
#pragma once

#include <string>
#include <vector>

#include "storage/block/block_format.hpp"
#include "storage/block/column_data.hpp"

namespace firn::storage {

class ColumnEncoder {
 public:
  ColumnEncoder(std::string& block, uint32_t rows) : block_(block), rows_(rows), codes_(rows) {}

  ColumnHeader encode(const ColumnData& column);

 private:
  // A value is known by a row that has it.
  struct Bounds {
    uint32_t minimum_row;
    uint32_t maximum_row;
  };

  Datum datum(uint32_t row) const;
  bool is_less(const Datum& left, const Datum& right) const;
  Bounds find_bounds() const;
  // Fills distinct_rows_, and codes_ with indexes into it. Gives up if there are more than `limit` values.
  bool find_distinct(uint32_t limit);
  void sort_distinct();

  void encode_integers();
  void encode_others();
  // Both return false, having done nothing, if the runs are too short.
  bool encode_runs();
  bool encode_ramps();
  // distinct_rows_ has a row of each run, and of all but the first the row at which it starts.
  void write_runs();
  void encode_single(uint32_t row);
  uint64_t find_step(int64_t minimum, uint64_t extent) const;
  void encode_stepped(int64_t minimum, uint64_t step, uint32_t highest_code);
  void encode_truncated(int64_t minimum, uint32_t highest_code);
  void encode_dictionary();
  void encode_plain();
  void encode_strings();

  char* add_section(Section& section, size_t size_bytes);
  void write_nulls();
  void write_codes(uint32_t highest_code);
  void write_lookup(uint32_t highest_code);
  void write_bounds(Bounds bounds);
  void write_distinct_entries();
  void write_entry(char* out, uint32_t row, uint64_t string_start) const;

  std::string& block_;
  const uint32_t rows_;

  ColumnData column_;
  Physical physical_{};
  bool ordered_ = false;
  bool bytewise_ = false;
  uint32_t first_value_row_ = 0;
  ColumnHeader header_;

  std::vector<uint32_t> codes_;
  std::vector<uint32_t> distinct_rows_;
  std::vector<uint64_t> hash_slots_;
};

}  // namespace firn::storage

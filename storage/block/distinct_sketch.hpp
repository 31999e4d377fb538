// A DistinctSketch estimates how many different values it has seen, within about 5%. It is a HyperLogLog and part of
// the stored form of a block. Values count as different if their bytes are.
#pragma once

#include <array>
#include <cstdint>

#include "storage/block/column_data.hpp"

namespace firn::storage {

class DistinctSketch {
 public:
  // Leaves out NULLs.
  void add(const ColumnData& column, RowRange rows);
  void add_hash(uint64_t hash) {
    const auto rank = static_cast<uint8_t>(std::countl_zero(hash | register_count) + 1);
    uint8_t& highest = registers_[hash % register_count];
    if (rank > highest) highest = rank;
  }
  void merge(const DistinctSketch& other);
  double estimate() const;

 private:
  static constexpr uint32_t register_count = 512;

  std::array<uint8_t, register_count> registers_{};
};

}  // namespace firn::storage

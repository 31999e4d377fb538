// The inner loops of a scan, compiled for several instruction sets and chosen at run time. They know integers by their
// width only. Inputs point at the first row of the selection's stretch, need no alignment, and are not read beyond it.
#pragma once

#include <cstdint>
#include <span>

#include "storage/block/selection.hpp"
#include "storage/scan/key_sieve.hpp"

namespace firn::storage::kernels {

struct Integers {
  const char* start;
  uint32_t width_bytes;
};

// The values from `low` to `low + extent`. Arithmetic wraps at the integers' width, so it suits both signed and
// unsigned.
struct Interval {
  uint64_t low;
  uint64_t extent;
};

inline constexpr uint64_t max_bitmap_bits = uint64_t{1} << 31;

void keep_inside(Integers values, Interval interval, Selection& selection);
void keep_outside(Integers values, Interval interval, Selection& selection);
// Keeps a value in the interval if bit `first_bit + value - low` of `words` is set. For widths up to four bytes, and
// bits below max_bitmap_bits.
void keep_in_bitmap(Integers values, Interval interval, const uint64_t* words, uint32_t first_bit, Selection& selection,
                    bool gathers = true);

// These two take the rows of a finished selection, densely. The keys are signed.
void fold_keys(Integers keys, std::span<uint32_t> hashes);
void keep_in_sieve(const KeySieve& sieve, const uint32_t* hashes, Selection& selection, bool gathers);

// Counts the set bits of a mask of `rows` bits and, unless all are set, lists them. May write seven more.
uint32_t list_bits(std::span<const uint64_t> mask, uint32_t rows, uint16_t* offsets);

// Writes `base + code` for each selected row. Codes are unsigned, of up to four bytes, and no wider than the output.
void widen(Integers codes, const Selection& selection, int64_t base, void* out, uint32_t out_bytes);
// Likewise `base + code * step`.
void widen_steps(Integers codes, const Selection& selection, int64_t base, uint64_t step, uint64_t* out);

}  // namespace firn::storage::kernels

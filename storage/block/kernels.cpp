#include "storage/block/kernels.hpp"

#include <algorithm>
#include <array>
#include <cstring>

// Highway includes this file once more for each instruction set. SSE4 serves everything before AVX2.
#define HWY_DISABLED_TARGETS HWY_SSSE3
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "storage/block/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace firn::storage::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr uint32_t word_rows = Selection::word_rows;
// With at most this many rows left of 64, visiting them one by one is quicker than a pass over all.
constexpr int few_rows = 8;

template <class T>
HWY_INLINE T load(const char* values, size_t row) {
  T value;
  std::memcpy(&value, values + row * sizeof(T), sizeof value);
  return value;
}

// Tests 64 rows, one vector after the other, and returns a bit for each.
template <class Tag, class Test>
HWY_INLINE uint64_t test_word(Tag tag, const Test& test) {
  uint64_t word = 0;
#pragma unroll 8
  for (uint32_t row = 0; row < word_rows; row += hn::Lanes(tag)) {
    uint64_t bits = 0;
    hn::StoreMaskBits(tag, test(row), reinterpret_cast<uint8_t*>(&bits));
    word |= bits << row;
  }
  return word;
}

template <class Test>
HWY_INLINE uint64_t test_set_bits(uint64_t word, const Test& test) {
  uint64_t passed = 0;
  for (; word != 0; word &= word - 1) {
    const int row = __builtin_ctzll(word);
    passed |= uint64_t{test(row)} << row;
  }
  return passed;
}

template <class T>
void keep_by_interval_of(const char* values, Interval interval, uint64_t flip, Selection& selection) {
  const hn::CappedTag<T, word_rows> tag;
  const auto low = static_cast<T>(interval.low);
  const auto extent = static_cast<T>(interval.extent);
  const auto is_outside = [&](size_t row) { return static_cast<T>(load<T>(values, row) - low) > extent; };
  const auto are_outside = [&](size_t row) HWY_ATTR {
    const auto lanes = hn::LoadU(tag, reinterpret_cast<const T*>(values) + row);
    return hn::Gt(hn::Sub(lanes, hn::Set(tag, low)), hn::Set(tag, extent));
  };
  uint32_t rows_left = selection.rows();
  for (uint64_t& word : selection.mask()) {
    if (word != 0)
      word &= flip ^ (rows_left < word_rows ? test_set_bits(word, is_outside) : test_word(tag, are_outside));
    values += word_rows * sizeof(T);
    rows_left -= word_rows;
  }
}

template <class T, class Tag>
HWY_INLINE auto load_widened(Tag tag, const char* values, size_t row) {
  const T* start = reinterpret_cast<const T*>(values) + row;
  if constexpr (sizeof(T) == sizeof(uint32_t)) {
    return hn::LoadU(tag, start);
  } else {
    return hn::PromoteTo(tag, hn::LoadU(hn::Rebind<T, Tag>(), start));
  }
}

template <class T>
void keep_in_bitmap_of(const char* values, Interval interval, const uint64_t* words, uint32_t first_bit,
                       Selection& selection, bool gathers) {
  const hn::CappedTag<uint32_t, word_rows> tag;
  const auto low = static_cast<uint32_t>(interval.low);
  const auto extent = static_cast<uint32_t>(interval.extent);
  const auto is_marked = [&](size_t row) {
    const uint32_t distance = load<T>(values, row) - low;
    const uint32_t bit = distance + first_bit;
    return distance <= extent && (words[bit / 64] >> bit % 64 & 1) != 0;
  };
  const auto are_marked = [&](size_t row) HWY_ATTR {
    const auto distance = hn::Sub(load_widened<T>(tag, values, row), hn::Set(tag, low));
    const auto clamped = hn::Min(distance, hn::Set(tag, extent));
    const auto bit = hn::Add(clamped, hn::Set(tag, first_bit));
    const auto index = hn::BitCast(hn::RebindToSigned<decltype(tag)>(), hn::ShiftRight<5>(bit));
    const auto half_words = hn::GatherIndex(tag, reinterpret_cast<const uint32_t*>(words), index);
    const auto wanted = hn::Shl(hn::Set(tag, 1), hn::And(bit, hn::Set(tag, 31)));
    return hn::And(hn::Eq(distance, clamped), hn::TestBit(half_words, wanted));
  };
  uint32_t rows_left = selection.rows();
  for (uint64_t& word : selection.mask()) {
    const bool one_by_one = !gathers || rows_left < word_rows || __builtin_popcountll(word) <= few_rows;
    word &= one_by_one ? test_set_bits(word, is_marked) : test_word(tag, are_marked);
    values += word_rows * sizeof(T);
    rows_left -= word_rows;
  }
}

template <class T>
void fold_keys_of(const char* HWY_RESTRICT keys, uint32_t* HWY_RESTRICT hashes, size_t count) {
  for (size_t i = 0; i < count; ++i) hashes[i] = KeySieve::fold(hashes[i], load<T>(keys, i));
}

// A bit for each of 64 hashes.
HWY_INLINE uint64_t sift_word(const KeySieve& sieve, const uint32_t* hashes) {
  const hn::CappedTag<uint32_t, word_rows> tag;
  alignas(64) std::array<uint32_t, word_rows> wanted;
  for (size_t i = 0; i < word_rows; ++i) wanted[i] = KeySieve::bits_of(hashes[i]);
  return test_word(tag, [&](size_t row) HWY_ATTR {
    const auto index = hn::ShiftRightSame(hn::LoadU(tag, hashes + row), sieve.shift());
    const auto words = hn::GatherIndex(tag, sieve.words(), hn::BitCast(hn::RebindToSigned<decltype(tag)>(), index));
    return hn::Eq(hn::AndNot(words, hn::Load(tag, wanted.data() + row)), hn::Zero(tag));
  });
}

// For each byte, the positions of its set bits.
alignas(16) constexpr auto bit_positions = [] {
  std::array<std::array<uint16_t, 8>, 256> table{};
  for (uint32_t byte = 0; byte < table.size(); ++byte) {
    for (uint16_t bit = 0, count = 0; bit < 8; ++bit) {
      if ((byte >> bit & 1) != 0) table[byte][count++] = bit;
    }
  }
  return table;
}();

HWY_INLINE uint16_t* list_bits_of_word(uint64_t word, uint16_t base, uint16_t* out) {
  if (__builtin_popcountll(word) <= few_rows) {
    for (; word != 0; word &= word - 1) *out++ = base + __builtin_ctzll(word);
    return out;
  }
  const hn::CappedTag<uint16_t, 8> tag;
  for (uint32_t i = 0; i < sizeof word; ++i, word >>= 8, base += 8) {
    const auto byte = static_cast<uint8_t>(word);
    for (size_t lane = 0; lane < 8; lane += hn::Lanes(tag)) {
      hn::StoreU(hn::Add(hn::Load(tag, bit_positions[byte].data() + lane), hn::Set(tag, base)), tag, out + lane);
    }
    out += __builtin_popcount(byte);
  }
  return out;
}

// The compiler vectorises the dense loop for the instruction set at hand.
template <class Code, class Out>
HWY_INLINE void widen_to(const char* HWY_RESTRICT codes, const Selection& selection, Out base, Out* HWY_RESTRICT out,
                         Out step = 1) {
  const size_t count = selection.size();
  if (selection.is_dense()) {
    for (size_t i = 0; i < count; ++i) out[i] = base + load<Code>(codes, i) * step;
    return;
  }
  const uint16_t* offsets = selection.offsets().data();
#pragma clang loop vectorize(disable) unroll_count(4)
  for (size_t i = 0; i < count; ++i) out[i] = base + load<Code>(codes, offsets[i]) * step;
}

template <class Code>
void widen_from(const char* codes, const Selection& selection, int64_t base, void* out, uint32_t out_bytes) {
  switch (out_bytes) {
    case 1:
      return widen_to<Code, uint8_t>(codes, selection, base, static_cast<uint8_t*>(out));
    case 2:
      return widen_to<Code, uint16_t>(codes, selection, base, static_cast<uint16_t*>(out));
    case 4:
      return widen_to<Code, uint32_t>(codes, selection, base, static_cast<uint32_t*>(out));
    default:
      return widen_to<Code, uint64_t>(codes, selection, base, static_cast<uint64_t*>(out));
  }
}

}  // namespace

void keep_by_interval(Integers values, Interval interval, bool inside, Selection& selection) {
  const uint64_t flip = inside ? ~uint64_t{0} : 0;
  switch (values.width_bytes) {
    case 1:
      return keep_by_interval_of<uint8_t>(values.start, interval, flip, selection);
    case 2:
      return keep_by_interval_of<uint16_t>(values.start, interval, flip, selection);
    case 4:
      return keep_by_interval_of<uint32_t>(values.start, interval, flip, selection);
    default:
      return keep_by_interval_of<uint64_t>(values.start, interval, flip, selection);
  }
}

void keep_by_bitmap(Integers values, Interval interval, const uint64_t* words, uint32_t first_bit, Selection& selection,
                    bool gathers) {
  switch (values.width_bytes) {
    case 1:
      return keep_in_bitmap_of<uint8_t>(values.start, interval, words, first_bit, selection, gathers);
    case 2:
      return keep_in_bitmap_of<uint16_t>(values.start, interval, words, first_bit, selection, gathers);
    default:
      return keep_in_bitmap_of<uint32_t>(values.start, interval, words, first_bit, selection, gathers);
  }
}

void fold_key_column(Integers keys, std::span<uint32_t> hashes) {
  switch (keys.width_bytes) {
    case 1:
      return fold_keys_of<int8_t>(keys.start, hashes.data(), hashes.size());
    case 2:
      return fold_keys_of<int16_t>(keys.start, hashes.data(), hashes.size());
    case 4:
      return fold_keys_of<int32_t>(keys.start, hashes.data(), hashes.size());
    default:
      return fold_keys_of<int64_t>(keys.start, hashes.data(), hashes.size());
  }
}

void keep_by_sieve(const KeySieve& sieve, const uint32_t* hashes, Selection& selection, bool gathers) {
  const std::span<uint64_t> mask = selection.mask();
  const std::span<const uint16_t> offsets = selection.offsets();
  if (!selection.is_dense()) selection.clear();
  for (uint32_t first = 0; first < offsets.size(); first += word_rows) {
    const uint32_t rows = std::min<uint32_t>(word_rows, offsets.size() - first);
    const auto may_contain = [&](size_t row) { return sieve.may_contain(hashes[first + row]); };
    uint64_t passed = gathers && rows == word_rows ? sift_word(sieve, hashes + first)
                                                   : test_set_bits(~uint64_t{0} >> (word_rows - rows), may_contain);
    if (selection.is_dense()) {
      mask[first / word_rows] = passed;
      continue;
    }
    for (; passed != 0; passed &= passed - 1) selection.add(offsets[first + __builtin_ctzll(passed)]);
  }
}

uint32_t list_mask(std::span<const uint64_t> mask, uint32_t rows, uint16_t* offsets) {
  uint32_t count = 0;
  for (uint64_t word : mask) count += __builtin_popcountll(word);
  if (count == 0 || count == rows) return count;
  for (size_t i = 0; i < mask.size(); ++i) offsets = list_bits_of_word(mask[i], i * word_rows, offsets);
  return count;
}

void widen_codes(Integers codes, const Selection& selection, int64_t base, void* out, uint32_t out_bytes) {
  switch (codes.width_bytes) {
    case 1:
      return widen_from<uint8_t>(codes.start, selection, base, out, out_bytes);
    case 2:
      return widen_from<uint16_t>(codes.start, selection, base, out, out_bytes);
    default:
      return widen_from<uint32_t>(codes.start, selection, base, out, out_bytes);
  }
}

void widen_stepped_codes(Integers codes, const Selection& selection, int64_t base, uint64_t step, uint64_t* out) {
  switch (codes.width_bytes) {
    case 1:
      return widen_to<uint8_t, uint64_t>(codes.start, selection, base, out, step);
    case 2:
      return widen_to<uint16_t, uint64_t>(codes.start, selection, base, out, step);
    default:
      return widen_to<uint32_t, uint64_t>(codes.start, selection, base, out, step);
  }
}

}  // namespace firn::storage::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace firn::storage::kernels {

HWY_EXPORT(keep_by_interval);
HWY_EXPORT(keep_by_bitmap);
HWY_EXPORT(fold_key_column);
HWY_EXPORT(keep_by_sieve);
HWY_EXPORT(list_mask);
HWY_EXPORT(widen_codes);
HWY_EXPORT(widen_stepped_codes);

void keep_inside(Integers values, Interval interval, Selection& selection) {
  HWY_DYNAMIC_DISPATCH(keep_by_interval)(values, interval, true, selection);
}

void keep_outside(Integers values, Interval interval, Selection& selection) {
  HWY_DYNAMIC_DISPATCH(keep_by_interval)(values, interval, false, selection);
}

void keep_in_bitmap(Integers values, Interval interval, const uint64_t* words, uint32_t first_bit, Selection& selection,
                    bool gathers) {
  HWY_DYNAMIC_DISPATCH(keep_by_bitmap)(values, interval, words, first_bit, selection, gathers);
}

void fold_keys(Integers keys, std::span<uint32_t> hashes) { HWY_DYNAMIC_DISPATCH(fold_key_column)(keys, hashes); }

void keep_in_sieve(const KeySieve& sieve, const uint32_t* hashes, Selection& selection, bool gathers) {
  HWY_DYNAMIC_DISPATCH(keep_by_sieve)(sieve, hashes, selection, gathers);
}

uint32_t list_bits(std::span<const uint64_t> mask, uint32_t rows, uint16_t* offsets) {
  return HWY_DYNAMIC_DISPATCH(list_mask)(mask, rows, offsets);
}

void widen(Integers codes, const Selection& selection, int64_t base, void* out, uint32_t out_bytes) {
  HWY_DYNAMIC_DISPATCH(widen_codes)(codes, selection, base, out, out_bytes);
}

void widen_steps(Integers codes, const Selection& selection, int64_t base, uint64_t step, uint64_t* out) {
  HWY_DYNAMIC_DISPATCH(widen_stepped_codes)(codes, selection, base, step, out);
}

}  // namespace firn::storage::kernels
#endif

#include "storage/block/block_column.hpp"

#include <algorithm>

#include "common/assert.hpp"
#include "storage/block/data_block.hpp"
#include "storage/block/kernels.hpp"
#include "storage/block/stored_value.hpp"

namespace firn::storage {
namespace {

// Turns the offset in a long Text into a pointer.
Datum relocate(Datum text, const char* strings) {
  text.high += Text::of(text).is_inline() ? 0 : reinterpret_cast<int64_t>(strings);
  return text;
}

// For each size up to the first that is not inline, the bits of a Text that hold its bytes.
constexpr auto text_masks = [] {
  std::array<std::array<uint64_t, 2>, Text::inline_bytes + 2> masks{};
  for (uint32_t size = 0; size < masks.size(); ++size) {
    for (uint32_t byte = 4; byte < std::min(size, Text::inline_bytes) + 4; ++byte) {
      masks[size][byte / 8] |= uint64_t{0xff} << byte % 8 * 8;
    }
  }
  return masks;
}();

// Like Text's constructor, but without a branch on the size: it may read inline_bytes whatever the size.
Datum padded_text(const char* start, uint32_t size) {
  const auto& mask = text_masks[std::min(size, Text::inline_bytes + 1)];
  const uint64_t low = (uint64_t{load_unaligned<uint32_t>(start)} << 32 & mask[0]) | size;
  const uint64_t rest = load_unaligned<uint64_t>(start + 4) & mask[1];
  const uint64_t high = size <= Text::inline_bytes ? rest : reinterpret_cast<uint64_t>(start);
  return {static_cast<int64_t>(low), static_cast<int64_t>(high)};
}

template <class T>
void mark_nulls(const uint64_t* words, const Selection& selection, T* values, uint8_t* nulls) {
  constexpr uint32_t word_rows = Selection::word_rows;
  std::memset(nulls, 0, selection.size());
  if (!selection.is_dense()) {
    size_t i = 0;
    for (uint16_t offset : selection.offsets()) {
      const bool is_null = (words[offset / word_rows] >> offset % word_rows & 1) != 0;
      nulls[i] = is_null;
      values[i] = is_null ? T{} : values[i];
      ++i;
    }
    return;
  }
  for (uint64_t selected : selection.mask()) {
    uint64_t left = *words++ & selected;
    if (left == ~uint64_t{0}) {
      std::fill_n(nulls, word_rows, 1);
      std::fill_n(values, word_rows, T{});
      left = 0;
    }
    for (; left != 0; left &= left - 1) {
      nulls[std::countr_zero(left)] = 1;
      values[std::countr_zero(left)] = T{};
    }
    nulls += word_rows;
    values += word_rows;
  }
}

}  // namespace

BlockColumn::BlockColumn(const DataBlock& block, const ColumnHeader& header, Arena& summaries)
    : encoding_(header.encoding),
      physical_(physical_of(header.type())),
      code_bytes_(header.code_bytes),
      codes_(block.bytes().data() + header.codes.offset),
      entries_(block.bytes().data() + header.entries.offset),
      strings_(block.bytes().data() + header.strings.offset),
      block_(&block),
      header_(&header),
      lookup_(reinterpret_cast<const LookupEntry*>(block.bytes().data() + header.lookup.offset),
              header.lookup.size_bytes / sizeof(LookupEntry)),
      rows_(block.rows()) {
  const char* start = block.bytes().data();
  if (physical_ == Physical::Decimal) scale_ = header.type().scale();
  if (header.null_count > 0) nulls_ = reinterpret_cast<const uint64_t*>(start + header.nulls.offset);
  if (header.bounds.size_bytes > 0) {
    const auto bound = [&](size_t index) -> Value {
      constexpr size_t longest_copy_bytes = 256;
      const Datum datum = entry(start + header.bounds.offset, index);
      const bool copies = is_long_text(physical_, datum) && Text::of(datum).size() <= longest_copy_bytes;
      return {copies ? Text::copy(summaries, Text::view_of(datum)).datum() : datum};
    };
    minimum_ = bound(0);
    maximum_ = bound(1);
  }
  if (encoding_ == Encoding::Truncated || encoding_ == Encoding::Stepped) base_ = order_key(physical_, minimum_.datum);
  if (encoding_ == Encoding::Runs || encoding_ == Encoding::Ramps)
    run_count_ = header.codes.size_bytes / sizeof(uint32_t);
  if (encoding_ == Encoding::Stepped) step_ = load_unaligned<uint64_t>(entries_);
  if (encoding_ == Encoding::Strings && code_bytes_ == 0) string_bytes_ = header.strings.size_bytes / rows_;
  if (encoding_ == Encoding::Strings && code_bytes_ == sizeof(uint32_t)) place_milestones(summaries);
}

void BlockColumn::place_milestones(Arena& summaries) {
  const uint32_t count = rows_ / rows_per_milestone + 2;
  auto* milestones = summaries.allocate_array<uint32_t>(count);
  for (uint32_t i = 0; i < count; ++i) milestones[i] = code(std::min(i * rows_per_milestone, rows_));
  milestones_ = milestones;
}

std::string_view BlockColumn::bytes() const {
  uint64_t begin = UINT64_MAX;
  uint64_t end = 0;
  for (const Section& section : header_->sections()) {
    if (section.size_bytes == 0) continue;
    begin = std::min(begin, section.offset);
    end = std::max(end, section.offset + section.size_bytes);
  }
  return block_->bytes().substr(std::min(begin, end), end - std::min(begin, end));
}

// Without branches, since lookups come in no order.
size_t BlockColumn::run_of(uint32_t row) const {
  const std::span<const uint32_t> ends = run_ends();
  size_t run = 0;
  for (size_t left = ends.size(); left > 1; left -= left / 2) run += (ends[run + left / 2 - 1] <= row) * (left / 2);
  return run;
}

int64_t BlockColumn::ramp_value(size_t run, uint32_t row) const {
  const uint64_t rows_before = row - (run == 0 ? 0 : run_ends()[run - 1]);
  return static_cast<int64_t>(entry(entries_, run).low + rows_before);
}

uint64_t BlockColumn::code(uint32_t row) const {
  // The padding of the block allows a whole word to be read.
  return load_unaligned<uint64_t>(codes_at(row)) & ~uint64_t{0} >> (64 - 8 * code_bytes_);
}

Datum BlockColumn::above_base(uint64_t distance) const {
  const auto integer = static_cast<int64_t>(base_ + distance);
  return physical_ == Physical::Decimal ? small_numeric::of_decimal(integer, scale_) : Datum{integer};
}

Datum BlockColumn::entry(const char* entries, size_t index) const {
  const Datum datum = load_datum(physical_, scale_, entries + index * width_bytes(physical_));
  return physical_ == Physical::Varlen ? relocate(datum, strings_) : datum;
}

Datum BlockColumn::string(uint32_t row) const {
  if (code_bytes_ == 0) return padded_text(strings_ + size_t{row} * string_bytes_, string_bytes_);
  const uint64_t start = code(row);
  return padded_text(strings_ + start, code(row + 1) - start);
}

Value BlockColumn::read(uint32_t row) const {
  FIRN_DEBUG_ASSERT(row < rows_);
  if (nulls_ != nullptr && (nulls_[row / 64] >> row % 64 & 1) != 0) return Value::null();
  switch (encoding_) {
    case Encoding::Single:
      return {entry(entries_, 0)};
    case Encoding::Truncated:
      return {above_base(code(row))};
    case Encoding::Stepped:
      return {above_base(code(row) * step_)};
    case Encoding::Dictionary:
      return {entry(entries_, code(row))};
    case Encoding::Plain:
      return {entry(entries_, row)};
    case Encoding::Strings:
      return {string(row)};
    case Encoding::Runs:
      return {entry(entries_, run_of(row))};
    case Encoding::Ramps:
      return {{ramp_value(run_of(row), row)}};
  }
  FIRN_UNREACHABLE();
}

bool BlockColumn::unpack(const Selection& selection, void* values, uint8_t* nulls) const {
  unpack_values(selection, values);
  if (nulls_ == nullptr) return false;
  const uint64_t* words = nulls_ + selection.first() / Selection::word_rows;
  uint64_t selected_nulls = 0;
  for (size_t i = 0; i < selection.mask().size(); ++i) selected_nulls |= selection.mask()[i] & words[i];
  if (selected_nulls == 0) return false;
  with_plain_type(width_bytes(physical_),
                  [&]<class T>(T) { mark_nulls(words, selection, static_cast<T*>(values), nulls); });
  return true;
}

void BlockColumn::unpack_values(const Selection& selection, void* values) const {
  const uint32_t width = width_bytes(physical_);
  switch (encoding_) {
    case Encoding::Single:
      return unpack_single(selection.size(), values);
    case Encoding::Truncated:
      return kernels::widen({codes_at(selection.first()), code_bytes_}, selection, base_, values, width);
    case Encoding::Stepped:
      return kernels::widen_steps({codes_at(selection.first()), code_bytes_}, selection, base_, step_,
                                  static_cast<uint64_t*>(values));
    case Encoding::Dictionary:
      return unpack_dictionary(selection, values);
    case Encoding::Plain:
      storage::unpack(plain_values(), selection, values, nullptr);
      return;
    case Encoding::Strings:
      return unpack_strings(selection, static_cast<Datum*>(values));
    case Encoding::Runs:
    case Encoding::Ramps:
      return unpack_runs(selection, values);
  }
}

void BlockColumn::unpack_runs(const Selection& selection, void* values) const {
  const uint32_t first = selection.first();
  const std::span<const uint16_t> offsets = selection.offsets();
  with_integer_type(width_bytes(physical_), [&]<class T>(T) {
    T* const out = static_cast<T*>(values);
    size_t done = 0;
    for (size_t run = run_of(first); done < offsets.size(); ++run) {
      const uint32_t run_end = run_ends()[run] - first;
      const size_t end = selection.is_dense()
                             ? std::min<size_t>(run_end, offsets.size())
                             : std::lower_bound(offsets.begin() + done, offsets.end(), run_end) - offsets.begin();
      if (encoding_ == Encoding::Runs) {
        std::fill(out + done, out + end, load_unaligned<T>(entries_ + run * sizeof(T)));
      } else if (done < end) {
        const uint64_t base = static_cast<uint64_t>(ramp_value(run, first + offsets[done])) - offsets[done];
        for (size_t i = done; i < end; ++i) out[i] = static_cast<T>(base + offsets[i]);
      }
      done = end;
    }
  });
}

void BlockColumn::unpack_single(uint32_t count, void* values) const {
  if (physical_ == Physical::Varlen) {
    std::fill_n(static_cast<Datum*>(values), count, entry(entries_, 0));
    return;
  }
  with_plain_type(width_bytes(physical_),
                  [&]<class T>(T) { std::fill_n(static_cast<T*>(values), count, load_unaligned<T>(entries_)); });
}

void BlockColumn::unpack_dictionary(const Selection& selection, void* values) const {
  std::array<uint32_t, Selection::max_rows> buffer;
  kernels::widen({codes_at(selection.first()), code_bytes_}, selection, 0, buffer.data(), sizeof(uint32_t));
  const std::span<const uint32_t> codes(buffer.data(), selection.size());
  const char* entries = entries_;
  if (header_->strings.size_bytes > 0) {
    const char* strings = strings_;
    auto* out = static_cast<Datum*>(values);
    for (size_t code : codes) *out++ = relocate(load_unaligned<Datum>(entries + code * sizeof(Datum)), strings);
    return;
  }
  with_plain_type(width_bytes(physical_), [&]<class T>(T) {
    T* out = static_cast<T*>(values);
    for (size_t code : codes) *out++ = load_unaligned<T>(entries + code * sizeof(T));
  });
}

void BlockColumn::unpack_strings(const Selection& selection, Datum* values) const {
  const uint32_t first = selection.first();
  if (code_bytes_ != sizeof(uint32_t)) {
    for (uint16_t offset : selection.offsets()) *values++ = string(first + offset);
    return;
  }
  const auto* starts = reinterpret_cast<const uint32_t*>(codes_) + first;
  const char* strings = strings_;
  for (uint16_t offset : selection.offsets()) {
    *values++ = padded_text(strings + starts[offset], starts[offset + 1] - starts[offset]);
  }
}

}  // namespace firn::storage

#include "engine/reuse/lineage/marks.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "engine/reuse/store/packed.hpp"

namespace firn::engine::reuse {

SlotSet::SlotSet(uint32_t size) : words_((size + 63) / 64, UINT64_MAX) {
  if (size % 64 != 0) words_.back() >>= 64 - size % 64;
}

SlotSet SlotSet::decode(std::string_view bytes, uint32_t size) {
  SlotSet set(size);
  if (bytes.size() < bytes_of(set.words_).size()) {
    for (size_t i = 0; i < bytes.size() / sizeof(uint16_t); ++i) set.set(item_at<uint16_t>(bytes, i), false);
  } else {
    std::ranges::copy(bytes, reinterpret_cast<char*>(set.words_.data()));
  }
  return set;
}

std::string SlotSet::encode(uint32_t size) const {
  const std::vector<uint16_t> missing = SlotSet(size).without(*this);
  return std::string(bytes_of(missing).size() < bytes_of(words_).size() ? bytes_of(missing) : bytes_of(words_));
}

bool SlotSet::empty() const {
  return std::ranges::all_of(words_, [](uint64_t word) { return word == 0; });
}

void SlotSet::set(uint32_t slot, bool member) {
  const uint64_t bit = uint64_t{1} << slot % 64;
  words_[slot / 64] = member ? words_[slot / 64] | bit : words_[slot / 64] & ~bit;
}

void SlotSet::remove_marked(const uint64_t* bitmap) {
  for (uint64_t& word : words_) word &= ~*bitmap++;
}

std::vector<uint16_t> SlotSet::without(const SlotSet& other) const {
  std::vector<uint16_t> slots;
  for (size_t number = 0; number < words_.size(); ++number) {
    for (uint64_t left = words_[number] & ~other.word(number); left != 0; left &= left - 1)
      slots.push_back(static_cast<uint16_t>(number * 64 + std::countr_zero(left)));
  }
  return slots;
}

bool TableMark::has_columns(std::string_view bytes, std::span<const ColumnPosition> positions) {
  ByteReader in(bytes);
  int64_t found = 0;
  for (auto left = in.get<uint32_t>(); left > 0; --left) {
    found += std::ranges::count(positions, in.get<ColumnPosition>());
    in.get<bool>();
  }
  return found == std::ssize(positions);
}

TableMark TableMark::decode(std::string_view bytes, std::span<const ColumnPosition> positions) {
  ByteReader in(bytes);
  TableMark mark{std::vector<Column>(positions.size())};
  std::vector<size_t> places(in.get<uint32_t>());
  for (size_t& place : places) {
    const auto position = in.get<ColumnPosition>();
    const bool always_copied = in.get<bool>();
    place = std::ranges::find(positions, position) - positions.begin();
    if (place < positions.size()) mark.columns[place] = {position, always_copied};
  }
  mark.chunks.resize(in.get<uint32_t>());
  for (ChunkMark& chunk : mark.chunks) {
    chunk = {in.get<uint64_t>(), in.get<uint32_t>(), in.get<uint64_t>(), in.get<uint64_t>(), in.get_string()};
    chunk.columns.resize(positions.size());
    for (const size_t place : places) {
      const ColumnMark column{in.get<uint64_t>(), in.get<ColumnMark::Base>(), in.get<uint64_t>(), in.get_string(),
                              get_span(in)};
      if (place < positions.size()) chunk.columns[place] = column;
    }
  }
  return mark;
}

std::string TableMark::encode() const {
  std::string bytes;
  ByteWriter out(bytes);
  out.put(static_cast<uint32_t>(columns.size()));
  for (const Column& column : columns) {
    out.put(column.position);
    out.put(column.always_copied);
  }
  out.put(static_cast<uint32_t>(chunks.size()));
  for (const ChunkMark& chunk : chunks) {
    out.put(chunk.id);
    out.put(chunk.size);
    out.put(chunk.inserts);
    out.put(chunk.deletes);
    out.put_string(chunk.visible);
    for (const ColumnMark& column : chunk.columns) {
      out.put(column.changes);
      out.put(column.base);
      out.put(column.base_id);
      out.put_string(column.patch_slots);
      put_span(bytes, column.patch_values);
    }
  }
  return bytes;
}

void TableMark::add_parts(std::vector<Handle>& parts) const {
  for (const ChunkMark& chunk : chunks) {
    for (const ColumnMark& column : chunk.columns) {
      if (column.base == ColumnMark::Base::Copy) parts.push_back(static_cast<Handle>(column.base_id));
    }
  }
}

}  // namespace firn::engine::reuse

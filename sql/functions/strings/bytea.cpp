// The functions on binary strings. Those that work alike on text are registered with the text functions.
#include <bit>

#include "common/find_bytes.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/strings/slicing.hpp"

namespace firn::sql {
namespace {

using std::string_view;

string_view cut_bytes(string_view bytes, Slice slice) {
  return bytes.substr(std::min(slice.skipped, bytes.size()), slice.kept);
}
Bytea bytes_substring(Bytea bytes, int32_t start, int32_t count) { return cut_bytes(bytes, {start, count}); }
Bytea bytes_substring_from(Bytea bytes, int32_t start) { return cut_bytes(bytes, {start, {}}); }

OwnedBytea bytes_overlay(Bytea bytes, Bytea replacement, int32_t start, int32_t count) {
  return overlay_with(cut_bytes, bytes, replacement, start, count);
}

OwnedBytea bytes_overlay_own_length(Bytea bytes, Bytea replacement, int32_t start) {
  return bytes_overlay(bytes, replacement, start, static_cast<int32_t>(replacement.size()));
}

// In these, npos + 1 is 0.
int32_t bytes_position(Bytea bytes, Bytea part) { return static_cast<int32_t>(find_bytes(bytes, part) + 1); }
Bytea bytes_trim_right(Bytea bytes, Bytea unwanted) { return bytes.substr(0, bytes.find_last_not_of(unwanted) + 1); }

Bytea bytes_trim_left(Bytea bytes, Bytea unwanted) {
  return bytes.substr(std::min(bytes.find_first_not_of(unwanted), bytes.size()));
}
Bytea bytes_trim_both(Bytea bytes, Bytea unwanted) {
  return bytes_trim_left(bytes_trim_right(bytes, unwanted), unwanted);
}

int64_t checked_index(int64_t index, int64_t count) {
  if (index < 0 || index >= count)
    throw SqlError(SqlState::ArraySubscriptError, "index {} out of valid range, 0..{}", index, count - 1);
  return index;
}

int32_t get_byte(Bytea bytes, int32_t index) {
  return static_cast<uint8_t>(bytes[checked_index(index, std::ssize(bytes))]);
}
int32_t get_bit(Bytea bytes, int64_t index) {
  return bytes[checked_index(index, 8 * std::ssize(bytes)) / 8] >> index % 8 & 1;
}

OwnedBytea set_byte(Bytea bytes, int32_t index, int32_t value) {
  std::string result(bytes);
  result[checked_index(index, std::ssize(bytes))] = static_cast<char>(value);
  return result;
}

OwnedBytea set_bit(Bytea bytes, int64_t index, int32_t value) {
  const int32_t change = get_bit(bytes, index) ^ value;
  if (value != 0 && value != 1) throw SqlError(SqlState::InvalidParameterValue, "new bit must be 0 or 1");
  return set_byte(bytes, static_cast<int32_t>(index / 8), bytes[index / 8] ^ change << index % 8);
}

int64_t count_bits(Bytea bytes) {
  int64_t count = 0;
  for (const char byte : bytes) count += std::popcount(static_cast<uint8_t>(byte));
  return count;
}

}  // namespace

void add_bytea_functions(Registry& registry) {
  registry.add<bytes_substring>("substring").alias("substr");
  registry.add<bytes_substring_from>("substring").alias("substr");
  registry.add<bytes_overlay>("overlay");
  registry.add<bytes_overlay_own_length>("overlay");
  registry.add<bytes_position>("position");
  registry.add<bytes_trim_left>("ltrim");
  registry.add<bytes_trim_right>("rtrim");
  registry.add<bytes_trim_both>("btrim");
  registry.add<get_byte>("get_byte");
  registry.add<get_bit>("get_bit");
  registry.add<set_byte>("set_byte");
  registry.add<set_bit>("set_bit");
  registry.add<count_bits>("bit_count");
}

}  // namespace firn::sql

// The functions on binary strings. Those that work alike on text are registered with the text functions.
#include <bit>

#include "sql/functions/registry.hpp"
#include "sql/functions/strings/slicing.hpp"

namespace firn::sql {
namespace {

using std::string_view;

string_view cut(string_view bytes, Slice slice) {
  return bytes.substr(std::min(slice.skipped, bytes.size()), slice.kept);
}
Bytea substring(Bytea bytes, int32_t start, int32_t count) { return cut(bytes, {start, count}); }
Bytea substring_from(Bytea bytes, int32_t start) { return cut(bytes, {start, {}}); }

OwnedBytea overlay(Bytea bytes, Bytea replacement, int32_t start, int32_t count) {
  return overlay_with(cut, bytes, replacement, start, count);
}

OwnedBytea overlay_own_length(Bytea bytes, Bytea replacement, int32_t start) {
  return overlay(bytes, replacement, start, static_cast<int32_t>(replacement.size()));
}

// In these, npos + 1 is 0.
int32_t position(Bytea bytes, Bytea part) { return static_cast<int32_t>(bytes.find(part) + 1); }
Bytea trim_right(Bytea bytes, Bytea unwanted) { return bytes.substr(0, bytes.find_last_not_of(unwanted) + 1); }

Bytea trim_left(Bytea bytes, Bytea unwanted) {
  return bytes.substr(std::min(bytes.find_first_not_of(unwanted), bytes.size()));
}
Bytea trim_both(Bytea bytes, Bytea unwanted) { return trim_left(trim_right(bytes, unwanted), unwanted); }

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
  registry.add<substring>("substring").alias("substr");
  registry.add<substring_from>("substring").alias("substr");
  registry.add<overlay>("overlay");
  registry.add<overlay_own_length>("overlay");
  registry.add<position>("position");
  registry.add<trim_left>("ltrim");
  registry.add<trim_right>("rtrim");
  registry.add<trim_both>("btrim");
  registry.add<get_byte>("get_byte");
  registry.add<get_bit>("get_bit");
  registry.add<set_byte>("set_byte");
  registry.add<set_bit>("set_bit");
  registry.add<count_bits>("bit_count");
}

}  // namespace firn::sql

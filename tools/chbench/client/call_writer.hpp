// Encodes one execution of a prepared statement as Bind, Execute and Sync, with parameters and results in binary.
// The messages are appended to a buffer, and are complete once finish() has been called.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace firn::chbench {

namespace type_oid {
constexpr unsigned integer = 23, text = 25, integer_array = 1007, timestamp = 1114, numeric = 1700;
}

class CallWriter {
 public:
  CallWriter(std::string& out, std::string_view statement);

  CallWriter& null();
  CallWriter& integer(int32_t value);
  CallWriter& integers(std::span<const int32_t> values);
  CallWriter& text(std::string_view value);
  CallWriter& timestamp(int64_t unix_time_us);
  // A numeric with two decimals, from 1.00 to 9999.99.
  CallWriter& money(int32_t cents);
  void finish();

 private:
  void begin_parameter(int32_t size_bytes);

  std::string& out_;
  size_t length_offset_;
  size_t count_offset_;
  uint16_t parameter_count_ = 0;
};

}  // namespace firn::chbench

#include "tools/chbench/client/call_writer.hpp"

#include <boost/endian/conversion.hpp>

namespace firn::chbench {
namespace {

using namespace std::string_view_literals;

// PostgreSQL counts from 2000-01-01.
constexpr int64_t timestamp_epoch_us = 946'684'800'000'000;

template <class T>
void store(char* at, T value) {
  boost::endian::endian_store<T, sizeof(T), boost::endian::order::big>(reinterpret_cast<unsigned char*>(at), value);
}

// Appends the values in network byte order, growing the buffer once.
template <class... T>
void append(std::string& out, T... values) {
  char bytes[(sizeof(T) + ...)];
  char* at = bytes;
  ((store(at, values), at += sizeof(T)), ...);
  out.append(bytes, sizeof bytes);
}

}  // namespace

CallWriter::CallWriter(std::string& out, std::string_view statement) : out_(out), length_offset_(out.size() + 1) {
  out_.append("B\0\0\0\0\0"sv);  // the length comes later; the portal has no name
  out_.append(statement);
  out_.append("\0\0\1\0\1\0\0"sv);  // one format, binary, for all parameters; their count comes later
  count_offset_ = out_.size() - sizeof parameter_count_;
}

void CallWriter::begin_parameter(int32_t size_bytes) {
  ++parameter_count_;
  append(out_, size_bytes);
}

CallWriter& CallWriter::null() {
  begin_parameter(-1);
  return *this;
}

CallWriter& CallWriter::integer(int32_t value) {
  begin_parameter(sizeof value);
  append(out_, value);
  return *this;
}

CallWriter& CallWriter::integers(std::span<const int32_t> values) {
  constexpr int32_t dimensions = 1, has_nulls = 0, lower_bound = 1, element_bytes = 4;
  auto count = static_cast<int32_t>(values.size());
  begin_parameter(20 + count * 8);
  append(out_, dimensions, has_nulls, type_oid::integer, count, lower_bound);
  for (int32_t value : values) append(out_, element_bytes, value);
  return *this;
}

CallWriter& CallWriter::text(std::string_view value) {
  begin_parameter(static_cast<int32_t>(value.size()));
  out_.append(value);
  return *this;
}

CallWriter& CallWriter::timestamp(int64_t unix_time_us) {
  begin_parameter(sizeof unix_time_us);
  append(out_, unix_time_us - timestamp_epoch_us);
  return *this;
}

CallWriter& CallWriter::money(int32_t cents) {
  // Two digits in base 10,000, one on each side of the point.
  constexpr int16_t digits = 2, weight = 0, positive = 0, scale = 2;
  begin_parameter(12);
  append(out_, digits, weight, positive, scale, static_cast<int16_t>(cents / 100),
         static_cast<int16_t>(cents % 100 * 100));
  return *this;
}

void CallWriter::finish() {
  out_.append("\0\1\0\1"sv);  // one format, binary, for all result columns
  store(&out_[length_offset_], static_cast<uint32_t>(out_.size() - length_offset_));
  store(&out_[count_offset_], parameter_count_);
  out_.append("E\0\0\0\x09\0\0\0\0\0"sv).append("S\0\0\0\4"sv);
}

}  // namespace firn::chbench

// Collects rows as CSV and hands them on in large pieces. Values must need no quoting.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace firn::chbench {

struct Decimal {
  int64_t units;
  int scale;  // 2 or 4
};

struct Timestamp {
  int64_t unix_time_s;
};

class CsvWriter {
 public:
  using Sink = std::function<void(std::string_view)>;
  explicit CsvWriter(Sink sink) : sink_(std::move(sink)) {}

  // Callers chain these, which fixes the order in which they draw random values.
  CsvWriter& operator<<(int64_t value);
  CsvWriter& operator<<(std::string_view value);
  CsvWriter& operator<<(Decimal value);
  CsvWriter& operator<<(Timestamp value);
  template <class T>
  CsvWriter& operator<<(const std::optional<T>& value) {
    return value ? *this << *value : *this << "";
  }

  void end_row();
  // Hands on the rows that remain, and returns how many there were in all.
  int64_t finish();

 private:
  Sink sink_;
  std::string buffer_;
  int64_t rows_ = 0;
};

}  // namespace firn::chbench

#include "tools/chbench/data/csv_writer.hpp"

#include <chrono>
#include <cstdlib>
#include <iterator>

#include <fmt/format.h>

namespace firn::chbench {

constexpr size_t piece_bytes = 256 << 10;

CsvWriter& CsvWriter::operator<<(std::string_view value) {
  buffer_.append(value).push_back(',');
  return *this;
}

CsvWriter& CsvWriter::operator<<(int64_t value) { return *this << fmt::format_int(value).c_str(); }

CsvWriter& CsvWriter::operator<<(Decimal value) {
  auto [whole, fraction] = std::div(std::abs(value.units), int64_t{value.scale == 2 ? 100 : 10'000});
  fmt::format_to(std::back_inserter(buffer_), "{}{}.{:0{}},", value.units < 0 ? "-" : "", whole, fraction, value.scale);
  return *this;
}

CsvWriter& CsvWriter::operator<<(Timestamp value) {
  using namespace std::chrono;
  sys_seconds moment{seconds(value.unix_time_s)};
  year_month_day date(floor<days>(moment));
  hh_mm_ss time(moment - floor<days>(moment));
  fmt::format_to(std::back_inserter(buffer_), "{}-{:02}-{:02} {:02}:{:02}:{:02},", int{date.year()},
                 unsigned{date.month()}, unsigned{date.day()}, time.hours().count(), time.minutes().count(),
                 time.seconds().count());
  return *this;
}

void CsvWriter::end_row() {
  buffer_.back() = '\n';
  ++rows_;
  if (buffer_.size() < piece_bytes) return;
  sink_(buffer_);
  buffer_.clear();
}

int64_t CsvWriter::finish() {
  if (!buffer_.empty()) sink_(buffer_);
  buffer_.clear();
  return rows_;
}

}  // namespace firn::chbench

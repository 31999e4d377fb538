// The readers of COPY FROM. Where the data is cut into messages must not change what they make of it.
#include "engine/settings/settings.hpp"
#include "server/copy/copy_in.hpp"
#include "tests/libfuzzer/target.hpp"

namespace firn::fuzzing {
namespace {

using server::CopyIn;

// Nothing if the data is refused.
std::optional<size_t> count_rows(const server::CopyTarget& target, std::string_view data, size_t piece_bytes) {
  static const engine::Settings settings;
  CopyIn copy(target, settings.values(), piece_bytes);
  copy.add_data(data);
  copy.end_data();
  size_t rows = 0;
  const bool is_accepted = accepts([&] {
    while (copy.status() != CopyIn::Status::Finished) {
      rows += copy.batch().size();
      copy.read_ahead([] { return true; });
      copy.next_batch();
    }
  });
  return is_accepted ? std::optional(rows) : std::nullopt;
}

}  // namespace

void run(std::string_view input) {
  using Format = sql::CopyOptions::Format;
  static const std::vector<sql::OutputColumn> columns = {
      {"a", {TypeId::Text}}, {"b", {TypeId::Int4}}, {"c", {TypeId::Date}}, {"d", {TypeId::Numeric}}};
  constexpr Format formats[] = {Format::Text, Format::Csv, Format::Binary};
  sql::CopyOptions options{.format = formats[choose(input, 3)]};
  if (options.format == Format::Csv) {
    options.delimiter = ',';
    options.null = "";
    options.escape = "\"\\"[choose(input, 2)];
  }
  if (options.format != Format::Binary) options.header_lines = choose(input, 3);
  const server::CopyTarget target{options, "t", std::span(columns).first(1 + choose(input, columns.size()))};
  const size_t piece_bytes = 1 + choose(input, 16);
  require(count_rows(target, input, 1 << 20) == count_rows(target, input, piece_bytes), "cuts change nothing");
}

}  // namespace firn::fuzzing

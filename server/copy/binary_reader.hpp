// Reads COPY's binary format: a header, then for each row its field count and each field's size and bytes.
#pragma once

#include "server/copy/copy_target.hpp"
#include "server/encoding/wire_values.hpp"

namespace firn::server {

class BinaryReader final : public RowReader {
 public:
  BinaryReader(const CopyTarget& target, WireValues& values) : target_(target), values_(values) {}

  void feed(std::string_view piece, RowBuffer& rows) override;
  void finish(RowBuffer& rows, std::vector<Diagnostic>& notices) override;
  uint64_t line() const override { return line_; }

 private:
  enum class Part : uint8_t { Header, Rows, End };

  // These return the bytes that they took from the start of `bytes`: none if more have to arrive first.
  size_t read_header(std::string_view bytes);
  size_t read_row(std::string_view bytes, RowBuffer& rows);
  size_t measure_row(std::string_view bytes) const;
  size_t checked_end(size_t start, int32_t size) const;

  CopyTarget target_;
  WireValues& values_;
  Part part_ = Part::Header;
  std::string unread_;
  uint64_t line_ = 1;
};

}  // namespace firn::server

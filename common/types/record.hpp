// Records are the values of ROW(...) and of a whole table row. They are Varlen values: flat bytes without pointers that
// hold the name, type and value of each field. They exist only while a query runs, and no column stores one.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/types/format_settings.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn::record {

struct Field {
  std::string_view name;
  TypeId type;
  Value value;
};

// Throws 54000 for a record that is too large or too deeply nested.
Datum make(std::span<const Field> fields, Arena& arena);
// The result refers to the record's bytes.
std::vector<Field> fields_of(const Datum& record);

void append_text(const Datum& record, const FormatSettings& format, std::string& out);
void append_binary(const Datum& record, std::string& out);
// Bytes that order records field by field, with NULL last.
std::string key(const Datum& record);

}  // namespace firn::record

// Records are the values of ROW(...), of a whole table row and of composite types. They are Varlen values: flat bytes
// without pointers that hold the type and value of each field, so they are compared without a catalog. Only an
// anonymous record holds its fields' names; one of a composite type names that type instead.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/types/format_settings.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn {
class BigEndianReader;
}

namespace firn::record {

struct Field {
  std::string_view name;
  TypeId type;
  Value value;
};

// Throws 54000 for a record that is too large or too deeply nested.
Datum make(std::span<const Field> fields, Arena& arena, TypeId type = TypeId::Record);
// Record, or the composite type that it was made as.
TypeId type_of(const Datum& record);
// The results refer to the record's bytes. The fields of a composite value have no names.
std::vector<Field> fields_of(const Datum& record);
std::vector<Field> named_fields_of(const Datum& record, const FormatSettings& format);
// Its type is Invalid if there are not that many.
Field field_at(const Datum& record, size_t position);

// Only a composite type can be read.
Datum parse_text(TypeId type, std::string_view text, const FormatSettings& format, Arena& arena);
Datum read_binary(TypeId type, BigEndianReader& in, const FormatSettings& format, Arena& arena);
void append_text(const Datum& record, const FormatSettings& format, std::string& out);
void append_binary(const Datum& record, const FormatSettings& format, std::string& out);
// Bytes that order records field by field, with NULL last.
std::string key(const Datum& record);

}  // namespace firn::record

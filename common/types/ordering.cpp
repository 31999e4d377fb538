// Comparing, hashing and index keys. Hashes and keys are stored, so neither may change for an existing type.
#include <cmath>

#include <xxhash.h>

#include "common/types/array.hpp"
#include "common/types/ascii.hpp"
#include "common/types/big_endian.hpp"
#include "common/types/datetime/datetime.hpp"
#include "common/types/hash_word.hpp"
#include "common/types/json/jsonb.hpp"
#include "common/types/numeric/numeric.hpp"
#include "common/types/record.hpp"
#include "common/types/type_info.hpp"

namespace firn {
namespace {

template <class T>
int three_way(T left, T right) {
  return (left > right) - (left < right);
}

// An integer with the order of floats: both zeros are equal, and so are all NaNs, above infinity.
int64_t float_rank(Datum datum) {
  if (std::isnan(datum.as_double())) return INT64_MAX;
  return datum.low < 0 ? -(datum.low & INT64_MAX) : datum.low;
}

// The bytes that decide the order of a uuid or a string.
std::string_view significant_bytes(TypeId id, const Datum& datum) {
  if (id == TypeId::Uuid) return {reinterpret_cast<const char*>(&datum), sizeof datum};
  return id == TypeId::Char ? ascii::without_padding(Text::view_of(datum)) : Text::view_of(datum);
}

std::string jsonb_key(const Datum& datum) { return json::Jsonb(Text::view_of(datum)).key(); }

uint64_t hash_bytes(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

// By elements, with NULL last, and then by shape.
int compare_arrays(const Array& left, const Array& right) {
  for (uint32_t i = 0; i < std::min(left.size(), right.size()); ++i) {
    const Value a = left[i];
    const Value b = right[i];
    const int order = a.is_null || b.is_null ? a.is_null - b.is_null : compare(left.element_type(), a.datum, b.datum);
    if (order != 0) return order;
  }
  if (left.size() != right.size()) return three_way(left.size(), right.size());
  if (left.rank() != right.rank()) return three_way(left.rank(), right.rank());
  for (const auto field : {&Dimension::length, &Dimension::lower}) {
    for (uint32_t i = 0; i < left.rank(); ++i) {
      if (const int order = three_way(left.dimension(i).*field, right.dimension(i).*field)) return order;
    }
  }
  return 0;
}

uint64_t hash_array(const Array& array) {
  uint64_t result = array.size();
  for (uint32_t i = 0; i < array.size(); ++i) {
    const Value element = array[i];
    result = hash_word(result ^ (element.is_null ? 0 : hash(array.element_type(), element.datum)));
  }
  return result;
}

void append_array_key(const Array& array, std::string& out) {
  enum Marker : char { End, Element, Null };
  for (uint32_t i = 0; i < array.size(); ++i) {
    const Value element = array[i];
    out.push_back(element.is_null ? Null : Element);
    if (!element.is_null) append_key(array.element_type(), element.datum, out);
  }
  out.push_back(End);
  out.push_back(static_cast<char>(array.rank()));
  for (const auto field : {&Dimension::length, &Dimension::lower}) {
    for (uint32_t i = 0; i < array.rank(); ++i) append_sortable(array.dimension(i).*field, out);
  }
}

// Unlike text, bytea may hold the zero byte that ends a key.
void append_bytea_key(std::string_view bytes, std::string& out) {
  for (char byte : bytes) {
    out.push_back(byte);
    if (byte == 0) out.push_back(1);
  }
  out.append(2, 0);
}

void append_bytes_key(const TypeInfo& type, Datum datum, std::string& out) {
  if (type.element != TypeId::Invalid) return append_array_key(Array(datum), out);
  switch (type.id) {
    case TypeId::Numeric:
      return numeric::append_key(Numeric(datum), out);
    case TypeId::Jsonb:
      out += jsonb_key(datum);
      return;
    case TypeId::Bytea:
    case TypeId::Inet:
    case TypeId::Cidr:
      return append_bytea_key(Text::view_of(datum), out);
    case TypeId::Interval: {
      const Int128 micros = Interval::of(datum).total_micros();
      append_sortable(static_cast<int64_t>(micros >> 64), out);
      return append_big_endian(static_cast<uint64_t>(micros), out);
    }
    default:
      if (is_row_type(type.id)) {
        out += record::key(datum);
      } else {
        out.append(significant_bytes(type.id, datum)).push_back(0);
      }
  }
}

bool is_float(Physical physical) { return physical == Physical::Float32 || physical == Physical::Float64; }

}  // namespace

int compare(TypeId id, Datum left, Datum right) noexcept {
  const TypeInfo& type = type_info(id);
  if (is_integral(type.physical)) return three_way(left.low, right.low);
  if (is_float(type.physical)) return three_way(float_rank(left), float_rank(right));
  if (type.element != TypeId::Invalid) return compare_arrays(Array(left), Array(right));
  switch (id) {
    case TypeId::Numeric:
      return numeric::compare(Numeric(left), Numeric(right));
    case TypeId::Interval:
      return three_way(Interval::of(left).total_micros(), Interval::of(right).total_micros());
    case TypeId::Jsonb:
      return jsonb_key(left).compare(jsonb_key(right));
    default:
      if (is_row_type(id)) return record::key(left).compare(record::key(right));
      return significant_bytes(id, left).compare(significant_bytes(id, right));
  }
}

uint64_t hash(TypeId id, Datum datum) noexcept {
  const TypeInfo& type = type_info(id);
  if (is_integral(type.physical)) return hash_word(datum.low);
  if (is_float(type.physical)) return hash_word(float_rank(datum));
  if (type.element != TypeId::Invalid) return hash_array(Array(datum));
  switch (id) {
    case TypeId::Numeric:
      return numeric::hash(Numeric(datum));
    case TypeId::Interval:
      return hash_word(static_cast<uint64_t>(Interval::of(datum).total_micros()));
    case TypeId::Jsonb:
      return hash_bytes(jsonb_key(datum));
    default:
      if (is_row_type(id)) return hash_bytes(record::key(datum));
      return hash_bytes(significant_bytes(id, datum));
  }
}

void append_key(TypeId id, Datum datum, std::string& out) {
  const TypeInfo& type = type_info(id);
  switch (type.physical) {
    case Physical::Int8:
      return append_sortable(static_cast<int8_t>(datum.low), out);
    case Physical::Int16:
      return append_sortable(static_cast<int16_t>(datum.low), out);
    case Physical::Int32:
      return append_sortable(static_cast<int32_t>(datum.low), out);
    case Physical::Int64:
      return append_sortable(datum.low, out);
    case Physical::Float32:
    case Physical::Float64:
      return append_sortable(float_rank(datum), out);
    default:
      return append_bytes_key(type, datum, out);
  }
}

}  // namespace firn

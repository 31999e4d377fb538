#include "storage/durability/encoding.hpp"

#include "common/error.hpp"
#include "common/types/type_info.hpp"

namespace firn::storage {
namespace {

enum IndexFlag : uint8_t { Unique = 1, NullsCollide = 2, HasCondition = 4 };

constexpr ColumnPosition no_partition_key = 0xffff;

struct StoredType {
  TypeId id;
  int32_t modifier;
};

template <class T>
void encode_list(ByteWriter& out, const std::vector<T>& list) {
  out.put(static_cast<uint16_t>(list.size()));
  for (const T& item : list) out.put(item);
}

template <class T>
std::vector<T> decode_list(ByteReader& in) {
  std::vector<T> list(in.get<uint16_t>());
  for (T& item : list) item = in.get<T>();
  return list;
}

}  // namespace

void check_stored(bool valid, const char* what) {
  if (!valid) throw SqlError(SqlState::DataCorrupted, "invalid {}", what);
}

uint64_t decode_number(ByteReader& in) {
  const std::optional<uint64_t> number = decode_nullable_number(in);
  check_stored(number.has_value(), "number");
  return number.value_or(0);
}

RowId decode_row_id(ByteReader& in) {
  const uint64_t high = decode_number(in);
  return RowId{high << 48 | decode_number(in)};
}

Value decode_value(ByteReader& in, const ColumnLayout& column) {
  const std::optional<uint64_t> number = decode_nullable_number(in);
  if (!number) return Value::null();
  if (is_stored_as_integer(column.physical)) {
    const auto integer = static_cast<int64_t>(*number >> 1 ^ -(*number & 1));
    return {load_datum(column.physical, column.scale, reinterpret_cast<const char*>(&integer))};
  }
  const bool is_varlen = column.physical == Physical::Varlen;
  check_stored(is_varlen ? *number <= Text::max_bytes : *number == width_bytes(column.physical), "size of a value");
  const std::string_view bytes = in.get_bytes(*number);
  return {is_varlen ? Text(bytes).datum() : load_datum(column.physical, column.scale, bytes.data())};
}

void encode_schema(ByteWriter& out, const TableSchema& schema) {
  std::vector<StoredType> types;
  for (const Type type : schema.columns) types.push_back({type.id, type.modifier});
  encode_list(out, types);
  out.put(schema.partition_key.value_or(no_partition_key));
  encode_list(out, schema.column_groups);
}

void encode_schema(ByteWriter& out, const IndexSchema& schema) {
  encode_list(out, schema.columns);
  out.put(static_cast<uint8_t>((schema.unique ? Unique : 0) | (schema.nulls_collide ? NullsCollide : 0) |
                               (schema.condition ? HasCondition : 0)));
  if (schema.condition) out.put(*schema.condition);
}

TableSchema decode_table_schema(ByteReader& in) {
  TableSchema schema;
  for (const auto [id, modifier] : decode_list<StoredType>(in)) {
    check_stored(is_user_type(id) || find_type(id) != nullptr, "column type");
    schema.columns.push_back({id, modifier});
  }
  if (const auto key = in.get<ColumnPosition>(); key != no_partition_key) {
    check_stored(key < schema.columns.size(), "partition key");
    schema.partition_key = key;
  }
  schema.column_groups = decode_list<uint16_t>(in);
  return schema;
}

IndexSchema decode_index_schema(ByteReader& in, const TableSchema& table) {
  IndexSchema schema{decode_list<ColumnPosition>(in)};
  const auto flags = in.get<uint8_t>();
  check_stored((flags & ~(Unique | NullsCollide | HasCondition)) == 0, "index flags");
  schema.unique = (flags & Unique) != 0;
  schema.nulls_collide = (flags & NullsCollide) != 0;
  if ((flags & HasCondition) != 0) schema.condition = in.get<ColumnPosition>();
  check_stored(!schema.condition || *schema.condition < table.columns.size(), "index condition");
  for (const ColumnPosition column : schema.columns) check_stored(column < table.columns.size(), "index column");
  return schema;
}

}  // namespace firn::storage

#include "sql/catalog/catalog.hpp"

#include <catch2/catch.hpp>

#include "common/error.hpp"

using namespace firn;
using namespace firn::sql;

namespace {

TableRef sample_table() {
  return std::make_shared<const TableDef>(
      TableDef{.id = ObjectId{20000},
               .schema = public_schema,
               .storage = StorageId{7},
               .name = "orders",
               .columns = {{"id", {TypeId::Int4}, true}, {"total", Type::numeric(12, 2), false, "0"}},
               .indexes = {{ObjectId{20001}, StorageId{8}, "orders_pkey", {0}, true, IndexDef::Role::PrimaryKey}},
               .foreign_keys = {{"orders_id_fkey", {0}, ObjectId{19999}, {1}}},
               .partition_key = 0});
}

}  // namespace

TEST_CASE("a stored object reads back as it was written") {
  const std::string bytes = encode(sample_table());
  const TableRef table = std::get<TableRef>(decode_object(bytes));
  CHECK(table->columns.at(1).type == Type::numeric(12, 2));
  CHECK(table->indexes.at(0).role == IndexDef::Role::PrimaryKey);
  CHECK(table->partition_key == ColumnPosition{0});
  CHECK(encode(table) == bytes);
}

TEST_CASE("a missing field keeps its default and an unknown field is refused") {
  using namespace std::string_literals;
  const std::string sequence_with_one_field = "\1\0\3\6\0\0\0"s;
  const SequenceRef sequence = std::get<SequenceRef>(decode_object(sequence_with_one_field + "\3\1\0\0\0s"s));
  CHECK(sequence->name == "s");
  CHECK(sequence->increment == 1);
  CHECK_THROWS_AS(decode_object(sequence_with_one_field + "\77\1\0\0\0s"s), SqlError);
}

TEST_CASE("an unknown version and a shortened object are refused") {
  std::string bytes = encode(sample_table());
  for (size_t size = 0; size < bytes.size(); ++size) CHECK_THROWS_AS(decode_object(bytes.substr(0, size)), SqlError);
  ++bytes[0];
  CHECK_THROWS_AS(decode_object(bytes), SqlError);
}

TEST_CASE("a copy of the catalog changes on its own") {
  const std::vector<std::string> path{"missing", "public"};
  Catalog before = Catalog::initial();
  before.put(sample_table());
  Catalog after = before;
  after.erase(ObjectId{20000});

  CHECK(before.find_relation({"", "orders"}, path));
  CHECK(before.find_indexed_table({"public", "orders_pkey"}, {}));
  CHECK(before.find_referencing_tables(ObjectId{19999}).size() == 1);
  CHECK_FALSE(after.has_relation_named(public_schema, "orders_pkey"));
  CHECK(after.find_referencing_tables(ObjectId{19999}).empty());
  CHECK(after.new_id() == ObjectId{20002});
}

TEST_CASE("names in text are split and folded") {
  const QualifiedName name = parse_qualified_name(R"( Public . "A.""b" )");
  CHECK(name.schema == "public");
  CHECK(name.name == R"(A."b)");
  for (const char* wrong : {"", "a b", "a.", "\"a"}) CHECK_THROWS_AS(parse_qualified_name(wrong), SqlError);
}

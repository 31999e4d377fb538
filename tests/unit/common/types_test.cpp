// The properties of values that SQL cannot observe directly: keys, hashes and binary forms.
#include <catch2/catch.hpp>

#include "common/error.hpp"
#include "common/types/type_info.hpp"

namespace firn {
namespace {

// Values in ascending order, each as it is printed.
struct Ladder {
  std::string_view type;
  std::vector<std::string_view> values;
};

const Ladder ladders[] = {
    {"bool", {"f", "t"}},
    {"int2", {"-32768", "-1", "0", "255", "32767"}},
    {"int8", {"-9223372036854775808", "-1", "4294967296", "9223372036854775807"}},
    {"oid", {"0", "2147483648", "4294967295"}},
    {"float4", {"-Infinity", "-1.5", "1e-05", "0.0001", "100000", "1.234567e+06", "NaN"}},
    {"float8", {"-1e+308", "-5e-324", "0", "0.1", "100000000000000", "1e+15", "Infinity", "NaN"}},
    {"numeric",
     {"-Infinity", "-100000000000000000000.5", "-9223372036854775808", "-1.01", "-1", "-0.001", "0.00",
      "0.00000000000000000000000001", "0.5", "1", "1.0001", "10000", "9223372036854775808", "Infinity", "NaN"}},
    {"text", {"", "a", "a b", "ab", "abcdefghijklmnop", "é"}},
    {"bytea", {"\\x", "\\x00", "\\x0000", "\\x0001", "\\x01", "\\xff"}},
    {"uuid", {"00000000-0000-0000-0000-0000000000ff", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"}},
    {"date", {"-infinity", "4714-11-24 BC", "0001-01-01", "2000-02-29", "5874897-12-31", "infinity"}},
    {"time", {"00:00:00", "12:34:56.789", "24:00:00"}},
    {"timetz", {"00:00:00+15:59", "13:00:00+01", "12:00:00+00", "11:00:00-01", "24:00:00-15:59:59"}},
    {"inet", {"0.0.0.0/0", "10.0.0.0/8", "10.1.2.3/8", "10.0.0.0/16", "10.0.0.0", "::1", "2001:db8::1/64"}},
    {"varbit", {"", "0", "00", "011111111", "1", "10000000"}},
    {"timestamp", {"-infinity", "1999-12-31 23:59:59.999999", "2000-01-01 00:00:00", "294276-12-31 23:59:59"}},
    {"timestamptz", {"0044-03-15 12:00:00+00 BC", "2024-06-01 08:30:00.5+00", "infinity"}},
    {"interval", {"-178956970 years -8 mons", "-1 days +02:00:00", "00:00:00", "29 days", "1 mon", "721:00:00"}},
    {"jsonb",
     {"[]", "null", R"("a")", "-1.50", "2", "false", "[9]", "[1, [2]]", R"({"b": 1})", R"({"a": 1, "b": {}})"}},
    {"_int4", {"{}", "[0:0]={1}", "{1}", "{1,2}", "{1,2,3,4}", "{{1,2},{3,4}}", "{1,NULL}", "{2}"}},
    {"_text", {R"({""})", R"({"NULL","a\"b"})", R"({a,"long enough to be out of line"})", "{NULL}"}},
    {"_numeric", {"{-0.50,1.25}", "{123456789012345678901234567890,NaN}"}},
};

std::string key_of(TypeId id, Datum datum) {
  std::string key;
  append_key(id, datum, key);
  return key;
}

TEST_CASE("text and binary forms read back as the same value") {
  Arena arena;
  for (const auto& [name, values] : ladders) {
    const TypeId id = find_type(name)->id;
    for (const std::string_view value : values) {
      std::string binary;
      append_binary(id, parse_text(id, value, {}, arena), {}, binary);
      std::string text;
      append_text(id, parse_binary(id, binary, {}, arena), {}, text);
      CHECK(text == value);
    }
  }
}

TEST_CASE("keys sort as their values do, and none is a prefix of another") {
  Arena arena;
  for (const auto& [name, values] : ladders) {
    const TypeId id = find_type(name)->id;
    for (size_t i = 1; i < values.size(); ++i) {
      INFO(name << ": " << values[i - 1] << " < " << values[i]);
      const Datum lower = parse_text(id, values[i - 1], {}, arena);
      const Datum higher = parse_text(id, values[i], {}, arena);
      CHECK(compare(id, lower, higher) < 0);
      CHECK(compare(id, higher, lower) > 0);
      CHECK(key_of(id, lower) < key_of(id, higher));
      CHECK_FALSE(key_of(id, higher).starts_with(key_of(id, lower)));
    }
  }
}

TEST_CASE("equal values share their hash and key") {
  const auto [type, one, other] = GENERATE(table<std::string_view, std::string_view, std::string_view>({
      {"numeric", "1.5", "1.50000000000000000000000000"},
      {"numeric", "0", "-0.000"},
      {"float8", "0", "-0"},
      {"float8", "NaN", "-NaN"},
      {"bpchar", "a", "a               "},
      {"interval", "1 mon", "720 hours"},
      {"jsonb", R"({"b": 1.0, "a": 1, "a": 2})", R"({"a":2,"b":1})"},
      {"_numeric", "{1.0}", "{1}"},
  }));
  Arena arena;
  const TypeId id = find_type(type)->id;
  const Datum left = parse_text(id, one, {}, arena);
  const Datum right = parse_text(id, other, {}, arena);
  CHECK(compare(id, left, right) == 0);
  CHECK(hash(id, left) == hash(id, right));
  CHECK(key_of(id, left) == key_of(id, right));
}

TEST_CASE("a binary value that is cut short is refused") {
  Arena arena;
  for (const auto& [name, values] : ladders) {
    const TypeId id = find_type(name)->id;
    if (type_info(id).bytewise) continue;
    std::string binary;
    append_binary(id, parse_text(id, values.back(), {}, arena), {}, binary);
    for (size_t size = 0; size < binary.size(); ++size)
      CHECK_THROWS_AS(parse_binary(id, binary.substr(0, size), {}, arena), SqlError);
  }
}

}  // namespace
}  // namespace firn

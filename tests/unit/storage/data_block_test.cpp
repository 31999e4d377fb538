// Whatever encoding a column gets, reading, filtering and unpacking must give what plain comparisons of its values do.
#include "storage/block/data_block.hpp"

#include <functional>
#include <random>

#include <catch2/catch.hpp>
#include <hwy/targets.h>
#include <xxhash.h>

#include "common/error.hpp"
#include "common/types/type_info.hpp"
#include "storage/block/block_filter.hpp"
#include "storage/block/kernels.hpp"
#include "storage/block/stored_value.hpp"
#include "tests/unit/storage/memory_files.hpp"

namespace firn::storage {
namespace {

using Random = std::mt19937_64;
using Kind = Restriction::Kind;

Arena arena;

// A family of values: `make` maps any number to one.
struct ValueSource {
  Type type;
  std::function<Datum(uint64_t)> make;
};

Datum parse(TypeId id, const std::string& text) { return parse_text(id, text, {}, arena); }

Datum real(uint64_t n) {
  constexpr double special[] = {0.0, -0.0, NAN, INFINITY, -INFINITY};
  return Datum::of_double(n % 16 < std::size(special) ? special[n % 16] : static_cast<int16_t>(n) / 4.0);
}

std::vector<ValueSource> sources() {
  const auto text = [](uint64_t n) { return std::string(n % 3 * 7, 'p') + std::to_string(n).substr(0, n % 23); };
  return {
      {{TypeId::Bool}, [](uint64_t n) { return Datum{static_cast<int64_t>(n % 2)}; }},
      {{TypeId::Int2}, [](uint64_t n) { return Datum{static_cast<int16_t>(n)}; }},
      {{TypeId::Int4}, [](uint64_t n) { return Datum{static_cast<int32_t>(n)}; }},
      {{TypeId::Int4}, [](uint64_t n) { return Datum{static_cast<int64_t>(n % 700) - 100}; }},
      {{TypeId::Int8}, [](uint64_t n) { return Datum{static_cast<int64_t>(n)}; }},
      {{TypeId::Int8}, [](uint64_t n) { return Datum{INT64_MAX - static_cast<int64_t>(n % 100'000)}; }},
      {{TypeId::Int8}, [](uint64_t n) { return Datum{INT64_MIN + static_cast<int64_t>(n % 200)}; }},
      {{TypeId::Int8}, [](uint64_t n) { return Datum{static_cast<int64_t>(n % 3 - 1) * INT64_MAX}; }},
      {{TypeId::Int8}, [](uint64_t n) { return Datum{static_cast<int64_t>(n % 300 * 2) + 7}; }},
      {{TypeId::Int8}, [](uint64_t n) { return Datum{static_cast<int64_t>(n % 200 * 3)}; }},
      {{TypeId::Timestamp}, [](uint64_t n) { return Datum{int64_t{static_cast<int32_t>(n)} * 1'000'000}; }},
      {Type::numeric(9, 2),
       [](uint64_t n) { return small_numeric::of_decimal(n % 7 == 0 ? INT64_MAX : n % 50 * 100, 2); }},
      {Type::numeric(6, 2), [](uint64_t n) { return small_numeric::make(static_cast<int16_t>(n), 2); }},
      {Type::numeric(18, 2), [](uint64_t n) { return small_numeric::make(static_cast<int64_t>(n) / 16, 2); }},
      {{TypeId::Numeric}, [](uint64_t n) { return small_numeric::make(n % 2 == 0 ? n % 997 : n % 997 * 10, n % 2); }},
      {{TypeId::Float4}, real},
      {{TypeId::Float8}, real},
      {{TypeId::Interval},
       [](uint64_t n) { return parse(TypeId::Interval, fmt::format("{} days {}:00", n % 9, n % 97)); }},
      {{TypeId::Text}, [=](uint64_t n) { return parse(TypeId::Text, text(n)); }},
      {{TypeId::Text}, [](uint64_t n) { return parse(TypeId::Text, fmt::format("{:024}", n)); }},
      {{TypeId::Char}, [=](uint64_t n) { return parse(TypeId::Char, text(n % 500) + std::string(n % 3, ' ')); }},
  };
}

void store_value(Physical physical, const Datum& datum, char* out) {
  const auto narrow = static_cast<float>(datum.as_double());
  const void* bytes = &datum;
  if (physical == Physical::Decimal) bytes = &datum.high;
  if (physical == Physical::Float32) bytes = &narrow;
  std::memcpy(out, bytes, width_bytes(physical));
}

bool are_identical(Type type, const Value& left, const Value& right) {
  if (left.is_null || right.is_null) return left.is_null == right.is_null;
  const Physical physical = physical_of(type);
  if (left.datum.low != right.datum.low) return false;
  if (is_long_text(physical, left.datum)) return Text::view_of(left.datum) == Text::view_of(right.datum);
  return (has_order_key(physical) && physical != Physical::Decimal) || left.datum.high == right.datum.high;
}

// The same values hot and frozen.
struct Column {
  Column(Type type, std::vector<Value> all, uint32_t gap_bytes = 0) : values(std::move(all)) {
    const uint32_t stride = width_bytes(physical_of(type)) + gap_bytes;
    bytes.assign(values.size() * stride, '\x77');
    nulls.resize(values.size() * (1 + gap_bytes));
    for (size_t row = 0; row < values.size(); ++row) {
      nulls[row * (1 + gap_bytes)] = values[row].is_null;
      if (!values[row].is_null) store_value(physical_of(type), values[row].datum, &bytes[row * stride]);
    }
    hot = {type, bytes.data(), stride, nulls.data(), 1 + gap_bytes};
    block = DataBlock::build({&hot, 1}, values.size());
  }
  const BlockColumn& frozen() const { return block->column(0); }

  std::vector<Value> values;
  std::vector<char> bytes;
  std::vector<uint8_t> nulls;
  ColumnData hot;
  std::unique_ptr<DataBlock> block;
};

Column random_column(const ValueSource& source, uint64_t distinct, Random& random) {
  std::vector<Value> values(random() % 4 == 0 ? 1 + random() % 100 : 1300 + random() % 100);
  std::vector<Datum> pool(distinct);
  for (Datum& datum : pool) datum = source.make(random());
  const uint64_t null_percent = std::array{0, 0, 0, 10, 10, 97, 100}[random() % 7];
  for (Value& value : values) value = random() % 100 < null_percent ? Value::null() : Value{pool[random() % distinct]};
  if (random() % 2 == 0) {
    std::ranges::sort(values, [&](const Value& left, const Value& right) {
      return !left.is_null && (right.is_null || compare(source.type.id, left.datum, right.datum) < 0);
    });
  }
  return {source.type, std::move(values), random() % 3 == 0 ? 3U : 0U};
}

Value random_operand(const ValueSource& source, const Column& column, Random& random) {
  if (random() % 3 != 0) return column.values[random() % column.values.size()];
  if (source.type.id == TypeId::Numeric && random() % 2 == 0) {
    constexpr std::array texts = {"NaN", "Infinity", "-1e30", "12", "-3.005", "1.5000", "0.0000000000000000000000001"};
    return {parse(TypeId::Numeric, texts[random() % texts.size()])};
  }
  if (source.type.id == TypeId::Int2 || source.type.id == TypeId::Int4) {
    return {{static_cast<int64_t>(random()) >> random() % 64}};
  }
  return {source.make(random())};
}

Restriction random_restriction(const ValueSource& source, const Column& column, Random& random) {
  Restriction restriction{.kind = random() % 2 == 0 ? Kind::Compare : static_cast<Kind>(random() % 5),
                          .column = 0,
                          .comparison = static_cast<Comparison>(random() % 6)};
  if (restriction.kind == Kind::InBitmap && !is_integral(physical_of(source.type))) restriction.kind = Kind::In;
  const size_t count = restriction.kind == Kind::In ? random() % 6 : 1;
  const std::span operands(arena.allocate_array<Value>(count), count);
  for (Value& operand : operands) operand = random_operand(source, column, random);
  restriction.operands = operands;
  if (restriction.kind == Kind::InBitmap) {
    const std::span words(arena.allocate_array<uint64_t>(8), 8);
    for (uint64_t& word : words) word = random();
    restriction.bitmap = {std::max(operands[0].datum.low, INT64_MIN + 70) - 70, random() % 512, words.data()};
  }
  return restriction;
}

bool satisfies(const Restriction& restriction, Type type, const Value& value) {
  if (value.is_null) return restriction.kind == Kind::IsNull;
  if (restriction.kind == Kind::InBitmap) {
    const __int128_t bit = __int128_t{value.datum.low} - restriction.bitmap.first;
    return bit >= 0 && bit < restriction.bitmap.size && (restriction.bitmap.words[bit / 64] >> bit % 64 & 1) != 0;
  }
  if (restriction.kind != Kind::Compare && restriction.kind != Kind::In) return restriction.kind == Kind::IsNotNull;
  return std::ranges::any_of(restriction.operands, [&](const Value& operand) {
    if (operand.is_null) return false;
    const int order = compare(type.id, value.datum, operand.datum);
    const std::array outcomes = {order == 0, order != 0, order < 0, order <= 0, order > 0, order >= 0};
    return outcomes[restriction.kind == Kind::In ? 0 : raw(restriction.comparison)];
  });
}

// Runs a scan and checks the values that it unpacks. Returns the rows that it found.
std::vector<uint32_t> scan(const Column& column, std::span<const ColumnFilter> filters, bool frozen) {
  RowRange range{0, static_cast<uint32_t>(column.values.size())};
  std::vector<BlockFilter> block_filters;
  for (const ColumnFilter& filter : frozen ? filters : filters.first(0)) {
    const Matches matches = block_filters.emplace_back().prepare(filter, column.frozen(), range);
    if (matches == Matches::None) return {};
    if (matches == Matches::All) block_filters.pop_back();
  }
  const Type type = column.hot.type;
  const uint32_t width = width_bytes(physical_of(type));
  std::vector<uint32_t> rows;
  Selection selection;
  std::array<Datum, Selection::max_rows> values;
  std::array<uint8_t, Selection::max_rows> nulls{};
  for (uint32_t first = range.begin; first < range.end; first += Selection::max_rows) {
    selection.reset(first, std::min(range.end - first, Selection::max_rows));
    for (const BlockFilter& filter : block_filters) filter.apply(selection, first % 2048 == 0);
    for (const ColumnFilter& filter : frozen ? filters.first(0) : filters) filter.apply(column.hot, selection);
    selection.finish();
    const bool has_nulls = frozen ? column.frozen().unpack(selection, values.data(), nulls.data())
                                  : unpack(column.hot, selection, values.data(), nulls.data());
    for (uint32_t i = 0; i < selection.size(); ++i) {
      rows.push_back(first + selection.offsets()[i]);
      const char* bytes = reinterpret_cast<const char*>(values.data()) + size_t{i} * width;
      const Value value{load_datum(physical_of(type), type.scale(), bytes), has_nulls && nulls[i] != 0};
      if (value.is_null && std::count(bytes, bytes + width, 0) != width) FAIL("a NULL is not zero");
      if (!are_identical(type, value, column.values[rows.back()])) FAIL("wrong value in row " << rows.back());
    }
  }
  return rows;
}

void check_restrictions(const Column& column, std::span<const Restriction> restrictions) {
  const Type type = column.hot.type;
  std::vector<ColumnFilter> filters;
  const bool possible = prepare_filters(restrictions, {&type, 1}, filters);
  std::vector<uint32_t> expected;
  for (uint32_t row = 0; row < column.values.size(); ++row) {
    const Value& value = column.values[row];
    const bool wanted =
        std::ranges::all_of(restrictions, [&](const auto& each) { return satisfies(each, type, value); });
    if (wanted != std::ranges::all_of(filters, [&](const auto& each) { return each.matches(value); }))
      FAIL("row " << row);
    if (wanted) expected.push_back(row);
  }
  REQUIRE((possible || expected.empty()));
  REQUIRE((scan(column, filters, false) == expected));
  REQUIRE((scan(column, filters, true) == expected));
}

void check_column(const ValueSource& source, const Column& column, Random& random) {
  const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  for (uint32_t row = 0; row < column.values.size(); ++row) {
    if (!are_identical(source.type, column.frozen().read(row), column.values[row])) FAIL("row " << row);
  }
  for (size_t round = 0; round < 18; ++round) {
    hwy::SetSupportedTargetsForTest(targets[random() % targets.size()]);
    std::vector<Restriction> restrictions(round == 0 ? 0 : 1 + round % 3 / 2);
    for (Restriction& restriction : restrictions) restriction = random_restriction(source, column, random);
    check_restrictions(column, restrictions);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("blocks and hot vectors agree with plain comparisons under every instruction set") {
  const uint64_t seed = Catch::rngSeed();
  Random random(seed);
  std::set<Encoding> encodings;
  for (const ValueSource& source : sources()) {
    for (uint64_t distinct : {1, 7, 7, 300, 300, 2000, 2000}) {
      const Column column = random_column(source, distinct, random);
      CAPTURE(seed, type_name(source.type), distinct, column.frozen().encoding());
      encodings.insert(column.frozen().encoding());
      check_column(source, column, random);
    }
  }
  CHECK(encodings.size() == 7);
}

TEST_CASE("keys that count up are ramps, also where they start again or wrap around") {
  const uint64_t seed = Catch::rngSeed();
  Random random(seed);
  const auto [type, unused_bits] =
      GENERATE(std::pair(TypeId::Int2, 48), std::pair(TypeId::Int4, 32), std::pair(TypeId::Int8, 0));
  const ValueSource source{{type},
                           [bits = unused_bits](uint64_t n) { return Datum{static_cast<int64_t>(n << bits) >> bits}; }};
  for (int round = 0; round < 12; ++round) {
    std::vector<Value> values;
    for (int ramp = 0; ramp < 5; ++ramp) {
      const uint64_t first = round % 2 == 0 ? random() % 300 : (INT64_MAX >> unused_bits) - random() % 2000;
      const uint64_t rows = ramp == 2 ? 1 + random() % 3 : 700 + random() % 200;
      for (uint64_t row = 0; row < rows; ++row) values.push_back({source.make(first + row)});
    }
    const Column column(source.type, std::move(values));
    CAPTURE(seed, round);
    REQUIRE(column.frozen().encoding() == Encoding::Ramps);
    CHECK(column.block->size_bytes() < 2000);
    check_column(source, column, random);
  }
}

TEST_CASE("a sieve keeps its keys and few others, whatever their width and the instruction set") {
  Random random(Catch::rngSeed());
  const bool gathers = GENERATE(false, true);
  const bool is_dense = GENERATE(false, true);
  std::vector<uint32_t> words(KeySieve::words_for(2000));
  KeySieve sieve(words);
  for (int64_t key = -2000; key < 2000; key += 2) sieve.add(KeySieve::fold(KeySieve::fold(0, key), 7));
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    Selection selection;
    selection.reset(0, 1000);
    selection.keep_if([&](uint32_t) { return is_dense || random() % 3 != 0; });
    std::vector<uint32_t> hashes(selection.finish());
    const Selection before = selection;
    std::vector<int16_t> keys;
    for (const uint16_t offset : before.offsets()) keys.push_back(static_cast<int16_t>(offset - 500));
    const std::vector<int64_t> sevens(keys.size(), 7);
    kernels::fold_keys({reinterpret_cast<const char*>(keys.data()), sizeof(int16_t)}, hashes);
    kernels::fold_keys({reinterpret_cast<const char*>(sevens.data()), sizeof(int64_t)}, hashes);
    kernels::keep_in_sieve(sieve, hashes.data(), selection, gathers);
    for (uint32_t offset = 0; offset < 1000; ++offset) {
      const bool passes = sieve.may_contain(KeySieve::fold(KeySieve::fold(0, int64_t{offset} - 500), 7));
      if (selection.contains(offset) != (before.contains(offset) && passes) || (offset % 2 == 0 && !passes))
        FAIL(offset);
    }
    CHECK(selection.count() < 0.6 * before.size());
  }
  hwy::SetSupportedTargetsForTest(0);
}

// Each pair is swapped, so that they are no ramp.
Column rising_integers(int64_t first, int64_t rows) {
  std::vector<Value> values(rows);
  for (int64_t row = 0; row < rows; ++row) values[row] = {{first + (row ^ 1)}};
  return {{TypeId::Int8}, std::move(values)};
}

TEST_CASE("a full block of rising keys is small, and its lookup table narrows a search") {
  const Column column = rising_integers(1'000'000, 1 << 16);
  CHECK(column.block->size_bytes() < 2.1 * (1 << 16));
  const auto prepare = [&](Comparison comparison, int64_t key, RowRange& range) {
    const Value operand{{key}};
    const ColumnFilter filter({Kind::Compare, 0, comparison, {&operand, 1}}, column.hot.type);
    return BlockFilter().prepare(filter, column.frozen(), range);
  };
  RowRange range{0, 1 << 16};
  CHECK(prepare(Comparison::Less, 1'000'000, range) == Matches::None);
  CHECK(prepare(Comparison::GreaterEqual, 1'000'000, range) == Matches::All);
  CHECK(prepare(Comparison::Equal, 1'040'000, range) == Matches::Some);
  CHECK(range.begin == 39'936);
  CHECK(range.end == 39'936 + 256);
}

TEST_CASE("sketches of overlapping blocks merge") {
  CHECK(rising_integers(0, 20).frozen().sketch().estimate() == Approx(20).epsilon(0.1));
  DistinctSketch sketch = rising_integers(0, 20'000).frozen().sketch();
  sketch.merge(rising_integers(10'000, 20'000).frozen().sketch());
  CHECK(sketch.estimate() == Approx(30'000).epsilon(0.12));
}

TEST_CASE("a stored block reads the same, and damage to any byte is refused") {
  const Column numbers = rising_integers(5, 2);
  const Column documents({TypeId::Json}, {{Text(R"({"a long": "document"})").datum()}, Value::null()});
  MemoryFiles files;
  const auto block = DataBlock::build(std::array{numbers.hot, documents.hot}, 2)->store(files, "/block");
  CHECK(block->column(0).read(0).datum.low == 6);
  CHECK(are_identical({TypeId::Json}, block->column(1).read(0), documents.values[0]));
  CHECK(block->column(1).minimum().is_null);
  for (size_t offset = 0; offset < block->size_bytes(); ++offset) {
    std::string damaged(block->bytes());
    damaged[offset] ^= 1;
    replace_file(files, "/damaged", offset % 7 == 0 ? damaged.substr(0, offset) : damaged);
    REQUIRE_THROWS_WITH(DataBlock::open(files, "/damaged"), Catch::Contains("/damaged"));
  }
}

TEST_CASE("a block whose minimum lies outside it is refused, even with the right checksum") {
  const Column words({TypeId::Text}, {{Text("too long to be inline").datum()}, {Text("and so is this one").datum()}});
  std::string bytes(DataBlock::build(std::array{words.hot}, 2)->bytes());
  const auto column = load_unaligned<ColumnHeader>(bytes.data() + sizeof(BlockHeader));
  const uint64_t start = GENERATE(uint64_t{30}, uint64_t{1} << 40, UINT64_MAX);
  std::memcpy(bytes.data() + column.bounds.offset + offsetof(Datum, high), &start, sizeof start);
  constexpr size_t covered_from = offsetof(BlockHeader, version);
  const uint64_t checksum = XXH3_64bits(bytes.data() + covered_from, bytes.size() - covered_from);
  std::memcpy(bytes.data() + offsetof(BlockHeader, checksum), &checksum, sizeof checksum);
  MemoryFiles files;
  replace_file(files, "/block", bytes);
  CHECK_THROWS_WITH(DataBlock::open(files, "/block"), Catch::Contains("a column is malformed"));
}

}  // namespace
}  // namespace firn::storage

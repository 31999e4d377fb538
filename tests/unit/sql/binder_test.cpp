// What a SQL test cannot see: parameter types, result descriptions, error positions and the offsets of literals.
#include <set>

#include <catch2/catch.hpp>

#include "common/error.hpp"
#include "sql/plan/traverse.hpp"
#include "sql/statement.hpp"

using namespace firn;
using namespace firn::sql;

namespace {

constexpr ObjectId table_id{20000};

BoundStatement bound(std::string_view sql, std::vector<Type> declared = {}) {
  static const std::string search_path[] = {"public"};
  static const FormatSettings format;
  Catalog catalog = Catalog::initial();
  catalog.put(std::make_shared<const TableDef>(
      TableDef{.id = table_id,
               .schema = public_schema,
               .name = "t",
               .columns = {{"a", {TypeId::Int4}}, {"price", Type::numeric(12, 2), false, "7"}}}));
  return bind_statement(parse(sql).at(0), declared, {catalog, {}, search_path, "postgres", format});
}

std::pair<std::string, int32_t> failure(std::string_view sql) {
  try {
    bound(sql);
  } catch (const SqlError& error) {
    return {to_string(error.state()), error.diagnostic().offset};
  }
  return {"none", -1};
}

std::set<int32_t> literal_offsets(std::string_view sql) {
  std::set<int32_t> offsets;
  auto collect = [&](const Expr& node) {
    if (node.as<Constant>() && node.as<Constant>()->literal_offset >= 0)
      offsets.insert(node.as<Constant>()->literal_offset);
  };
  for_each_operator(*std::get<Query>(bound(sql).body).root, [&](const Operator& op) {
    for_each_expr(op, [&](const ExprPtr& expr) { for_each_node(*expr, collect); });
  });
  return offsets;
}

std::string repeated(std::string_view text, int count) {
  std::string result;
  while (count-- > 0) result += text;
  return result;
}

}  // namespace

TEST_CASE("a parameter takes its type from its first use") {
  CHECK(bound("SELECT $1 FROM t WHERE a = $2 AND price > $3 LIMIT $4").parameters ==
        std::vector<Type>{{TypeId::Text}, {TypeId::Int4}, {TypeId::Numeric}, {TypeId::Int8}});
  CHECK(bound("INSERT INTO t SELECT $1, $2", {{TypeId::Int2}}).parameters ==
        std::vector<Type>{{TypeId::Int2}, {TypeId::Numeric}});
  CHECK(failure("SELECT $2::int").first == "42P18");
  CHECK(failure("SELECT $1 IS NULL").first == "42P18");
  CHECK(failure("SELECT $0").first == "42P02");
}

TEST_CASE("result columns have PostgreSQL's names, modifiers and origins") {
  BoundStatement statement =
      bound("SELECT price, price + 1, 1::int8, abs(a)::text, (SELECT a), CASE WHEN true THEN 1 END FROM t");
  const std::vector<OutputColumn>& outputs = std::get<Query>(statement.body).outputs;
  std::vector<std::string> names;
  for (const OutputColumn& output : outputs) names.push_back(output.name);
  CHECK(names == std::vector<std::string>{"price", "?column?", "int8", "abs", "a", "case"});
  CHECK((outputs[0].type == Type::numeric(12, 2) && outputs[0].table == table_id && outputs[0].attribute == 2));
  CHECK((outputs[1].type == Type{TypeId::Numeric} && outputs[1].table == ObjectId::None));
}

TEST_CASE("an error points at the byte where its cause starts") {
  using Failure = std::pair<std::string, int32_t>;
  CHECK(failure("SELECT 'é' FROM FROM") == Failure("42601", 17));
  CHECK(failure("SELECT a + b FROM t") == Failure("42703", 11));
  CHECK(failure("SELECT a + 'x' FROM t") == Failure("22P02", 11));
  CHECK(failure("SELECT a + true FROM t") == Failure("42883", 9));
  CHECK(failure("SELECT count(*), a FROM t") == Failure("42803", 17));
}

TEST_CASE("only a literal that another could replace records its offset") {
  CHECK(literal_offsets("SELECT 'x' FROM t WHERE price > 5") == std::set{7, 32});
  CHECK(literal_offsets("INSERT INTO t VALUES (1)") == std::set{22});
  CHECK(literal_offsets("SELECT -5") == std::set{7});
  CHECK(literal_offsets("SELECT - -5, E'x', interval '1' day").empty());
  CHECK(literal_offsets("SELECT a + 1 FROM t ORDER BY a + 1").empty());
  CHECK(literal_offsets("SELECT a + 1, sum(a * 2), sum(a * 2) FROM t GROUP BY a + 1").empty());
}

TEST_CASE("a literal that reads the clock is reported") {
  CHECK(bound("SELECT date 'Today'").reads_clock);
  CHECK_FALSE(bound("SELECT 'today', now()").reads_clock);
}

TEST_CASE("deep statements are refused and long ones are not") {
  CHECK(failure("SELECT 1" + repeated("+1", 60000)).first == "54001");
  CHECK(failure("SELECT " + repeated("(", 5000) + "1" + repeated(")", 5000)).first == "54001");
  CHECK(failure("SELECT 1, 2" + repeated(" UNION SELECT 1, 2", 5000)).first == "54001");
  CHECK(failure("SELECT true" + repeated(" BETWEEN true AND true IS NULL", 5000)).first == "54001");
  CHECK(failure("SELECT 1" + repeated("+1", 900)).first == "none");
  CHECK(failure("SELECT 1 IN (0" + repeated(", -1", 5000) + ")").first == "none");
  CHECK(failure("SELECT true" + repeated(" OR 1 BETWEEN 2 AND 3", 2000)).first == "none");
}

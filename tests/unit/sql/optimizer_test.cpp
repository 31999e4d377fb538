// The shapes of plans, which the answers in tests/sql cannot show.
#include "sql/optimizer/optimizer.hpp"

#include <map>

#include <catch2/catch.hpp>

#include "common/assert.hpp"
#include "sql/ddl/ddl.hpp"
#include "sql/explain/explain.hpp"
#include "sql/optimizer/footprint.hpp"
#include "sql/optimizer/lift_literals.hpp"

namespace firn::sql {
namespace {

using Catch::Contains;

constexpr std::string_view schema = R"(
  CREATE TABLE head (w int, id int, buyer int NOT NULL, note text, PRIMARY KEY (w, id));
  CREATE INDEX head_by_buyer ON head (w, buyer, id);
  CREATE TABLE line (w int, head int, n int, item int NOT NULL, amount int, PRIMARY KEY (w, head, n));
  CREATE TABLE item (id int PRIMARY KEY, kind int);
  CREATE TABLE fresh (a int, b int, PRIMARY KEY (a, b));
  CREATE TABLE person (email text, town int, age int);
  CREATE UNIQUE INDEX by_email ON person (lower(email));
  CREATE INDEX adults ON person (town) WHERE age >= 18)";

// Immutable functions never ask.
class NoSession final : public Environment {
  const FormatSettings& format() const override { FIRN_UNREACHABLE(); }
  int64_t statement_start() const override { FIRN_UNREACHABLE(); }
  std::string database_name() const override { FIRN_UNREACHABLE(); }
  std::string user_name() const override { FIRN_UNREACHABLE(); }
  std::vector<std::string> existing_search_path() const override { FIRN_UNREACHABLE(); }
  int32_t backend_pid() const override { FIRN_UNREACHABLE(); }
  std::optional<std::string> setting(std::string_view) const override { FIRN_UNREACHABLE(); }

  const Inspector& inspector() const override { FIRN_UNREACHABLE(); }
  void check_interrupts() const override {}
  void set_setting(std::string_view, std::string_view, bool) override { FIRN_UNREACHABLE(); }
  int64_t next_value(ObjectId) override { FIRN_UNREACHABLE(); }
  int64_t current_value(std::optional<ObjectId>) override { FIRN_UNREACHABLE(); }
  void set_value(ObjectId, int64_t, bool) override { FIRN_UNREACHABLE(); }
};

class Database : private OptimizerContext {
 public:
  Database() {
    uint64_t storage = 0;
    for (const ParsedStatement& statement : parse(schema)) {
      apply_ddl(statement, catalog_, context_, [&] { return static_cast<StorageId>(++storage); });
    }
    describe("head", 100'000, {10, 10'000, 3000, 1000});
    describe("line", 1'000'000, {10, 10'000, 15, 50'000, 100});
    describe("item", 50'000, {50'000, 100});
  }
  virtual ~Database() = default;

  Query& bind(const std::string& sql) {
    statement_ = bind_statement(parse(sql).front(), {}, context_);
    return std::get<Query>(statement_.body);
  }
  const Query& optimized(const std::string& sql) {
    Query& query = bind(sql);
    optimize(query, statement_.columns, *this);
    return query;
  }
  std::string plan(const std::string& sql) {
    std::string text;
    for (const std::string& line : print_as_lines(explain(optimized(sql), statement_.columns, false, {})))
      text += line + "\n";
    return text;
  }

 private:
  void describe(const std::string& table, double rows, std::vector<double> distinct_values) {
    statistics_[table] = std::make_shared<TableStatistics>(TableStatistics{rows, std::move(distinct_values)});
  }
  std::shared_ptr<const TableStatistics> statistics(const TableDef& table) override { return statistics_[table.name]; }
  std::optional<size_t> count_matches(const ExprPtr&, std::span<const ColumnId>, const RowBuffer&) override {
    return {};
  }
  Environment& environment() override { return environment_; }
  std::span<const Value> typical_parameters() override { return {}; }

  Catalog catalog_ = Catalog::initial();
  std::vector<std::string> search_path_{"public"};
  FormatSettings format_;
  BindContext context_{catalog_, {}, search_path_, "test", format_};
  NoSession environment_;
  std::map<std::string, std::shared_ptr<const TableStatistics>> statistics_;
  BoundStatement statement_;
};

TEST_CASE_METHOD(Database, "short statements probe indexes") {
  CHECK_THAT(plan("UPDATE head SET note = 'x' WHERE w = $1 AND id = $2"),
             Contains("using head_pkey") && !Contains("Filter"));
  CHECK_THAT(plan("SELECT id FROM head WHERE w = $1 AND buyer = $2 ORDER BY id DESC LIMIT 1"),
             Contains("Backward using head_by_buyer") && !Contains("Sort"));
  CHECK_THAT(plan("SELECT min(id) FROM head WHERE w = $1"), Contains("Limit") && Contains("using head_pkey"));
  CHECK_THAT(plan("SELECT kind FROM item WHERE id IN (1, 2, 3)"), Contains("using item_pkey"));
  CHECK_THAT(plan("SELECT kind FROM item WHERE id = ANY($1)"), Contains("using item_pkey"));
  CHECK_THAT(plan("SELECT b FROM fresh WHERE a = $1"), Contains("using fresh_pkey"));
  CHECK_THAT(plan("SELECT kind FROM line, item WHERE w = $1 AND head = $2 AND id = item"), !Contains("Hash"));
}

TEST_CASE_METHOD(Database, "an index on an expression or on some rows serves the queries that match it") {
  CHECK_THAT(plan("SELECT 1 FROM person WHERE lower(email) = $1"), Contains("using by_email") && !Contains("Filter"));
  CHECK_THAT(plan("SELECT 1 FROM person WHERE email = $1"), !Contains("using"));
  CHECK_THAT(plan("SELECT 1 FROM person WHERE town = $1 AND age > 20"), Contains("using adults"));
  CHECK_THAT(plan("SELECT 1 FROM person WHERE town = $1 AND age > 10"), !Contains("using"));
  CHECK(lift_literals(bind("SELECT 1 FROM person WHERE town = 3 AND age > 20"), 0, [](int32_t) {
          return true;
        }).size() == 1);
}

TEST_CASE_METHOD(Database, "a composite key counts as one") {
  const Query& query = optimized("SELECT 1 FROM head, line WHERE line.w = head.w AND line.head = head.id");
  CHECK(query.root->estimated_rows == Approx(1'000'000));
}

TEST_CASE_METHOD(Database, "a subquery becomes a join unless few rows need it") {
  const std::string total = "SELECT (SELECT sum(amount) FROM line WHERE w = h.w AND head = h.id) FROM head AS h";
  CHECK_THAT(plan(total), Contains("Hash Left Join") && !Contains("SubPlan"));
  CHECK_THAT(plan(total + " WHERE w = 1 AND buyer = 2"), Contains("SubPlan") && Contains("using line_pkey"));
  CHECK_THAT(plan("SELECT (SELECT count(*) FROM line WHERE amount < kind) FROM item"),
             Contains("Spool") && !Contains("SubPlan"));
  CHECK_THAT(plan("SELECT 1 FROM item WHERE id NOT IN (SELECT item FROM line)"), Contains("Anti Join"));
  CHECK_THAT(plan("SELECT 1 FROM item WHERE kind NOT IN (SELECT item FROM line)"), Contains("Null-Aware Key"));
}

TEST_CASE_METHOD(Database, "grouping moves below a join that it shrinks") {
  const std::string text = plan("SELECT id, kind, avg(amount) FROM item JOIN line ON item = id GROUP BY id, kind");
  CHECK(text.find("Join") < text.find("Aggregate"));
}

TEST_CASE_METHOD(Database, "more tables than one graph holds are joined without a cross product") {
  std::string sql = "SELECT 1 FROM item AS t0";
  for (int i = 1; i < 70; ++i) sql += fmt::format(" JOIN item AS t{0} ON t{0}.id = t{1}.kind", i, i - 1);
  CHECK(optimized(sql).root->estimated_rows == Approx(50'000));
}

TEST_CASE_METHOD(Database, "a footprint names the partitions' keys") {
  const Footprint joined = footprint_of(optimized("SELECT 1 FROM head JOIN line USING (w) WHERE head.w = $1"));
  CHECK(joined.partition_keys.size() == 1);
  CHECK_FALSE((joined.writes || joined.all_partitions || joined.unknown_keys));
  const Footprint inserted = footprint_of(optimized("INSERT INTO fresh VALUES (1, 1), (2, 1), (1, 2)"));
  CHECK(inserted.writes);
  CHECK(inserted.partition_keys.size() == 2);
  CHECK(footprint_of(optimized("DELETE FROM head WHERE id = 1")).all_partitions);
  CHECK(footprint_of(optimized("UPDATE head SET w = w + 1 WHERE w = 1")).unknown_keys);
}

TEST_CASE_METHOD(Database, "literals are lifted from conditions and values only") {
  const auto lifted = [&](const std::string& sql) {
    return lift_literals(bind(sql), 0, [](int32_t) { return true; }).size();
  };
  CHECK(lifted("INSERT INTO head VALUES (1, 2, 3, 'x')") == 4);
  CHECK(lifted("UPDATE line SET amount = amount + 5 WHERE w = 1 AND head = 1") == 3);
  CHECK(lifted("SELECT id + 1 FROM head WHERE w = 7 AND note LIKE 'a%' GROUP BY id + 1 LIMIT 3") == 1);
}

}  // namespace
}  // namespace firn::sql

#include "engine/execution/commands.hpp"

#include <algorithm>
#include <charconv>

#include "engine/execution/actuals.hpp"
#include "sql/explain/explain.hpp"

namespace firn::engine {
namespace {

namespace statement = sql::statement;

void set_tag(std::string& tag, sql::Query::Command command, uint64_t rows) {
  constexpr std::string_view words[] = {"SELECT ", "INSERT 0 ", "UPDATE ", "DELETE ", "MERGE ", "CALL"};
  tag.assign(words[raw(command)]);
  if (command == sql::Query::Command::Call) return;
  char digits[20];
  tag.append(digits, std::to_chars(std::begin(digits), std::end(digits), rows).ptr);
}

const sql::TableRef& target_of(const statement::CopyFrom& copy) { return copy.query.root->as<sql::Insert>()->table; }

}  // namespace

void check_allowed_after_failure(Statement& statement) {
  if (!statement.parsed) statement.parsed = sql::parse(statement.text).at(0);
  if (sql::leaves_failed_transaction(*statement.parsed)) return;
  throw SqlError(SqlState::InFailedSqlTransaction,
                 "current transaction is aborted, commands ignored until end of transaction block");
}

const Plan& Commands::plan(const Attempt& attempt) {
  block_.refresh_catalog();
  host_.prepare(storage::Reader::Mode::Holding);
  if (block_.status() == TransactionStatus::Failed) check_allowed_after_failure(attempt.statement);
  const Plan& plan = host_.planner().plan(attempt.statement, attempt.parameters);
  if (attempt.parameters.size() < plan.bound.parameters.size()) {
    throw SqlError(SqlState::UndefinedParameter, "there is no parameter ${}", plan.bound.parameters.size());
  }
  return plan;
}

Progress Commands::run(const Attempt& attempt, const Plan& chosen) {
  if (!attempt.in_background && queries_.needs_background(chosen)) return Progress::Suspended;
  attempt.result.clear();
  attempt.result.columns = chosen.description.columns;
  std::visit([&](const auto& body) { run(attempt, chosen, body); }, chosen.bound.body);
  return std::holds_alternative<statement::CopyFrom>(chosen.bound.body) ? Progress::WantsRows : Progress::Done;
}

uint64_t Commands::run_query(const Attempt& attempt, const Plan& plan, RowBuffer& rows,
                             std::vector<uint64_t>* counters) {
  if (!attempt.is_last) block_.lock_tables(plan);
  block_.start_reading(attempt.is_last);
  if (attempt.nested)
    return queries_.run_under_tokens(plan, program_parameters(&attempt.statement, attempt.parameters), rows, counters);
  return queries_.run({plan, &attempt.statement, attempt.parameters, counters}, rows);
}

uint64_t Commands::run_for_client(const Attempt& attempt, const Plan& plan) {
  std::optional<ResultStream::Open> stream;
  if (attempt.in_background && attempt.result.may_be_partial && !attempt.nested && queries_.runs_once(plan))
    stream.emplace(session_.stream, attempt.result);
  return run_query(attempt, plan, attempt.result.rows);
}

void Commands::run(const Attempt& attempt, const Plan& plan, const sql::Query& body) {
  set_tag(attempt.result.tag, body.command, run_for_client(attempt, plan));
}

void Commands::run(const Attempt& attempt, const Plan& plan, const statement::Explain& body) {
  std::vector<uint64_t> counters;
  const Clock::time_point start = Clock::now();
  if (body.analyze) run_query(attempt, plan, attempt.result.rows, &counters);
  const std::chrono::duration<double, std::milli> time = Clock::now() - start;

  const codegen::Program::Parts& parts = plan.program->parts();
  const Actuals actuals(parts.counted, counters);
  sql::PlanReport report = sql::explain(
      body.query, plan.bound.columns, body.costs,
      [&](const sql::Operator& op, sql::PlanReport::Node& node) { actuals.add_to(node, op, body.costs); },
      session_.settings.format());
  actuals.add_spills(report.root);
  for (std::string& entry : std::exchange(session_.reused, {}))
    report.root.details.emplace_back("Reused", std::move(entry));
  report.placement = describe_placement(plan);
  if (body.analyze && body.costs) report.execution_ms = time.count();
  if (body.code) report.code = codegen::ir::print(parts.module);

  attempt.result.rows.reset(std::vector<Type>{plan.description.columns->front().type});
  for (const std::string& line : body.json ? std::vector{print_as_json(report)} : print_as_lines(report)) {
    const Value value{Text(line).datum()};
    attempt.result.rows.append(&value);
  }
  attempt.result.tag = "EXPLAIN";
}

void Commands::run(const Attempt& attempt, const Plan& plan, const statement::CopyTo& body) {
  attempt.result.columns = std::make_shared<const std::vector<sql::OutputColumn>>(body.query.outputs);
  attempt.result.copy = std::shared_ptr<const sql::CopyOptions>(attempt.statement.plan, &body.options);
  attempt.result.tag = fmt::format("COPY {}", run_for_client(attempt, plan));
}

void Commands::run(const Attempt& attempt, const Plan&, const statement::CopyFrom& body) {
  session_.check_writable("COPY FROM");
  if (const sql::TableRef& table = target_of(body); !table->triggers.empty()) {
    block_.start_reading(false);
    host_.fire_before(table, codegen::RowChange::Insert);
  }
  attempt.result.columns = std::make_shared<const std::vector<sql::OutputColumn>>(body.columns);
  attempt.result.copy = std::shared_ptr<const sql::CopyOptions>(attempt.statement.plan, &body.options);
  attempt.result.copy_table = body.table_name;
}

uint64_t Commands::insert_batch(const Attempt& attempt, const RowBuffer& batch) {
  const Plan& chosen = plan(attempt);
  const auto& columns = std::get<statement::CopyFrom>(chosen.bound.body).columns;
  if (!std::ranges::equal(columns, *attempt.result.columns, {}, &sql::OutputColumn::type, &sql::OutputColumn::type)) {
    throw SqlError(SqlState::SerializationFailure, "the columns of the table changed during COPY");
  }
  block_.lock_tables(chosen);
  block_.start_reading(false);
  struct Supply {
    StatementHost& host;
    ~Supply() { host.supplied_rows = nullptr; }
  } const supply{host_};
  host_.supplied_rows = &batch;
  RowBuffer nothing;
  return queries_.run_under_tokens(chosen, nullptr, nothing);
}

void Commands::end_copy(const Attempt& attempt) {
  host_.queue_after(target_of(std::get<statement::CopyFrom>(plan(attempt).bound.body)), codegen::RowChange::Insert);
  host_.run_queued_actions();
}

void Commands::run(const Attempt& attempt, const Plan&, const statement::Do& body) {
  block_.start_reading(attempt.is_last);
  queries_.run_under_tokens(host_.planner().routine(body.routine), nullptr, attempt.result.rows);
  attempt.result.tag = "DO";
}

void Commands::run(const Attempt& attempt, const Plan& plan, const statement::Execute& body) {
  const StatementPtr target = session_.find_statement(body.name);
  Planner& planner = host_.planner();
  const std::vector<Type> types = planner.describe(*target).parameters;
  RowBuffer arguments;
  queries_.run_under_tokens(
      *planner.compile(sql::bind_arguments(plan.parsed, types, planner.bind_context(session_.catalog->catalog))),
      attempt.parameters.data(), arguments);
  if (run({*target,
           {arguments[0], types.size()},
           attempt.result,
           attempt.is_last,
           attempt.in_background,
           attempt.nested}) == Progress::Suspended)
    throw TooSlow{};
}

}  // namespace firn::engine

#include "engine/plans/planner.hpp"

#include <algorithm>

#include "codegen/translate.hpp"
#include "engine/monitoring/statement_meter.hpp"
#include "engine/plans/description.hpp"
#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/system_views.hpp"
#include "sql/optimizer/lift_literals.hpp"
#include "sql/plan/traverse.hpp"
#include "sql/plpgsql/late_scope.hpp"
#include "storage/table/table.hpp"

namespace firn::engine {
namespace {

// A query that is expected to take longer asks for machine code at once.
constexpr double compile_at_once_cost = 500'000;

std::string_view text_of(const Statement& statement, uint32_t literal) {
  const Literal& place = statement.scanned->literals[literal];
  return std::string_view(statement.text).substr(place.offset, place.size);
}

// The literal that the parser says starts at this offset, where a minus sign counts as part of a number.
std::optional<Plan::LiftedLiteral> literal_at(const Statement& statement, int32_t parsed_offset) {
  const auto offset = static_cast<size_t>(parsed_offset - statement.text_offset);
  if (offset >= statement.text.size()) return std::nullopt;
  const bool negated = statement.text[offset] == '-';
  const std::vector<Literal>& literals = statement.scanned->literals;
  const auto found = std::ranges::lower_bound(literals, offset + (negated ? 1 : 0), {}, &Literal::offset);
  if (found == literals.end() || found->offset != offset + (negated ? 1 : 0)) return std::nullopt;
  return Plan::LiftedLiteral{static_cast<uint32_t>(found - literals.begin()), negated, TypeId::Invalid};
}

bool reads_system_view(const sql::Query& query) {
  bool found = false;
  sql::for_each_operator(*query.root, [&](const sql::Operator& op) {
    const auto* scan = op.as<sql::FunctionScan>();
    found = found || (scan != nullptr && std::holds_alternative<const sql::SystemViewDef*>(scan->source));
  });
  return found;
}

Weight weight_of_command(const sql::StatementBody& body) {
  namespace statement = sql::statement;
  const bool is_long =
      std::holds_alternative<statement::Vacuum>(body) || std::holds_alternative<statement::Checkpoint>(body) ||
      std::holds_alternative<statement::Ddl>(body) || std::holds_alternative<statement::DropDatabase>(body);
  return is_long ? Weight::Long : Weight::Short;
}

}  // namespace

sql::BindContext Planner::bind_context(const sql::Catalog& catalog) const {
  sql::BindContext context = session_.bind_context(catalog);
  context.settings = this;
  context.prepared = this;
  return context;
}

Planner::Entry Planner::find_prepared(std::string_view name) const {
  const Statement& statement = *session_.find_statement(name);
  if (!statement.description) throw not_supported("EXECUTE of a statement that has not been described");
  return {statement.parsed ? *statement.parsed : sql::parse(statement.text).at(0), statement.description->parameters};
}

std::string Planner::current(std::string_view name) const {
  if (std::optional<std::string> value = session_.settings.show(name)) return std::move(*value);
  throw SqlError(SqlState::UndefinedObject, "unrecognized configuration parameter \"{}\"", name);
}

void Planner::check(std::string_view name, std::string_view value) const {
  if (session_.settings.canonical_name(name).starts_with("transaction_"))
    throw not_supported("a transaction's mode as an option of a routine");
  Settings(session_.settings).set(name, value, true);
}

Statement::Context Planner::context() const { return {session_.catalog->id, session_.plan_fingerprint()}; }

std::string Planner::cache_key(const Statement& statement) const {
  std::string key;
  key.reserve(statement.scanned->shape.size() + 64);
  ByteWriter out(key);
  out.put(session_.plan_fingerprint());
  out.put(static_cast<uint32_t>(statement.declared.size()));
  for (const Type type : statement.declared) out.put(type);
  out.put(statement.scope != nullptr);
  if (statement.scope != nullptr) statement.scope->write_names(out);
  return key.append(statement.scanned->shape);
}

sql::BoundStatement Planner::bind(Statement& statement, sql::BindContext context) {
  if (!statement.parsed) statement.parsed = sql::parse(statement.text).at(0);
  const std::span<const Type> types = statement.description ? statement.description->parameters : statement.declared;
  if (statement.scope != nullptr) {
    context.variables = &statement.scope->resolver();
    context.is_for_cursor = statement.scope->opens_cursor();
  }
  return sql::bind_statement(*statement.parsed, types, context);
}

const Description& Planner::describe(Statement& statement) {
  if (statement.description && statement.described_for == context()) return *statement.description;
  Description description;
  if (adopt_cached(statement) && !std::holds_alternative<sql::statement::Execute>(statement.plan->bound.body)) {
    description = statement.plan->description;
    // Its literals are read again when it runs, since 'now' depends on the transaction.
    if (!statement.lifted_values.empty()) statement.planned_for = {};
  } else {
    const sql::BoundStatement bound = bind(statement, bind_context(session_.catalog->catalog).for_names());
    description = description_of(bound, session_.settings);
    if (const auto* execute = std::get_if<sql::statement::Execute>(&bound.body)) {
      description.columns = describe(*session_.find_statement(execute->name)).columns;
    }
    // It has the columns of whichever cursor has the name at the time.
    if (const auto* fetch = std::get_if<sql::statement::Fetch>(&bound.body); fetch != nullptr && !fetch->only_moves) {
      if (const Cursors::Contents* cursor = session_.cursors.find(fetch->cursor)) description.columns = cursor->columns;
      return statement.description.emplace(std::move(description));
    }
  }
  if (statement.description && !same_result_types(*statement.description, description)) {
    throw SqlError(SqlState::FeatureNotSupported, "cached plan must not change result type");
  }
  if (!statement.description) statement.description = std::move(description);
  statement.described_for = context();
  return *statement.description;
}

void Planner::adopt(Statement& statement, std::shared_ptr<const Plan> plan) {
  statement.plan = nullptr;
  statement.lifted_values.clear();
  statement.lifted_bytes.reset();
  for (const Plan::LiftedLiteral& lifted : plan->lifted) {
    statement.lifted_values.push_back({literal_value(text_of(statement, lifted.literal), lifted.negated, lifted.type,
                                                     session_.settings.format(), statement.lifted_bytes)});
  }
  statement.plan = std::move(plan);
  statement.planned_for = context();
}

bool Planner::adopt_cached(Statement& statement) {
  if (!statement.scanned) return false;
  std::shared_ptr<const Plan> cached = session_.catalog->plans.find(cache_key(statement), [&](const Plan& plan) {
    const auto is_same = [&](const Plan::FixedLiteral& fixed) {
      return text_of(statement, fixed.literal) == fixed.text;
    };
    return std::ranges::all_of(plan.fixed, is_same) && !plan.is_outdated(session_.statement_start) &&
           (!statement.description || statement.description->parameters == plan.description.parameters);
  });
  if (!cached) return false;
  try {
    adopt(statement, std::move(cached));
    return true;
  } catch (const SqlError&) {
    return false;  // A literal does not suit its type. Binding reports that with its position, or finds another
                   // meaning.
  }
}

const Plan& Planner::plan(Statement& statement, std::span<const Value> parameters) {
  const Plan* known = statement.plan.get();
  if (known != nullptr && statement.planned_for == context() && !known->bound.reads_clock &&
      !known->is_outdated(session_.statement_start)) {
    return *known;
  }
  if (statement.description) describe(statement);
  if (adopt_cached(statement)) return *statement.plan;

  std::shared_ptr<Plan> plan = choose_plan(statement, parameters);
  translate(*plan);
  plan->statistics = statistics_for(session_, statement, *plan);
  session_.has_planned = true;
  const bool is_query = std::holds_alternative<sql::Query>(plan->bound.body);
  const bool repeats = is_query || std::holds_alternative<sql::statement::Transaction>(plan->bound.body);
  if (statement.scanned && repeats && !plan->bound.reads_clock) session_.catalog->plans.add(cache_key(statement), plan);
  adopt(statement, std::move(plan));
  return *statement.plan;
}

// A long statement gains more from a plan for its own values than from a shared one. Only planning tells whether it is
// long, so the first try goes by others of its shape.
std::shared_ptr<Plan> Planner::choose_plan(Statement& statement, std::span<const Value> parameters) {
  const auto is_long = [](const Plan& plan) { return plan.weight != Weight::Short; };
  std::shared_ptr<Plan> own;
  if (statement.scanned && session_.catalog->plans.find(cache_key(statement), is_long)) {
    own = make_plan(statement, parameters, false);
    if (is_long(*own)) return own;
  }
  std::shared_ptr<Plan> shared = make_plan(statement, parameters, true);
  if (!is_long(*shared) || shared->lifted.empty()) return shared;
  return own ? own : make_plan(statement, parameters, false);
}

std::shared_ptr<Plan> Planner::make_plan(Statement& statement, std::span<const Value> parameters, bool lift) {
  auto plan = std::make_shared<Plan>();
  plan->bound = bind(statement, bind_context(session_.catalog->catalog));
  plan->parsed = statement.parsed.value_or(sql::ParsedStatement());
  auto* query = std::get_if<sql::Query>(&plan->bound.body);
  std::vector<sql::LiftedLiteral> lifted;
  if (lift && query != nullptr && statement.scanned && plan->bound.parameters.empty() && !plan->bound.reads_clock) {
    lifted = sql::lift_literals(*query, 0, [&](int32_t offset) { return literal_at(statement, offset).has_value(); });
  }
  std::vector<Value> values(parameters.begin(), parameters.end());
  for (const sql::LiftedLiteral& literal : lifted) {
    plan->lifted.push_back(literal_at(statement, literal.offset).value_or(Plan::LiftedLiteral()));
    plan->lifted.back().type = literal.type.id;
    values.push_back(literal.value);
  }
  auto next_lifted = plan->lifted.begin();
  for (uint32_t literal = 0; statement.scanned && literal < statement.scanned->literals.size(); ++literal) {
    if (next_lifted != plan->lifted.end() && next_lifted->literal == literal) {
      ++next_lifted;
    } else {
      plan->fixed.push_back({literal, std::string(text_of(statement, literal))});
    }
  }
  optimize(*plan, values);
  return plan;
}

std::shared_ptr<Plan> Planner::compile(sql::BoundStatement bound, std::span<const Value> parameters) {
  auto plan = std::make_shared<Plan>();
  plan->bound = std::move(bound);
  optimize(*plan, parameters);
  translate(*plan);
  return plan;
}

void Planner::normalize(sql::BoundStatement& bound) {
  typical_parameters_ = {};
  sql::normalize(*query_of(bound), bound.columns, *this);
}

void Planner::optimize(Plan& plan, std::span<const Value> parameters) {
  const SettingValues& settings = session_.settings.values();
  plan.description = description_of(plan.bound, session_.settings);
  sql::Query* query = query_of(plan.bound);
  if (query == nullptr) {
    plan.weight = weight_of_command(plan.bound.body);
    return;
  }
  typical_parameters_ = parameters;
  if (settings.optimizer) sql::optimize(*query, plan.bound.columns, *this);
  plan.footprint = sql::footprint_of(*query, callee_footprints());
  link_tables(plan);
  plan.reads_system_view = reads_system_view(*query);
  plan.yields_row_keys = !query->outputs.empty() && query->outputs.back().row_key;
  if (query->estimated_cost < static_cast<double>(settings.analytic_cost) ||
      query->command == sql::Query::Command::Call)
    return;
  // A routine whose footprint is not known might write.
  const bool may_write = plan.footprint.writes || (plan.footprint.calls_volatile && plan.footprint.unknown_keys);
  plan.weight = may_write ? Weight::Long : Weight::Analytic;
}

void Planner::translate(Plan& plan) {
  const sql::Query* query = query_of(plan.bound);
  if (query == nullptr) return;
  const auto* explain = std::get_if<sql::statement::Explain>(&plan.bound.body);
  plan.program = codegen::translate(*query, plan.bound.columns, *this,
                                    {.parallel = plan.weight == Weight::Analytic && !plan.footprint.calls_volatile,
                                     .hot_from_start = query->estimated_cost >= compile_at_once_cost,
                                     .count_rows = explain != nullptr && explain->analyze,
                                     .probe_early = session_.settings.values().early_probing});
}

void Planner::link_tables(Executable& executable) {
  for (const sql::TableUse& use : executable.footprint.tables) {
    std::shared_ptr<storage::Table> stored = table(*use.table);
    const uint64_t rows = stored->approximate_rows();
    executable.tables.push_back({std::move(stored), use.table, use.write, rows});
  }
}

std::shared_ptr<const Plan> Planner::conversion(std::span<const Type> from, std::span<const Type> to) {
  // No statement's key has a negative count of parameters.
  std::string key;
  ByteWriter out(key);
  out.put(session_.plan_fingerprint());
  out.put(-1 - static_cast<int32_t>(from.size()));
  for (const std::span<const Type> types : {from, to}) {
    for (const Type type : types) out.put(type);
  }
  PlanCache& cache = session_.catalog->plans;
  std::shared_ptr<const Plan> plan = cache.find(key, [](const Plan&) { return true; });
  if (plan) return plan;
  plan = compile(sql::bind_conversion(from, to, bind_context(session_.catalog->catalog)));
  cache.add(key, plan);
  return plan;
}

std::shared_ptr<storage::Table> Planner::table(const sql::TableDef& definition) {
  std::shared_ptr<storage::Table> stored = session_.services.store.find_table(definition.storage);
  if (!stored) throw storage::Retry{storage::Retry::Reason::StaleSchema};
  return stored;
}

std::shared_ptr<const TableStatistics> Planner::statistics(const sql::TableDef& definition) {
  return table(definition)->statistics(host_.reader);
}

std::optional<size_t> Planner::count_matches(const sql::ExprPtr& condition, std::span<const sql::ColumnId> columns,
                                             const RowBuffer& rows) {
  struct Restore {
    codegen::Host& host;
    const RowBuffer* supplied_rows;
    codegen::Backend backend;
    ~Restore() {
      host.supplied_rows = supplied_rows;
      host.backend = backend;
    }
  } const restore{host_, std::exchange(host_.supplied_rows, &rows), std::exchange(host_.backend, codegen::Backend::Vm)};
  try {
    RowBuffer nothing;
    return codegen::translate_row_test(*condition, columns, rows.types())
        ->run(host_, typical_parameters_.data(), nothing);
  } catch (const SqlError&) {
    return std::nullopt;
  }
}

}  // namespace firn::engine

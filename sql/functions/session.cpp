// Functions that ask about the server, the session or their own arguments, and those with effects on the session.
#include <algorithm>
#include <chrono>
#include <thread>

#include "common/types/type_info.hpp"
#include "sql/access/rights.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/variadic.hpp"
#include "sql/inspect/inspector.hpp"

namespace firn::sql {
namespace {

using std::string_view;

string_view version() { return "PostgreSQL 15.0 (firn " FIRN_VERSION ") on x86_64-pc-linux-gnu, 64-bit"; }
Name current_user(const Environment& environment) { return environment.user_name(); }
Name current_database(const Environment& environment) { return environment.database_name(); }
int32_t backend_pid(const Environment& environment) { return environment.backend_pid(); }
Name encoding() { return std::string("UTF8"); }

std::optional<Name> current_schema(const Environment& environment) {
  const std::vector<std::string> path = environment.existing_search_path();
  return path.empty() ? std::nullopt : std::optional<Name>(path[0]);
}

Array current_schemas(Arena& arena, const Environment& environment, bool with_implicit) {
  std::vector<std::string> path = environment.existing_search_path();
  if (with_implicit && std::ranges::count(path, "pg_catalog") == 0) path.insert(path.begin(), "pg_catalog");
  std::vector<Value> names;
  for (const std::string& name : path) names.push_back({Text(name).datum()});
  return Array::make(arena, TypeId::Name, names);
}

std::optional<std::string> find_setting(const Environment& environment, string_view name, bool missing_ok) {
  std::optional<std::string> value = environment.setting(name);
  if (!value && !missing_ok)
    throw SqlError(SqlState::UndefinedObject, "unrecognized configuration parameter \"{}\"", name);
  return value;
}

std::string current_setting(const Environment& environment, string_view name) {
  return find_setting(environment, name, false).value();
}

std::string set_config(Environment& environment, string_view name, string_view value, bool local) {
  environment.set_setting(name, value, local);
  return current_setting(environment, name);
}

// The sequence is an argument, so the binder could not check this.
ObjectId permitted(const Environment& environment, Oid sequence, Privileges enough) {
  const BindContext context = environment.inspector().context();
  const CatalogObject* object = context.catalog.find(ObjectId{raw(sequence)});
  if (std::get_if<SequenceRef>(object) != nullptr) Rights(context.catalog, context.role).require(*object, enough);
  return ObjectId{raw(sequence)};
}

int64_t next_value(Environment& environment, Oid sequence) {
  return environment.next_value(permitted(environment, sequence, privilege::usage | privilege::update));
}
int64_t current_value(Environment& environment, Oid sequence) {
  return environment.current_value(permitted(environment, sequence, privilege::usage | privilege::select));
}
int64_t last_value(Environment& environment) { return environment.current_value(std::nullopt); }

int64_t set_sequence(Environment& environment, Oid sequence, int64_t value, bool called) {
  environment.set_value(permitted(environment, sequence, privilege::update), value, called);
  return value;
}

int64_t set_value(Environment& environment, Oid sequence, int64_t value) {
  return set_sequence(environment, sequence, value, true);
}

Void sleep(Environment& environment, double seconds) {
  using Seconds = std::chrono::duration<double>;
  constexpr double step_seconds = 0.001;
  const auto start = std::chrono::steady_clock::now();
  for (double left = seconds; left > 0; left = seconds - Seconds(std::chrono::steady_clock::now() - start).count()) {
    environment.check_interrupts();
    std::this_thread::sleep_for(Seconds(std::min(left, step_seconds)));
  }
  return {};
}

Void sleep_for(Environment& environment, Interval interval) {
  return sleep(environment, static_cast<double>(interval.total_micros()) / micros_per_second);
}

Void sleep_until(Environment& environment, TimestampTz end) {
  const std::chrono::duration<double> since_1970 = std::chrono::system_clock::now().time_since_epoch();
  return sleep(environment,
               static_cast<double>(raw(end)) / micros_per_second + unix_seconds_of_epoch - since_1970.count());
}

bool raise_error(string_view state, string_view message) {
  if (state.size() != 5) throw SqlError(SqlState::InvalidParameterValue, "invalid SQLSTATE code \"{}\"", state);
  throw SqlError(static_cast<SqlState>(pack_sql_state(state)), "{}", message);
}

int32_t count_nulls(AnyArguments values) {
  return static_cast<int32_t>(std::ranges::count_if(values, &Argument::is_null));
}
int32_t count_non_nulls(AnyArguments values) { return static_cast<int32_t>(values.size()) - count_nulls(values); }

}  // namespace

const Function& next_identity_value() {
  static const Function* const function = [] {
    auto* copy = new Function(*find_functions("nextval").front());
    copy->scalar = [](const Call& call) {
      return Value{{call.environment.next_value(static_cast<ObjectId>(call.arguments[0].datum.low))}};
    };
    return copy;
  }();
  return *function;
}

void add_session_functions(Registry& registry) {
  registry.add<version>("version");
  registry.add<current_user>("current_user").alias("current_role").alias("user");
  registry.add<current_database>("current_database").alias("current_catalog");
  registry.add<current_schema>("current_schema");
  registry.add<current_schemas>("current_schemas").returning(type_info(TypeId::Name).array);
  registry.add<backend_pid>("pg_backend_pid");
  registry.add<encoding>("getdatabaseencoding").alias("pg_client_encoding");
  registry.add<current_setting>("current_setting");
  registry.add<find_setting>("current_setting");
  registry.add<set_config>("set_config");
  registry.add<next_value>("nextval").taking({TypeId::RegClass});
  registry.add<current_value>("currval").taking({TypeId::RegClass});
  registry.add<last_value>("lastval");
  registry.add<set_value>("setval").taking({TypeId::RegClass, TypeId::Int8});
  registry.add<set_sequence>("setval").taking({TypeId::RegClass, TypeId::Int8, TypeId::Bool});
  registry.add<sleep>("pg_sleep");
  registry.add<sleep_until>("pg_sleep_until");
  registry.add<sleep_for>("pg_sleep_for");
  registry.add<raise_error>("raise_error").volatility(Volatility::Volatile);
  add_variadic<count_nulls>(registry, "num_nulls");
  add_variadic<count_non_nulls>(registry, "num_nonnulls");
}

}  // namespace firn::sql

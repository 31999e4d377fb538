#include "sql/utility/utility.hpp"

#include <algorithm>

#include "sql/binder/prepared.hpp"
#include "sql/ddl/ddl.hpp"
#include "sql/parser/lexeme.hpp"
#include "sql/parser/options.hpp"
#include "sql/utility/statements.hpp"

namespace firn::sql {

namespace {

bool is_among(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::find(names, name) != names.end();
}

statement::Explain bind_explain(const PgQuery__ExplainStmt& explain, Binder& binder) {
  statement::Explain result;
  for (const Option& option : options_of(FIRN_NODES(explain, options))) {
    if (option.name == "analyze") {
      result.analyze = option.boolean();
    } else if (option.name == "costs") {
      result.costs = option.boolean();
    } else if (option.name == "code") {
      result.code = option.boolean();
    } else if (option.name == "format") {
      if (is_among(option.text(), {"xml", "yaml"})) throw not_supported("EXPLAIN in format " + option.text());
      if (!is_among(option.text(), {"text", "json"})) {
        throw SqlError(SqlState::InvalidParameterValue, "unrecognized format \"{}\"", option.text());
      }
      result.json = option.text() == "json";
    } else if (is_among(option.name, {"verbose", "timing", "summary", "buffers", "settings", "wal"})) {
      option.boolean();
    } else {
      throw option.unrecognized();
    }
  }
  if (FIRN_NODE_IS(explain.query, EXECUTE_STMT)) {
    result.query = bind_prepared_query(binder, *explain.query->execute_stmt);
    return result;
  }
  if (!Binder::is_query(*explain.query)) throw not_supported("EXPLAIN of a statement that is no query");
  result.query = binder.bind_query(*explain.query);
  return result;
}

statement::Do bind_do(const PgQuery__DoStmt& block) {
  RoutineDef routine{.name = "inline_code_block", .is_procedure = true};
  for (const Option& option : distinct_options_of(FIRN_NODES(block, args))) {
    if (option.name == "as") {
      routine.body = option.text();
    } else if (option.text() != "plpgsql") {
      throw not_supported("DO in language " + option.text());
    }
  }
  return {std::make_shared<const RoutineDef>(std::move(routine))};
}

std::vector<TableRef> all_tables(const Catalog& catalog) {
  std::vector<TableRef> tables;
  for (const auto& [id, object] : catalog.objects()) {
    if (const auto* table = std::get_if<TableRef>(&object)) tables.push_back(*table);
  }
  return tables;
}

ViewRef view_named(const PgQuery__RangeVar& name, const Binder& binder) {
  const BindContext& context = binder.context();
  const auto* view =
      std::get_if<ViewRef>(context.catalog.find_relation(binder.qualified_name(name), context.search_path));
  return view != nullptr ? *view : nullptr;
}

statement::Vacuum bind_vacuum(const PgQuery__VacuumStmt& vacuum, Binder& binder) {
  statement::Vacuum result{.vacuum = vacuum.is_vacuumcmd != 0, .analyze = !vacuum.is_vacuumcmd};
  for (const Option& option : options_of(FIRN_NODES(vacuum, options))) {
    if (is_among(option.name, {"verbose", "skip_locked"})) continue;
    if (!result.vacuum) throw option.unrecognized();
    if (option.name == "analyze") {
      result.analyze = option.boolean();
    } else if (option.name == "freeze" || option.name == "full") {
      result.freeze |= option.boolean();
    } else if (!is_among(option.name,
                         {"disable_page_skipping", "index_cleanup", "process_toast", "truncate", "parallel"})) {
      throw option.unrecognized();
    }
  }
  for (const Node* node : FIRN_NODES(vacuum, rels)) {
    const PgQuery__VacuumRelation& target = *node->vacuum_relation;
    if (view_named(*target.relation, binder)) continue;
    result.tables.push_back(binder.find_table(*target.relation));
    for (std::string_view name : names_of(FIRN_NODES(target, va_cols))) column_position(*result.tables.back(), name);
  }
  if (vacuum.n_rels == 0) result.tables = all_tables(binder.context().catalog);
  return result;
}

// Every database is empty at first, holds UTF-8 and compares by bytes.
void check_database_option(const Option& option) {
  if (!option.value || is_among(option.name, {"tablespace", "strategy"})) return;
  const std::string value = to_lower(option.text());
  if (option.name == "template" && is_among(value, {"template0", "template1"})) return;
  if (option.name == "encoding" && is_among(value, {"utf8", "utf-8", "unicode"})) return;
  if (option.name == "is_template" && !option.boolean()) return;
  if (option.name == "locale_provider" && value == "libc") return;
  if (is_among(option.name, {"locale", "lc_collate", "lc_ctype"}) &&
      is_among(value, {"c", "posix", "c.utf8", "c.utf-8"})) {
    return;
  }
  throw not_supported("CREATE DATABASE with " + std::string(option.name) + " " + option.text());
}

statement::CreateDatabase bind_create_database(const PgQuery__CreatedbStmt& create) {
  statement::CreateDatabase result{create.dbname};
  for (const Option& option : distinct_options_of(FIRN_NODES(create, options))) {
    if (option.value && option.name == "owner") {
      result.owner = option.text();
    } else if (option.value && option.name == "allow_connections") {
      result.allows_connections = option.boolean();
    } else if (option.value && option.name == "connection_limit") {
      result.connection_limit = connection_limit_of(option);
    } else {
      check_database_option(option);
    }
  }
  return result;
}

statement::LockTables bind_lock(const PgQuery__LockStmt& lock, Binder& binder) {
  statement::LockTables result{.mode = static_cast<uint8_t>(lock.mode), .no_wait = lock.nowait != 0};
  for (const Node* name : FIRN_NODES(lock, relations)) {
    if (view_named(*name->range_var, binder)) throw not_supported("LOCK of a view");
    result.tables.push_back(binder.find_table(*name->range_var));
  }
  return result;
}

statement::Prepare bind_prepare(const ParsedStatement& parsed, Binder& binder) {
  const PgQuery__PrepareStmt& prepare = *parsed.node->prepare_stmt;
  statement::Prepare result{.name = prepare.name, .statement = parsed};
  for (const Node* type : FIRN_NODES(prepare, argtypes)) {
    const Type declared = binder.resolve_type(*type->type_name);
    result.parameters.push_back(declared.domain == TypeId::Invalid ? Type{declared.id} : declared);
  }
  const std::vector<Lexeme> lexemes = scan_lexemes(parsed.text);
  const auto as = std::ranges::find_if(lexemes, [](const Lexeme& lexeme) { return lexeme.is("as"); });
  result.statement.node = prepare.query;
  result.statement.text = parsed.text.substr(std::next(as)->offset);
  return result;
}

statement::Discard bind_discard(const PgQuery__DiscardStmt& discard) {
  switch (discard.target) {
    case PG_QUERY__DISCARD_MODE__DISCARD_ALL:
      return {true, "DISCARD ALL"};
    case PG_QUERY__DISCARD_MODE__DISCARD_PLANS:
      return {false, "DISCARD PLANS"};
    case PG_QUERY__DISCARD_MODE__DISCARD_SEQUENCES:
      return {false, "DISCARD SEQUENCES"};
    default:
      return {false, "DISCARD TEMP"};
  }
}

}  // namespace

StatementBody bind_utility(const ParsedStatement& parsed, Binder& binder) {
  const Node& node = *parsed.node;
  utility::authorize(node, binder);
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_TRANSACTION_STMT:
      return utility::bind_transaction(*node.transaction_stmt);
    case PG_QUERY__NODE__NODE_VARIABLE_SET_STMT:
      return utility::bind_set(*node.variable_set_stmt);
    case PG_QUERY__NODE__NODE_CONSTRAINTS_SET_STMT:
      return utility::bind_set_constraints(*node.constraints_set_stmt, binder.context());
    case PG_QUERY__NODE__NODE_VARIABLE_SHOW_STMT:
      return statement::Show{node.variable_show_stmt->name};
    case PG_QUERY__NODE__NODE_EXPLAIN_STMT:
      return bind_explain(*node.explain_stmt, binder);
    case PG_QUERY__NODE__NODE_COPY_STMT:
      return utility::bind_copy(*node.copy_stmt, binder);
    case PG_QUERY__NODE__NODE_DO_STMT:
      return bind_do(*node.do_stmt);
    case PG_QUERY__NODE__NODE_VACUUM_STMT:
      return bind_vacuum(*node.vacuum_stmt, binder);
    case PG_QUERY__NODE__NODE_CHECK_POINT_STMT:
      return statement::Checkpoint{};
    case PG_QUERY__NODE__NODE_CREATEDB_STMT:
      return bind_create_database(*node.createdb_stmt);
    case PG_QUERY__NODE__NODE_DROPDB_STMT:  // FORCE is the only option that the grammar has.
      return statement::DropDatabase{node.dropdb_stmt->dbname, node.dropdb_stmt->missing_ok != 0,
                                     node.dropdb_stmt->n_options > 0};
    case PG_QUERY__NODE__NODE_LISTEN_STMT:
      return statement::Listen{true, node.listen_stmt->conditionname};
    case PG_QUERY__NODE__NODE_UNLISTEN_STMT:
      return statement::Listen{false, node.unlisten_stmt->conditionname};
    case PG_QUERY__NODE__NODE_NOTIFY_STMT:
      return statement::Notify{node.notify_stmt->conditionname, node.notify_stmt->payload};
    case PG_QUERY__NODE__NODE_LOCK_STMT:
      return bind_lock(*node.lock_stmt, binder);
    case PG_QUERY__NODE__NODE_PREPARE_STMT:
      return bind_prepare(parsed, binder);
    case PG_QUERY__NODE__NODE_EXECUTE_STMT:
      return statement::Execute{node.execute_stmt->name};
    case PG_QUERY__NODE__NODE_DEALLOCATE_STMT:
      return statement::Deallocate{node.deallocate_stmt->name};
    case PG_QUERY__NODE__NODE_DECLARE_CURSOR_STMT:
      return utility::bind_declare_cursor(*node.declare_cursor_stmt, binder);
    case PG_QUERY__NODE__NODE_FETCH_STMT:
      return utility::bind_fetch(*node.fetch_stmt);
    case PG_QUERY__NODE__NODE_CLOSE_PORTAL_STMT:
      return statement::CloseCursor{node.close_portal_stmt->portalname};
    case PG_QUERY__NODE__NODE_DISCARD_STMT:
      return bind_discard(*node.discard_stmt);
    default:
      if (is_ddl(parsed)) return statement::Ddl{};
      throw not_supported(statement_name(parsed.text));
  }
}

}  // namespace firn::sql

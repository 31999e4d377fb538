// SET, RESET and transaction control.
#include <algorithm>

#include "sql/catalog/identifier.hpp"
#include "sql/parser/options.hpp"
#include "sql/utility/statements.hpp"

namespace firn::sql::utility {

namespace {

using Action = statement::Transaction::Action;

IsolationLevel isolation_level(std::string_view name) {
  if (name == "serializable") return IsolationLevel::Serializable;
  if (name == "repeatable read") return IsolationLevel::RepeatableRead;
  return name == "read committed" ? IsolationLevel::ReadCommitted : IsolationLevel::ReadUncommitted;
}

TransactionModes transaction_modes(Nodes list) {
  TransactionModes modes;
  for (const Option& option : options_of(list)) {
    if (option.name == "transaction_isolation") {
      modes.isolation = isolation_level(option.text());
    } else {
      (option.name == "transaction_read_only" ? modes.read_only : modes.deferrable) = option.boolean();
    }
  }
  return modes;
}

Action action_of(PgQuery__TransactionStmtKind kind) {
  switch (kind) {
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_BEGIN:
      return Action::Begin;
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_START:
      return Action::Start;
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_COMMIT:
      return Action::Commit;
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_ROLLBACK:
      return Action::Rollback;
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_SAVEPOINT:
      return Action::Savepoint;
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_RELEASE:
      return Action::Release;
    case PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_ROLLBACK_TO:
      return Action::RollbackTo;
    default:
      throw not_supported("two-phase commit");
  }
}

std::string quoted_if_needed(const std::string& name) {
  const bool plain = !name.empty() && name.find_first_not_of("abcdefghijklmnopqrstuvwxyz_0123456789") == name.npos;
  return plain ? name : quoted_name(name);
}

std::string value_text(const Node* value) {
  if (FIRN_NODE_IS(value, TYPE_CAST)) {  // SET TIME ZONE INTERVAL '1 hour'
    return "INTERVAL " + quoted_literal(string_of(value->type_cast->arg));
  }
  if (const auto number = integer_of(value)) return std::to_string(*number);
  if (FIRN_NODE_IS(value, A_CONST) && value->a_const->val_case == PG_QUERY__A__CONST__VAL_FVAL) {
    return value->a_const->fval->fval;
  }
  return std::string(string_of(value));
}

std::string joined_values(std::string_view name, Nodes values) {
  const std::string lower = to_lower(name);
  const bool lists_names = lower == "search_path";
  if (values.size() > 1 && !lists_names && lower != "datestyle") {
    throw SqlError(SqlState::InvalidParameterValue, "SET {} takes only one argument", name);
  }
  std::string joined;
  for (const Node* value : values) {
    if (value != values.front()) joined += ", ";
    joined += lists_names ? quoted_if_needed(value_text(value)) : value_text(value);
  }
  return joined;
}

}  // namespace

statement::Transaction bind_transaction(const PgQuery__TransactionStmt& transaction) {
  return {action_of(transaction.kind), transaction_modes(FIRN_NODES(transaction, options)), transaction.savepoint_name,
          transaction.chain != 0};
}

StatementBody bind_set(const PgQuery__VariableSetStmt& set) {
  const std::string_view name = set.name;
  statement::Set result{.name = set.name, .local = set.is_local != 0};
  switch (set.kind) {
    case PG_QUERY__VARIABLE_SET_KIND__VAR_SET_VALUE:
      result.value = joined_values(name, FIRN_NODES(set, args));
      return result;
    case PG_QUERY__VARIABLE_SET_KIND__VAR_SET_DEFAULT:
      return result;
    case PG_QUERY__VARIABLE_SET_KIND__VAR_RESET:
    case PG_QUERY__VARIABLE_SET_KIND__VAR_RESET_ALL:
      result.is_reset = true;
      return result;
    case PG_QUERY__VARIABLE_SET_KIND__VAR_SET_MULTI:
      if (name == "TRANSACTION SNAPSHOT") throw not_supported("SET TRANSACTION SNAPSHOT");
      return statement::Transaction{name == "TRANSACTION" ? Action::SetModes : Action::SetDefaultModes,
                                    transaction_modes(FIRN_NODES(set, args))};
    default:
      throw not_supported("SET FROM CURRENT");
  }
}

}  // namespace firn::sql::utility

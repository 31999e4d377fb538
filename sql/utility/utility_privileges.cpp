// Who may run the statements that are neither queries nor DDL.
#include "sql/access/rights.hpp"
#include "sql/utility/statements.hpp"

namespace firn::sql::utility {
namespace {

void authorize_copy(const PgQuery__CopyStmt& copy, Binder& binder, const Rights& rights) {
  if (*copy.filename != '\0' && !copy.is_program &&
      !rights.acts_as(copy.is_from ? system_role::read_server_files : system_role::write_server_files)) {
    throw SqlError(SqlState::InsufficientPrivilege,
                   "must be superuser or a member of pg_{}_server_files to COPY {} a file",
                   copy.is_from ? "read" : "write", copy.is_from ? "from" : "to")
        .hint("Anyone may use STDIN and STDOUT, as psql's \\copy does.");
  }
  if (copy.relation == nullptr) return;
  const BindContext& context = binder.context();
  const CatalogObject* relation =
      context.catalog.find_relation(binder.qualified_name(*copy.relation), context.search_path);
  const std::vector<ColumnDef>* columns = columns_of(relation);
  if (columns == nullptr) return;
  const Privileges wanted = copy.is_from ? privilege::insert : privilege::select;
  rights.require_on_any_column(*relation, wanted);
  for (std::string_view name : names_of(FIRN_NODES(copy, attlist))) rights.require_on_column(*relation, name, wanted);
  if (copy.n_attlist > 0) return;
  for (const ColumnDef& column : *columns) {
    if (column.generation != ColumnDef::Generation::Stored) rights.require_on_column(*relation, column.name, wanted);
  }
}

void authorize_lock(const PgQuery__LockStmt& lock, Binder& binder, const Rights& rights) {
  constexpr int access_share = 1;
  constexpr int row_exclusive = 3;
  Privileges enough = privilege::update | privilege::delete_rows | privilege::truncate;
  if (lock.mode == access_share) enough = privilege::select;
  if (lock.mode == row_exclusive) enough |= privilege::insert;
  const BindContext& context = binder.context();
  for (const Node* name : FIRN_NODES(lock, relations)) {
    const QualifiedName qualified = binder.qualified_name(*name->range_var);
    if (const CatalogObject* relation = context.catalog.find_relation(qualified, context.search_path)) {
      rights.require(*relation, enough);
    }
  }
}

}  // namespace

void authorize(const Node& statement, Binder& binder) {
  const BindContext& context = binder.context();
  const Rights rights(context.catalog, context.role);
  if (rights.is_superuser() || !context.checks_use) return;
  if (FIRN_NODE_IS(&statement, COPY_STMT)) authorize_copy(*statement.copy_stmt, binder, rights);
  if (FIRN_NODE_IS(&statement, LOCK_STMT)) authorize_lock(*statement.lock_stmt, binder, rights);
  if (FIRN_NODE_IS(&statement, CHECK_POINT_STMT) && !rights.acts_as(system_role::checkpoint)) {
    throw SqlError(SqlState::InsufficientPrivilege, "must be superuser or a member of pg_checkpoint to do CHECKPOINT");
  }
}

}  // namespace firn::sql::utility

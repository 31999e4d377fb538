#include "sql/binder/prepared.hpp"
#include "sql/ddl/sequences.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/columns.hpp"
#include "sql/ddl/table/indexes.hpp"
#include "sql/ddl/table/table_options.hpp"

namespace firn::sql::ddl {

namespace {

TableDef::OnCommit read_on_commit(Draft& draft, ObjectId schema, PgQuery__OnCommitAction action) {
  if (action != PG_QUERY__ON_COMMIT_ACTION__ONCOMMIT_NOOP && !draft.is_temporary(schema)) {
    throw SqlError(SqlState::InvalidTableDefinition, "ON COMMIT can only be used on temporary tables");
  }
  if (action == PG_QUERY__ON_COMMIT_ACTION__ONCOMMIT_DROP) return TableDef::OnCommit::Drop;
  return action == PG_QUERY__ON_COMMIT_ACTION__ONCOMMIT_DELETE_ROWS ? TableDef::OnCommit::DeleteRows
                                                                    : TableDef::OnCommit::PreserveRows;
}

// A LIKE clause: columns are copied where it stands, and the rest once the table has all of its own.
class Likeness {
 public:
  Likeness(TableEdit& edit, const PgQuery__TableLikeClause& clause)
      : edit_(edit),
        model_(edit.draft().find_with_columns(edit.draft().binder().qualified_name(*clause.relation))),
        included_(clause.options),
        first_column_(edit.table().columns.size()) {
    const std::vector<ColumnDef>* columns =
        std::holds_alternative<TypeRef>(model_) ? &std::get<TypeRef>(model_)->attributes : columns_of(&model_);
    if (!columns) throw SqlError(SqlState::WrongObjectType, "\"{}\" is invalid in a LIKE clause", name_of(model_));
    if (id_of(model_) == edit.table().id) {
      throw SqlError(SqlState::UndefinedTable, "relation \"{}\" does not exist", name_of(model_));
    }
    for (size_t i = 0; i < columns->size(); ++i) copy_column((*columns)[i], i);
  }

  void copy_constraints() {
    const auto* model = std::get_if<TableRef>(&model_);
    if (!model) return;
    for (const CheckDef& check : includes(Constraints) ? std::span((*model)->checks) : std::span<const CheckDef>()) {
      check_constraint_name(edit_.table(), check.name);
      edit_.table().checks.push_back({check.name, check.sql, true, includes(Comments) ? check.comment : ""});
    }
    if (!includes(Indexes)) return;
    for (const IndexDef& index : (*model)->indexes) copy_index(index);
    for (const IndexDef& index : (*model)->unbuilt_indexes) copy_index(index);
  }

 private:
  // The bits of TableLikeClause::options.
  enum Part : uint32_t { Comments = 1, Constraints = 4, Defaults = 8, Generated = 16, Identity = 32, Indexes = 64 };

  bool includes(Part part) const { return (included_ & part) != 0; }

  void copy_column(const ColumnDef& original, ColumnPosition original_position) {
    ColumnDef column = original;
    column.grants.clear();
    if (!includes(Comments)) column.comment.clear();
    if (!includes(is_generated(column) ? Generated : is_identity(column) ? Identity : Defaults)) {
      column.generation = ColumnDef::Generation::None;
      column.default_sql.clear();
    }
    add_plain_column(edit_, column);
    if (is_identity(column)) copy_sequence(original_position);
  }

  void copy_index(IndexDef index) {
    index.name.clear();
    if (!includes(Comments)) index.comment.clear();
    renumber_columns(index, [&](ColumnPosition position) { return position + first_column_; });
    add_index(edit_, std::move(index));
  }

  void copy_sequence(ColumnPosition original_position) {
    Draft& draft = edit_.draft();
    const auto position = static_cast<ColumnPosition>(first_column_ + original_position);
    add_sequence(edit_, position, {});
    for (const SequenceRef& model : owned_sequences(draft, id_of(model_), original_position)) {
      draft.change<SequenceDef>(owned_sequences(draft, edit_.table().id, position).front()->id, [&](SequenceDef& own) {
        own.start = model->start;
        own.increment = model->increment;
        own.minimum = model->minimum;
        own.maximum = model->maximum;
        own.cycle = model->cycle;
        own.cache = model->cache;
      });
    }
  }

  TableEdit& edit_;
  CatalogObject model_;
  uint32_t included_;
  ColumnPosition first_column_;
};

}  // namespace

std::string create_table(Draft& draft, const PgQuery__CreateStmt& statement) {
  if (statement.partspec || statement.partbound) throw not_supported("declarative partitioning");
  if (statement.n_inh_relations > 0) throw not_supported("table inheritance");
  if (statement.of_typename) throw not_supported("a typed table");

  check_placement(statement.tablespacename, statement.access_method);
  const std::optional<ObjectId> schema = draft.place_relation(*statement.relation, statement.if_not_exists);
  if (!schema) return "CREATE TABLE";

  TableEdit edit(draft, *schema, statement.relation->relname);
  edit.table().on_commit = read_on_commit(draft, *schema, statement.oncommit);
  edit.table().unlogged = *statement.relation->relpersistence == 'u';
  std::vector<ConstraintSpec> constraints;
  std::vector<Likeness> likenesses;
  for (const Node* element : FIRN_NODES(statement, table_elts)) {
    if (FIRN_NODE_IS(element, COLUMN_DEF)) {
      for (ConstraintSpec& spec : add_column(edit, *element->column_def)) constraints.push_back(std::move(spec));
    } else if (FIRN_NODE_IS(element, CONSTRAINT)) {
      constraints.push_back(table_constraint(*element->constraint));
    } else {
      likenesses.emplace_back(edit, *element->table_like_clause);
    }
  }
  check_generated_columns(edit);
  set_table_options(edit.table(), FIRN_NODES(statement, options));
  for (Likeness& likeness : likenesses) likeness.copy_constraints();
  add_constraints(edit, std::move(constraints));
  edit.finish();
  return "CREATE TABLE";
}

std::string create_table_as(Draft& draft, const PgQuery__IntoClause& into, const Node& query, bool if_not_exists) {
  const std::optional<ObjectId> schema = draft.place_relation(*into.rel, if_not_exists);
  if (!schema) return "CREATE TABLE AS";
  draft.follow_up([&](Binder& binder) {
    Query rows = FIRN_NODE_IS(&query, EXECUTE_STMT) ? bind_prepared_query(binder, *query.execute_stmt)
                                                    : binder.bind_query(query);
    if (rows.command != Query::Command::Select)
      throw SqlError(SqlState::WrongObjectType, "the prepared statement is no SELECT");
    TableEdit edit(draft, *schema, into.rel->relname);
    edit.table().on_commit = read_on_commit(draft, *schema, into.on_commit);
    edit.table().unlogged = *into.rel->relpersistence == 'u';
    for (ColumnDef& column : columns_from_query(rows, FIRN_NODES(into, col_names))) {
      add_plain_column(edit, std::move(column));
    }
    set_table_options(edit.table(), FIRN_NODES(into, options));
    return insert_rows(binder, edit.finish(), std::move(rows));
  });
  if (into.skip_data) draft.outcome().follow_ups.clear();
  draft.outcome().tag_counts_rows = !into.skip_data;
  return into.skip_data ? "CREATE TABLE AS" : "SELECT";
}

}  // namespace firn::sql::ddl

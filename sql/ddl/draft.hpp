// One DDL statement at work: the catalog that it changes, and what it has to tell the client and the engine.
#pragma once

#include "sql/binder/binder.hpp"
#include "sql/ddl/ddl.hpp"
#include "sql/ddl/text/source_text.hpp"

namespace firn::sql::ddl {

class Draft {
 public:
  Draft(const ParsedStatement& statement, Catalog& catalog, const BindContext& context,
        const std::function<StorageId()>& new_storage_id);

  Catalog& catalog() { return catalog_; }
  const BindContext& context() const { return context_; }
  const Node& statement() const { return statement_; }
  const SourceText& source() const { return source_; }
  // For checking names and expressions; what it binds is thrown away, and needs no privileges.
  Binder& binder() { return binder_; }
  StorageId new_storage() { return new_storage_id_(); }
  DdlOutcome& outcome() { return outcome_; }

  // Throws if the statement's role may not store it. Its owner and grants are not the caller's to choose.
  template <class Def>
  std::shared_ptr<const Def> put(Def def) {
    const auto stored = std::make_shared<Def>(std::move(def));
    std::shared_ptr<const Def> shared = stored;
    stored->access = admit(shared);
    catalog_.put(shared);
    return shared;
  }
  // Replaces an object with a changed copy.
  template <class Def>
  void change(ObjectId id, const std::function<void(Def&)>& edit) {
    Def def = *catalog_.get<Def>(id);
    edit(def);
    put(std::move(def));
  }
  // A list that stays valid while the catalog changes.
  template <class Def>
  std::vector<std::shared_ptr<const Def>> all() const {
    std::vector<std::shared_ptr<const Def>> defs;
    for (const auto& [id, object] : catalog_.objects()) {
      if (const auto* def = std::get_if<std::shared_ptr<const Def>>(&object)) defs.push_back(*def);
    }
    return defs;
  }

  void notice(std::string message);
  // For IF EXISTS and IF NOT EXISTS, which turn the error into a notice.
  void skip_or_throw(bool skip, SqlError error);
  // Without CASCADE, throws 2BP01; with it, tells the client. Both take descriptions such as "view v".
  void cascade_or_throw(bool cascade, std::string_view dropped, std::string_view dependent);

  void follow_up(const std::function<Query(Binder&)>& bind);
  // For text that DDL has made up itself, which needs no privileges.
  void follow_up_sql(std::string_view sql);
  // Throws 0A000 the second time for a table, since only its last storage is ever made.
  void note_rewrite(const TableDef& table);

  QualifiedName qualified_name(Nodes parts) const;
  // Nothing if there is none and IF EXISTS was given.
  std::optional<CatalogObject> find_relation(const QualifiedName& name, bool if_exists = false);
  // A relation or a composite type.
  CatalogObject find_with_columns(const QualifiedName& name);
  const SchemaDef& schema_named(std::string_view name) const;
  ObjectId creation_schema(std::string_view name, bool temporary = false);
  bool is_temporary(ObjectId schema) const;
  // The schema for a new relation; nothing if its name is taken and IF NOT EXISTS was given.
  std::optional<ObjectId> place_relation(const PgQuery__RangeVar& name, bool if_not_exists);
  bool name_is_free(ObjectId schema, std::string_view name, bool if_not_exists = false);

 private:
  Access admit(const CatalogObject& object);

  const Node& statement_;
  Catalog& catalog_;
  const BindContext& context_;
  const std::function<StorageId()>& new_storage_id_;
  SourceText source_;
  ColumnTable columns_;
  Binder binder_;
  DdlOutcome outcome_;
  std::set<ObjectId> rewritten_;
};

inline bool cascades(PgQuery__DropBehavior behavior) { return behavior == PG_QUERY__DROP_BEHAVIOR__DROP_CASCADE; }

}  // namespace firn::sql::ddl

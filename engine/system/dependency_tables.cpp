// pg_depend, by which pg_dump orders what it writes, and pg_description.
#include <algorithm>

#include "engine/session/session_state.hpp"
#include "engine/system/definition.hpp"
#include "sql/binder/binder.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/inspect/comments.hpp"
#include "sql/inspect/relations.hpp"
#include "sql/inspect/system_oids.hpp"

namespace firn::engine {
namespace {

namespace oids = sql::system_oid;

struct Address {
  ObjectId system_table;
  ObjectId id;
  int column = 0;
};

Address type_address(TypeId type) { return {oids::pg_type, ObjectId{raw(type)}}; }

Address address_of(const sql::CatalogObject& object) {
  if (std::holds_alternative<sql::TypeRef>(object)) return type_address(sql::type_id_of(object));
  return {std::holds_alternative<sql::RoutineRef>(object) ? oids::pg_proc : oids::pg_class, sql::id_of(object)};
}

class DependencyList {
 public:
  DependencyList(SessionState& session, SystemRows& rows)
      : context_(session.inspector.context().unrestricted()), parts_(session.catalog->parts()), rows_(rows) {}

  void add_all() {
    for (const auto& [id, object] : context_.catalog.objects()) {
      if (sql::schema_of(object) != ObjectId::None) add_object(object);
    }
    for (const sql::Part& part : parts_.all()) {
      std::visit([&](const auto* definition) { add_part(part, *definition); }, part.definition);
    }
  }

 private:
  enum Kind : char { Normal = 'n', Automatic = 'a', Internal = 'i' };

  void add(Address from, Address to, Kind kind = Normal) {
    rows_.add({from.system_table, from.id, from.column, to.system_table, to.id, to.column, kind});
  }
  // Nothing is recorded for what is built in.
  void add_use(Address from, Type type) {
    if (is_user_type(type.declared_id())) add(from, type_address(type.declared_id()));
  }
  void add_use(Address from, ObjectId used) {
    if (const sql::CatalogObject* object = context_.catalog.find(used)) add(from, address_of(*object));
  }

  void add_uses(Address from, const sql::TableDef* table, std::string_view expression) {
    if (table == nullptr || expression.find_first_of("(:") == std::string_view::npos) return;
    sql::ColumnTable columns;
    sql::Binder binder(context_, columns);
    try {
      sql::ddl::bind_over_table(binder, *table, expression, sql::clause::check);
    } catch (const SqlError&) {
      // What it named up to there still counts, and one broken expression must not hide the whole catalog.
    }
    for (const ObjectId used : binder.used_objects()) add_use(from, used);
  }

  void add_object(const sql::CatalogObject& object) {
    const Address self = address_of(object);
    if (const auto* view = std::get_if<sql::ViewRef>(&object)) {
      const ObjectId materialized = parts_.materialized_view_of(self.id);
      const Address rule{oids::pg_rewrite, self.id};
      add(rule, materialized == ObjectId::None ? self : Address{oids::pg_class, materialized}, Internal);
      for (const ObjectId used : (*view)->dependencies) add_use(rule, used);
      if (materialized != ObjectId::None) return;
    }
    add(self, {oids::pg_namespace, sql::schema_of(object)});
    int number = 0;
    for (const sql::ColumnDef& column : sql::attributes_of(object)) {
      add_use({oids::pg_class, sql::id_of(object), ++number}, column.type);
    }
    if (const TypeId type = sql::type_id_of(object); type != TypeId::Invalid) {
      add(type_address(user_array_id(type)), type_address(type), Internal);
      if (self.system_table == oids::pg_class) add(type_address(type), self, Internal);
    }
    std::visit([&](const auto& definition) { add_details(self, *definition); }, object);
  }

  void add_details(Address, const auto&) {}
  void add_details(Address self, const sql::TypeDef& type) {
    if (type.kind == sql::TypeDef::Kind::Composite) add({oids::pg_class, type.id}, self, Internal);
    add_use(self, type.base);
  }
  void add_details(Address self, const sql::SequenceDef& sequence) {
    if (const sql::TableRef table = context_.catalog.get<sql::TableDef>(sequence.owner_table)) {
      add(self, {oids::pg_class, table->id, sequence.owner_column + 1},
          sql::is_identity(table->columns[sequence.owner_column]) ? Internal : Automatic);
    }
  }
  void add_details(Address self, const sql::RoutineDef& routine) {
    for (const sql::RoutineDef::Parameter& parameter : routine.parameters) add_use(self, parameter.type);
    if (const sql::CatalogObject* relation = context_.catalog.find(routine.returned_relation)) {
      add(self, type_address(sql::type_id_of(*relation)));
    } else if (routine.outputs.size() == 1) {
      add_use(self, routine.outputs[0].type);
    }
  }

  void add_part(const sql::Part&, const std::string&) {}
  void add_part(const sql::Part& part, const sql::ColumnDef& column) {
    const Address self{oids::pg_attrdef, part.id};
    const auto number = static_cast<int>(&column - sql::attributes_of(*part.owner).data()) + 1;
    add(self, {oids::pg_class, sql::id_of(*part.owner), number},
        column.generation == sql::ColumnDef::Generation::Stored ? Internal : Automatic);
    add_uses(self, part.table(), column.default_sql);
  }
  void add_part(const sql::Part& part, const sql::CheckDef& check) {
    add({oids::pg_constraint, part.id}, address_of(*part.owner), Automatic);
    add_uses({oids::pg_constraint, part.id}, part.table(), check.sql);
  }
  void add_part(const sql::Part& part, const sql::IndexDef& index) {
    const Address self{oids::pg_class, part.id};
    const bool is_constraint = index.role != sql::IndexDef::Role::Plain;
    const Address whole = is_constraint ? Address{oids::pg_constraint, part.id} : self;
    if (is_constraint) add(self, whole, Internal);
    for (const sql::IndexDef::Key& key : sql::defined_keys(index)) {
      add(whole, {oids::pg_class, part.table()->id, key.expression_sql.empty() ? key.column + 1 : 0}, Automatic);
      add_uses(self, part.table(), key.expression_sql);
    }
    add_uses(self, part.table(), index.predicate_sql);
  }
  void add_part(const sql::Part& part, const sql::ForeignKeyDef& key) {
    const Address self{oids::pg_constraint, part.id};
    for (const ColumnPosition column : key.columns)
      add(self, {oids::pg_class, part.table()->id, column + 1}, Automatic);
    for (const ColumnPosition column : key.parent_columns) add(self, {oids::pg_class, key.parent, column + 1});
    if (const sql::IndexDef* index = sql::referenced_index(context_.catalog, key))
      add(self, {oids::pg_class, index->id});
  }
  void add_part(const sql::Part& part, const sql::TriggerDef& trigger) {
    add({oids::pg_trigger, part.id}, address_of(*part.owner), Automatic);
    add_use({oids::pg_trigger, part.id}, trigger.function);
  }

  const sql::BindContext context_;
  const sql::Parts& parts_;
  SystemRows& rows_;
};

void read_dependencies(SessionState& session, SystemRows& rows) { DependencyList(session, rows).add_all(); }

void read_comments(SessionState& session, SystemRows& rows) {
  const auto add = [&](const sql::Comment& comment) {
    rows.add({comment.object, comment.system_table, comment.column, comment.text});
  };
  for (const auto& [id, object] : session.catalog->catalog.objects()) sql::for_each_comment(object, add);
  for (const sql::Part& part : session.catalog->parts().all()) sql::for_each_comment(part, add);
}

}  // namespace

void add_dependency_tables(SystemViews& views) {
  views.table("pg_depend", 2608,
              "classid oid, objid oid, objsubid int4, refclassid oid, refobjid oid, refobjsubid int4, deptype char",
              read_dependencies);
  views.table("pg_description", 2609, "objoid oid, classoid oid, objsubid int4, description text", read_comments);
}

}  // namespace firn::engine

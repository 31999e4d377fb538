// The stored form of a catalog object: a format version, the kind of object, and a record. A record is a list of
// numbered fields, each with its size. A field that is missing keeps its default, so a later release can add fields and
// still read what this one wrote. A field that is unknown is refused, since ignoring it could drop a constraint.
//
// Field numbers, the values of the enums and the order of CatalogObject's alternatives are part of the format.
#include <concepts>

#include "common/bytes.hpp"
#include "common/error.hpp"
#include "sql/catalog/catalog.hpp"
#include "sql/catalog/cluster.hpp"

namespace firn::sql {

namespace {

constexpr uint16_t format_version = 1;

using FieldNumber = uint8_t;

// Each describe() lists a record's fields once, for both directions.
template <class T, class Def>
concept Is = std::same_as<std::remove_const_t<T>, Def>;

void describe(Is<Type> auto& type, auto& field) {
  field(1, type.id);
  field(2, type.modifier);
  field(3, type.domain);
}

void describe(Is<Grant> auto& grant, auto& field) {
  field(1, grant.grantee);
  field(2, grant.grantor);
  field(3, grant.privileges);
  field(4, grant.grantable);
}

void describe(Is<Access> auto& access, auto& field) {
  field(1, access.owner);
  field(2, access.is_default);
  field(3, access.grants);
}

void describe(Is<RoleDef> auto& role, auto& field) {
  field(1, role.id);
  field(2, role.name);
  field(3, role.superuser);
  field(4, role.inherit);
  field(5, role.create_role);
  field(6, role.create_database);
  field(7, role.login);
  field(8, role.replication);
  field(9, role.bypass_row_security);
  field(10, role.connection_limit);
  field(11, role.verifier);
  field(12, role.valid_until);
  field(13, role.comment);
}

void describe(Is<Membership> auto& membership, auto& field) {
  field(1, membership.role);
  field(2, membership.member);
  field(3, membership.grantor);
  field(4, membership.admin);
}

void describe(Is<DefaultGrants> auto& defaults, auto& field) {
  field(1, defaults.role);
  field(2, defaults.schema);
  field(3, defaults.kind);
  field(4, defaults.grants);
}

void describe(Is<DatabaseDef> auto& database, auto& field) {
  field(1, database.id);
  field(2, database.name);
  field(3, database.access);
  field(4, database.allows_connections);
  field(5, database.connection_limit);
  field(6, database.default_grants);
  field(7, database.comment);
}

void describe(Is<LoginSettings> auto& settings, auto& field) {
  field(1, settings.database);
  field(2, settings.role);
  field(3, settings.assignments);
}

void describe(Is<Cluster> auto& cluster, auto& field) {
  field(1, cluster.roles);
  field(2, cluster.memberships);
  field(3, cluster.databases);
  field(4, cluster.login_settings);
  field(5, cluster.next_role_id);
}

void describe(Is<SchemaDef> auto& schema, auto& field) {
  field(1, schema.id);
  field(2, schema.name);
  field(3, schema.comment);
  field(4, schema.access);
}

void describe(Is<ColumnDef> auto& column, auto& field) {
  field(1, column.name);
  field(2, column.type);
  field(3, column.not_null);
  field(4, column.default_sql);
  field(5, column.generation);
  field(6, column.comment);
  field(7, column.grants);
}

void describe(Is<IndexDef::Key> auto& key, auto& field) {
  field(1, key.column);
  field(2, key.expression_sql);
  field(3, key.descending);
  field(4, key.nulls_first);
  field(5, key.operator_class);
}

void describe(Is<IndexDef> auto& index, auto& field) {
  field(1, index.id);
  field(2, index.storage);
  field(3, index.name);
  field(4, index.columns);
  field(5, index.unique);
  field(6, index.role);
  field(7, index.comment);
  field(8, index.deferrable);
  field(9, index.initially_deferred);
  field(10, index.nulls_not_distinct);
  field(11, index.keys);
  field(12, index.included);
  field(13, index.predicate_sql);
  field(14, index.method);
  field(15, index.condition);
  field(16, index.constraint_comment);
}

void describe(Is<CheckDef> auto& check, auto& field) {
  field(1, check.name);
  field(2, check.sql);
  field(3, check.validated);
  field(4, check.comment);
}

void describe(Is<ForeignKeyDef> auto& key, auto& field) {
  field(1, key.name);
  field(2, key.columns);
  field(3, key.parent);
  field(4, key.parent_columns);
  field(5, key.on_update);
  field(6, key.on_delete);
  field(7, key.match_full);
  field(8, key.deferrable);
  field(9, key.initially_deferred);
  field(10, key.validated);
  field(11, key.set_columns);
  field(12, key.comment);
  field(13, key.watches_child);
  field(14, key.watches_parent);
}

void describe(Is<TriggerDef> auto& trigger, auto& field) {
  field(1, trigger.id);
  field(2, trigger.name);
  field(3, trigger.timing);
  field(4, trigger.for_each_row);
  field(5, trigger.on_insert);
  field(6, trigger.on_update);
  field(7, trigger.on_delete);
  field(8, trigger.on_truncate);
  field(9, trigger.update_columns);
  field(10, trigger.when_sql);
  field(11, trigger.function);
  field(12, trigger.arguments);
  field(13, trigger.old_table);
  field(14, trigger.new_table);
  field(15, trigger.enabled);
  field(16, trigger.is_constraint);
  field(17, trigger.deferrable);
  field(18, trigger.initially_deferred);
  field(19, trigger.comment);
}

void describe_schema_member(auto& object, auto& field) {
  field(1, object.id);
  field(2, object.schema);
  field(3, object.name);
  field(4, object.comment);
  field(100, object.access);
}

void describe(Is<TableDef> auto& table, auto& field) {
  describe_schema_member(table, field);
  field(5, table.storage);
  field(6, table.columns);
  field(7, table.indexes);
  field(8, table.checks);
  field(9, table.foreign_keys);
  field(10, table.partition_key);
  field(11, table.column_groups);
  field(12, table.unbuilt_indexes);
  field(13, table.source_view);
  field(14, table.populated);
  field(15, table.triggers);
  field(16, table.hidden_columns);
  field(17, table.on_commit);
  field(18, table.options);
  field(30, table.unlogged);
}

void describe(Is<ViewDef> auto& view, auto& field) {
  describe_schema_member(view, field);
  field(5, view.columns);
  field(6, view.sql);
  field(7, view.search_path);
  field(8, view.dependencies);
  field(9, view.triggers);
  field(10, view.options);
}

void describe(Is<SequenceDef> auto& sequence, auto& field) {
  describe_schema_member(sequence, field);
  field(5, sequence.storage);
  field(6, sequence.type);
  field(7, sequence.start);
  field(8, sequence.increment);
  field(9, sequence.minimum);
  field(10, sequence.maximum);
  field(11, sequence.cycle);
  field(12, sequence.owner_table);
  field(13, sequence.owner_column);
  field(14, sequence.cache);
  field(15, sequence.unlogged);
}

void describe(Is<RoutineDef::Parameter> auto& parameter, auto& field) {
  field(1, parameter.name);
  field(2, parameter.type);
  field(3, parameter.mode);
  field(4, parameter.default_sql);
}

void describe(Is<RoutineDef> auto& routine, auto& field) {
  describe_schema_member(routine, field);
  field(5, routine.is_procedure);
  field(6, routine.language);
  field(7, routine.parameters);
  field(8, routine.outputs);
  field(9, routine.returns_set);
  field(10, routine.strict);
  field(11, routine.volatility);
  field(12, routine.body);
  field(13, routine.returned_relation);
  field(14, routine.variadic);
  field(15, routine.security_definer);
  field(16, routine.settings);
  field(17, routine.returns_table);
  field(18, routine.hints);
}

void describe(Is<TypeDef> auto& type, auto& field) {
  describe_schema_member(type, field);
  field(5, type.kind);
  field(6, type.label_keys);
  field(7, type.labels);
  field(8, type.attributes);
  field(9, type.base);
  field(10, type.not_null);
  field(11, type.default_sql);
  field(12, type.checks);
}

template <class T>
concept List = Is<T, std::vector<typename T::value_type>>;
template <class T>
concept Optional = Is<T, std::optional<typename T::value_type>>;

template <class T>
std::string encode_value(const T& value) {
  std::string bytes;
  ByteWriter out(bytes);
  if constexpr (std::is_scalar_v<T>) {
    out.put(value);
  } else if constexpr (Is<T, std::string>) {
    bytes = value;
  } else if constexpr (Optional<T>) {
    if (value) out.put(*value);
  } else if constexpr (List<T>) {
    for (const auto& element : value) out.put_string(encode_value(element));
  } else {
    const auto put_field = [&](FieldNumber number, const auto& member) {
      out.put(number);
      out.put_string(encode_value(member));
    };
    describe(value, put_field);
  }
  return bytes;
}

template <class T>
void decode_value(std::string_view bytes, T& value);

template <class T>
void decode_field(ByteReader& in, T& record) {
  const auto stored_number = in.get<FieldNumber>();
  bool known = false;
  const auto get_field = [&](FieldNumber number, auto& member) {
    if (number != stored_number) return;
    decode_value(in.get_string(), member);
    known = true;
  };
  describe(record, get_field);
  if (!known) {
    throw SqlError(SqlState::DataCorrupted, "catalog object has unknown field {}", stored_number)
        .hint("A later release of firn may have written it.");
  }
}

template <class T>
void decode_value(std::string_view bytes, T& value) {
  ByteReader in(bytes);
  if constexpr (Is<T, bool>) {
    value = in.get<uint8_t>() != 0;
  } else if constexpr (std::is_scalar_v<T>) {
    value = in.get<T>();
  } else if constexpr (Is<T, std::string>) {
    value = bytes;
  } else if constexpr (Optional<T>) {
    if (!in.at_end()) value = in.get<typename T::value_type>();
  } else if constexpr (List<T>) {
    while (!in.at_end()) decode_value(in.get_string(), value.emplace_back());
  } else {
    while (!in.at_end()) decode_field(in, value);
  }
}

template <size_t Kind = 0>
CatalogObject decode_kind(uint8_t kind, std::string_view record) {
  if constexpr (Kind == std::variant_size_v<CatalogObject>) {
    throw SqlError(SqlState::DataCorrupted, "catalog object is of unknown kind {}", kind);
  } else {
    if (kind != Kind) return decode_kind<Kind + 1>(kind, record);
    using Def = std::remove_const_t<typename std::variant_alternative_t<Kind, CatalogObject>::element_type>;
    Def def{};
    decode_value(record, def);
    return std::make_shared<const Def>(std::move(def));
  }
}

}  // namespace

std::string encode(const CatalogObject& object) {
  std::string bytes;
  ByteWriter out(bytes);
  out.put(format_version);
  out.put(static_cast<uint8_t>(object.index()));
  out.put_string(std::visit([](const auto& def) { return encode_value(*def); }, object));
  return bytes;
}

std::string encode(const Cluster& cluster) { return encode_value(cluster); }

Cluster decode_cluster(std::string_view bytes) {
  Cluster cluster;
  decode_value(bytes, cluster);
  return cluster;
}

CatalogObject decode_object(std::string_view bytes) {
  ByteReader in(bytes);
  if (const auto version = in.get<uint16_t>(); version != format_version) {
    throw SqlError(SqlState::DataCorrupted, "catalog object has unknown format version {}", version);
  }
  const auto kind = in.get<uint8_t>();
  return decode_kind(kind, in.get_string());
}

}  // namespace firn::sql

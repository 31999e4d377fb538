// has_table_privilege() and its kin. Each takes an optional role, the object, and a list of privileges of which one
// is enough. Role and object are given by name or by oid; an unknown oid gives NULL.
#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/access/rights.hpp"
#include "sql/functions/registry.hpp"
#include "sql/inspect/inspector.hpp"
#include "sql/inspect/names.hpp"
#include "sql/parser/options.hpp"

namespace firn::sql {
namespace {

constexpr uint32_t first_user_oid = 16384;

struct Answer {
  Privileges held;
  Privileges grantable;
};

std::string_view text_of(const Argument& argument) { return Text::view_of(argument.datum); }
bool is_named(const Argument& argument) { return argument.type == TypeId::Text || argument.type == TypeId::Name; }
ObjectId oid_of(const Argument& argument) { return static_cast<ObjectId>(argument.datum.low); }

// The items of a comma-separated list, in lower case and without the spaces around them.
std::vector<std::string> list_items_of(std::string_view list) {
  std::vector<std::string> items;
  for (size_t start = 0; start <= list.size();) {
    const size_t end = std::min(list.find(',', start), list.size());
    std::string& item = items.emplace_back(to_lower(list.substr(start, end - start)));
    item.erase(item.find_last_not_of(" \t\n") + 1).erase(0, item.find_first_not_of(" \t\n"));
    start = end + 1;
  }
  return items;
}

SqlError unrecognized_privilege(std::string_view item) {
  return {SqlState::InvalidParameterValue, "unrecognized privilege type: \"{}\"", item};
}

// One call: its role, and the arguments that name its object.
class Inquiry {
 public:
  Inquiry(const Call& call, size_t object_arguments)
      : context_(call.environment.inspector().context()),
        catalog_(context_.catalog),
        object_(call.arguments.last(object_arguments + 1)),
        rights_(catalog_, call.arguments.size() > object_.size() ? role_in(call.arguments[0]) : context_.role) {}

  Value answer(Securable kind, const std::optional<Answer>& found) const {
    constexpr std::string_view with_option = " with grant option";
    bool has_one = false;
    for (std::string_view item : list_items_of(text_of(object_.back()))) {
      const bool asks_option = item.ends_with(with_option);
      const Privileges bit = privilege_named(item.substr(0, item.size() - (asks_option ? with_option.size() : 0)));
      if ((bit & all_privileges(kind)) == 0) throw unrecognized_privilege(item);
      has_one = has_one || (found && ((asks_option ? found->grantable : found->held) & bit) != 0);
    }
    return found ? Value{{has_one}} : Value::null();
  }

  Answer on(Securable kind, const Access& access) const {
    return {rights_.held(kind, access), rights_.grantable(kind, access)};
  }

  // What is built in is open to all: for reading, calling or using.
  std::optional<Answer> on_object(Securable kind, const CatalogObject* object) const {
    if (object != nullptr) return on(securable_of(*object), access_of(*object));
    if (!is_named(object_[0]) && raw(oid_of(object_[0])) >= first_user_oid) return std::nullopt;
    const Privileges open = kind == Securable::Table ? privilege::select : all_privileges(kind) & ~privilege::create;
    return on(kind, {bootstrap_role, false, {{public_role, bootstrap_role, open}}});
  }

  const CatalogObject* relation() const {
    if (is_named(object_[0])) return catalog_.find(find_named_object(context_, TypeId::RegClass, text_of(object_[0])));
    return by_oid([](Securable kind) { return kind == Securable::Table || kind == Securable::Sequence; });
  }

  std::optional<Answer> on_columns(bool is_one) const {
    const CatalogObject* table = relation();
    std::optional<Answer> found = on_object(Securable::Table, table);
    const std::vector<ColumnDef>* columns = columns_of(table);
    if (!found || columns == nullptr) return found;
    bool exists = !is_one;
    for (size_t i = 0; i < columns->size(); ++i) {
      const ColumnDef& column = (*columns)[i];
      if (is_one &&
          (is_named(object_[1]) ? column.name != text_of(object_[1]) : std::cmp_not_equal(object_[1].datum.low, i + 1)))
        continue;
      found->held |= rights_.held(column);
      found->grantable |= rights_.grantable(column);
      exists = true;
    }
    if (exists || !is_named(object_[1])) return exists ? found : std::nullopt;
    throw SqlError(SqlState::UndefinedColumn, "column \"{}\" of relation \"{}\" does not exist", text_of(object_[1]),
                   name_of(*table));
  }

  std::optional<Answer> on_database() const {
    const Cluster& cluster = catalog_.cluster();
    if (is_named(object_[0])) return on(Securable::Database, cluster.database_named(text_of(object_[0])).access);
    for (const DatabaseDef& database : cluster.databases) {
      if (DatabaseDef::oid_of(database.id) == oid_of(object_[0])) return on(Securable::Database, database.access);
    }
    return std::nullopt;
  }

  const CatalogObject* find(Securable kind) const {
    if (kind == Securable::Type) {
      const ObjectId oid =
          is_named(object_[0]) ? find_named_object(context_, TypeId::RegType, text_of(object_[0])) : oid_of(object_[0]);
      const CatalogObject* type = catalog_.find(definition_of(static_cast<TypeId>(oid)));
      return std::get_if<TypeRef>(type) != nullptr ? type : nullptr;
    }
    if (!is_named(object_[0])) return by_oid([&](Securable found) { return found == kind; });
    const std::string_view name = text_of(object_[0]);
    if (kind != Securable::Schema) return catalog_.find(find_named_object(context_, TypeId::RegProcedure, name));
    if (const SchemaDef* schema = catalog_.find_schema(name)) return catalog_.find(schema->id);
    throw SqlError(SqlState::InvalidSchemaName, "schema \"{}\" does not exist", name);
  }

  Value has_role() const {
    const ObjectId role =
        is_named(object_[0]) ? catalog_.cluster().role_named(text_of(object_[0])).id : oid_of(object_[0]);
    bool has_one = false;
    for (const std::string& item : list_items_of(text_of(object_.back()))) {
      const std::string_view mode = std::string_view(item).substr(0, item.find(' '));
      const std::string_view option = std::string_view(item).substr(mode.size());
      if ((mode != "member" && mode != "usage") ||
          (!option.empty() && option != " with admin option" && option != " with grant option")) {
        throw unrecognized_privilege(item);
      }
      if (!option.empty()) {
        has_one = has_one || rights_.is_admin_of(role);
      } else {
        has_one = has_one || (mode == "member" ? rights_.is_member_of(role) : rights_.acts_as(role));
      }
    }
    return {{has_one}};
  }

 private:
  ObjectId role_in(const Argument& argument) const {
    if (!is_named(argument)) return oid_of(argument);
    return text_of(argument) == "public" ? public_role : catalog_.cluster().role_named(text_of(argument)).id;
  }

  const CatalogObject* by_oid(const auto& suits) const {
    const CatalogObject* object = catalog_.find(oid_of(object_[0]));
    return object != nullptr && suits(securable_of(*object)) ? object : nullptr;
  }

  const BindContext context_;
  const Catalog& catalog_;
  std::span<const Argument> object_;  // And the privileges, last.
  Rights rights_;
};

Value has_table_privilege(const Call& call) {
  const Inquiry inquiry(call, 1);
  return inquiry.answer(Securable::Table, inquiry.on_object(Securable::Table, inquiry.relation()));
}

Value has_sequence_privilege(const Call& call) {
  const Inquiry inquiry(call, 1);
  const CatalogObject* relation = inquiry.relation();
  if (relation == nullptr) return inquiry.answer(Securable::Sequence, std::nullopt);
  if (securable_of(*relation) != Securable::Sequence) {
    throw SqlError(SqlState::WrongObjectType, "\"{}\" is not a sequence", name_of(*relation));
  }
  return inquiry.answer(Securable::Sequence, inquiry.on_object(Securable::Sequence, relation));
}

template <bool is_one>
Value has_column_privilege(const Call& call) {
  const Inquiry inquiry(call, is_one ? 2 : 1);
  return inquiry.answer(Securable::Column, inquiry.on_columns(is_one));
}

Value has_database_privilege(const Call& call) {
  const Inquiry inquiry(call, 1);
  return inquiry.answer(Securable::Database, inquiry.on_database());
}

template <Securable kind>
Value has_object_privilege(const Call& call) {
  const Inquiry inquiry(call, 1);
  return inquiry.answer(kind, inquiry.on_object(kind, inquiry.find(kind)));
}

Value has_role(const Call& call) { return Inquiry(call, 1).has_role(); }

void add_inquiry(Registry& registry, std::string_view name, Value (*body)(const Call&),
                 std::initializer_list<std::vector<TypeId>> object_forms) {
  for (const std::vector<TypeId>& object : object_forms) {
    for (std::vector<TypeId> parameters : {std::vector<TypeId>{}, {TypeId::Name}, {TypeId::Oid}}) {
      parameters.insert(parameters.end(), object.begin(), object.end());
      parameters.push_back(TypeId::Text);
      registry.add(name, {.parameters = std::move(parameters),
                          .result = TypeId::Bool,
                          .may_return_null = true,
                          .volatility = Volatility::Stable,
                          .scalar = body});
    }
  }
}

Name session_user(const Environment& environment) {
  const BindContext context = environment.inspector().context();
  return context.catalog.cluster().role_name(context.session_role);
}

std::optional<std::string> shared_comment(const Environment& environment, Oid oid, std::string_view catalog) {
  const Cluster& cluster = environment.inspector().catalog().cluster();
  const auto id = static_cast<ObjectId>(oid);
  std::string comment;
  if (const RoleDef* role = cluster.find_role(id); role != nullptr && catalog == "pg_authid") comment = role->comment;
  for (const DatabaseDef& database : cluster.databases) {
    if (DatabaseDef::oid_of(database.id) == id && catalog == "pg_database") comment = database.comment;
  }
  return comment.empty() ? std::nullopt : std::optional(comment);
}

}  // namespace

void add_privilege_inquiries(Registry& registry) {
  constexpr TypeId text = TypeId::Text;
  constexpr TypeId oid = TypeId::Oid;
  const std::initializer_list<std::vector<TypeId>> name_or_oid = {{text}, {oid}};
  add_inquiry(registry, "has_table_privilege", has_table_privilege, name_or_oid);
  add_inquiry(registry, "has_sequence_privilege", has_sequence_privilege, name_or_oid);
  add_inquiry(registry, "has_any_column_privilege", has_column_privilege<false>, name_or_oid);
  add_inquiry(registry, "has_column_privilege", has_column_privilege<true>,
              {{text, text}, {text, TypeId::Int2}, {oid, text}, {oid, TypeId::Int2}});
  add_inquiry(registry, "has_database_privilege", has_database_privilege, name_or_oid);
  add_inquiry(registry, "has_schema_privilege", has_object_privilege<Securable::Schema>, name_or_oid);
  add_inquiry(registry, "has_function_privilege", has_object_privilege<Securable::Routine>, name_or_oid);
  add_inquiry(registry, "has_type_privilege", has_object_privilege<Securable::Type>, name_or_oid);
  add_inquiry(registry, "pg_has_role", has_role, {{TypeId::Name}, {oid}});
  registry.add<session_user>("session_user");
  registry.add<shared_comment>("shobj_description").taking({TypeId::Oid, TypeId::Name});
}

}  // namespace firn::sql

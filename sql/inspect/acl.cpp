#include "sql/inspect/acl.hpp"

#include <algorithm>

#include "common/types/ascii.hpp"
#include "common/types/type_info.hpp"
#include "sql/access/grants.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

// In the order of the bits of Privileges.
constexpr std::string_view privilege_letters = "arwdDxtXUCTc";

using AclArray = As<TypeId{1034}, Array>;

std::string acl_name(const Inspector& inspector, ObjectId role) {
  if (role == public_role) return "";
  const std::string name = inspector.role_name(role).value_or(std::to_string(raw(role)));
  const auto is_plain = [](char c) { return ascii::is_letter(c) || ascii::is_digit(c) || c == '_'; };
  return std::ranges::all_of(name, is_plain) ? name : quoted_name(name);
}

// Reads up to `end` or the end of the text.
ObjectId take_role(const Inspector& inspector, std::string_view& text, char end) {
  bool quoted = false;
  const auto stop = std::ranges::find_if(text, [&](char c) { return !(quoted ^= c == '"') && c == end; });
  const std::string_view written(text.begin(), stop);
  text.remove_prefix(std::min(written.size() + 1, text.size()));
  if (written.empty()) return public_role;
  const bool is_quoted = written.size() > 1 && written.starts_with('"') && written.ends_with('"');
  if (const auto role = inspector.find_role(is_quoted ? fold_identifier(written) : std::string(written))) return *role;
  throw SqlError(SqlState::UndefinedObject, "role \"{}\" does not exist", written);
}

void explode_acl(Rows<Oid, Oid, std::string_view, bool> rows, const Environment& environment, AclArray acl) {
  for (uint32_t i = 0; i < acl.size(); ++i) {
    if (acl[i].is_null) throw SqlError(SqlState::NullValueNotAllowed, "ACL arrays must not contain null values");
    std::string_view text = acl.bytes_of(i);
    const ObjectId grantee = take_role(environment.inspector(), text, '=');
    const std::string_view letters = text.substr(0, text.find('/'));
    text.remove_prefix(std::min(letters.size() + 1, text.size()));
    const ObjectId grantor = text.empty() ? bootstrap_role : take_role(environment.inspector(), text, '\0');
    for (size_t bit = 0; bit < privilege_letters.size(); ++bit) {
      const size_t place = letters.find(privilege_letters[bit]);
      if (place == std::string_view::npos) continue;
      rows.emit(Oid{raw(grantor)}, Oid{raw(grantee)}, privilege_keyword(1 << bit),
                letters.substr(place + 1).starts_with('*'));
    }
  }
}

AclArray default_acl(Arena& arena, const Environment& environment, int8_t kind, Oid owner) {
  struct Defaults {
    char kind;
    std::string_view of_public;
    std::string_view of_owner;
  };
  static constexpr Defaults all[] = {{'c', "", ""},   {'r', "", "arwdDxt"}, {'s', "", "rwU"}, {'d', "Tc", "CTc"},
                                     {'f', "X", "X"}, {'l', "U", "U"},      {'L', "", "rw"},  {'n', "", "UC"},
                                     {'t', "", "C"},  {'F', "", "U"},       {'S', "", "U"},   {'T', "U", "U"},
                                     {'p', "", "sA"}};
  const Defaults* defaults = std::ranges::find(all, kind, &Defaults::kind);
  if (defaults == std::end(all)) throw SqlError(SqlState::InvalidParameterValue, "unrecognized kind of object");
  const std::string name = acl_name(environment.inspector(), ObjectId{raw(owner)});
  std::vector<Value> items;
  const auto add = [&](std::string_view grantee, std::string_view letters) {
    if (!letters.empty()) items.push_back({copy_text(arena, fmt::format("{}={}/{}", grantee, letters, name))});
  };
  add("", defaults->of_public);
  add(name, defaults->of_owner);
  return Array::make(arena, TypeId::AclItem, items);
}

Name user_by_id(const Environment& environment, Oid role) {
  return environment.inspector().role_name(ObjectId{raw(role)}).value_or(fmt::format("unknown (OID={})", raw(role)));
}

}  // namespace

std::string acl_item(const Inspector& inspector, const Grant& grant) {
  std::string item = acl_name(inspector, grant.grantee) + '=';
  for (size_t bit = 0; bit < privilege_letters.size(); ++bit) {
    if ((grant.privileges >> bit & 1) != 0) item += privilege_letters[bit];
    if ((grant.grantable >> bit & 1) != 0) item += '*';
  }
  return item + '/' + acl_name(inspector, grant.grantor);
}

void add_acl_functions(Registry& registry) {
  registry.add<explode_acl>("aclexplode").columns({"grantor", "grantee", "privilege_type", "is_grantable"});
  registry.add<default_acl>("acldefault");
  registry.add<user_by_id>("pg_get_userbyid");
}

}  // namespace firn::sql

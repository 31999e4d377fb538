// The text forms of the types that PostgreSQL's catalog uses: regclass and its kin, int2vector, oidvector and aclitem.
#pragma once

#include <string>
#include <string_view>

#include "common/types/format_settings.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn {

// Translates between the oids and names of one session's objects. `type` is one of `object_name_types`.
class ObjectNames {
 public:
  // Throws if there is no such object.
  virtual uint32_t find(TypeId type, std::string_view name) const = 0;
  // Empty if there is no such object.
  virtual std::string name_of(TypeId type, uint32_t oid) const = 0;

 protected:
  ~ObjectNames() = default;
};

// Oids whose text form is a name.
inline constexpr TypeId object_name_types[] = {TypeId::RegClass,     TypeId::RegType,      TypeId::RegProc,
                                               TypeId::RegProcedure, TypeId::RegNamespace, TypeId::RegRole};
constexpr bool is_object_name(TypeId type) {
  return type == TypeId::RegClass || type == TypeId::RegType || type == TypeId::RegProc ||
         type == TypeId::RegProcedure || type == TypeId::RegNamespace || type == TypeId::RegRole;
}
constexpr bool is_vector(TypeId type) { return type == TypeId::Int2Vector || type == TypeId::OidVector; }
// Whether it is held and sent like an oid.
constexpr bool is_like_oid(TypeId type) { return is_object_name(type) || type == TypeId::Xid; }
// Whether the text of such a type gives the oid itself.
bool is_plain_oid(std::string_view text);

constexpr bool is_catalog_type(TypeId type) { return is_like_oid(type) || is_vector(type) || type == TypeId::AclItem; }
Datum parse_catalog_text(TypeId type, std::string_view text, const FormatSettings& format, Arena& arena);
void append_catalog_text(TypeId type, const Datum& datum, const FormatSettings& format, std::string& out);

}  // namespace firn

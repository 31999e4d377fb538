// Who owns an object, and what others may do with it. Roles belong to the server, so a catalog holds only their ids.
#pragma once

#include <vector>

#include "common/ids.hpp"

namespace firn::sql {

// The first superuser, with PostgreSQL's oid.
inline constexpr ObjectId bootstrap_role{10};
inline constexpr ObjectId public_role = ObjectId::None;

// A set of the bits below, which are in the order of their letters in an aclitem: arwdDxtXUCTc.
using Privileges = uint16_t;

namespace privilege {
inline constexpr Privileges insert = 1 << 0;
inline constexpr Privileges select = 1 << 1;
inline constexpr Privileges update = 1 << 2;
inline constexpr Privileges delete_rows = 1 << 3;
inline constexpr Privileges truncate = 1 << 4;
inline constexpr Privileges references = 1 << 5;
inline constexpr Privileges trigger = 1 << 6;
inline constexpr Privileges execute = 1 << 7;
inline constexpr Privileges usage = 1 << 8;
inline constexpr Privileges create = 1 << 9;
inline constexpr Privileges temporary = 1 << 10;
inline constexpr Privileges connect = 1 << 11;
}  // namespace privilege

struct Grant {
  ObjectId grantee = public_role;
  ObjectId grantor = bootstrap_role;
  Privileges privileges = 0;
  Privileges grantable = 0;

  bool operator==(const Grant&) const = default;
};

struct Access {
  ObjectId owner = bootstrap_role;
  bool is_default = true;  // No GRANT or REVOKE has touched it: the defaults for its kind of object hold.
  std::vector<Grant> grants;

  bool operator==(const Access&) const = default;
};

}  // namespace firn::sql

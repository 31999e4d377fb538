// The oids of PostgreSQL's built-in objects that clients know by number.
#pragma once

#include <string_view>

#include "common/ids.hpp"
#include "common/types/type.hpp"

namespace firn::sql::system_oid {

// Catalogs.
inline constexpr ObjectId pg_type{1247};
inline constexpr ObjectId pg_proc{1255};
inline constexpr ObjectId pg_class{1259};
inline constexpr ObjectId pg_attrdef{2604};
inline constexpr ObjectId pg_constraint{2606};
inline constexpr ObjectId pg_namespace{2615};
inline constexpr ObjectId pg_rewrite{2618};
inline constexpr ObjectId pg_trigger{2620};

inline constexpr ObjectId internal_language{12};
inline constexpr ObjectId sql_language{14};
inline constexpr ObjectId plpgsql_language{13001};

inline constexpr ObjectId default_collation{100};
inline constexpr ObjectId c_collation{950};

struct AccessMethod {
  std::string_view name;
  uint32_t oid;
};
inline constexpr AccessMethod heap{"heap", 2};
inline constexpr AccessMethod index_methods[] = {{"btree", 403}, {"hash", 405},  {"gist", 783},
                                                 {"gin", 2742},  {"brin", 3580}, {"spgist", 4000}};

}  // namespace firn::sql::system_oid

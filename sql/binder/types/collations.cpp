#include "sql/binder/types/collations.hpp"

#include <algorithm>

#include "sql/binder/types/coercion.hpp"

namespace firn::sql {

void check_collation(TypeId type, Nodes name) {
  static constexpr std::string_view byte_orders[] = {"C", "POSIX", "default", "ucs_basic", "C.utf8", "C.UTF-8"};
  if (type != TypeId::Unknown && binding::category_of(type) != 'S' &&
      binding::category_of(binding::element_of(type)) != 'S') {
    throw SqlError(SqlState::DatatypeMismatch, "collations are not supported by type {}", binding::name_of(type));
  }
  const std::string_view own = string_of(name.back());
  if (std::ranges::count(byte_orders, own) > 0) return;
  throw SqlError(SqlState::UndefinedObject, "collation \"{}\" for encoding \"UTF8\" does not exist", own)
      .hint("firn has only the collations that order text by its bytes, such as \"C\".");
}

}  // namespace firn::sql

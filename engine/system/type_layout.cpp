#include "engine/system/type_layout.hpp"

#include "common/types/type_info.hpp"

namespace firn::engine {

TypeLayout layout_of(TypeId type) {
  const TypeInfo info = type_info(type);
  const int16_t length = info.wire_size;
  char alignment = length >= 8 || is_row_type(type) ? 'd' : 'i';
  if (length == 1 || length == -2 || type == TypeId::Name || type == TypeId::Uuid) alignment = 'c';
  if (length == 2) alignment = 's';
  if (info.element != TypeId::Invalid && layout_of(info.element).alignment == 'd') alignment = 'd';
  char storage = length == -1 && !(info.element != TypeId::Invalid && info.name.ends_with("vector")) ? 'x' : 'p';
  if (type == TypeId::Numeric || info.category == 'I') storage = 'm';
  return {length, length > 0 && length <= 8, alignment, storage};
}

}  // namespace firn::engine

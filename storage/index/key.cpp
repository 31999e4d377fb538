#include "storage/index/key.hpp"

#include "common/types/type_info.hpp"

namespace firn::storage {

void Key::append_other(TypeId type, Datum datum) {
  buffer_.resize(size_);
  buffer_.push_back('\0');  // Below null_byte, whatever follows.
  append_key(type, datum, buffer_);
  size_ = buffer_.size();
}

}  // namespace firn::storage

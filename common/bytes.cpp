#include "common/bytes.hpp"

#include "common/error.hpp"

namespace firn {

void ByteReader::fail_truncated() { throw SqlError(SqlState::DataCorrupted, "stored record ends too early"); }

}  // namespace firn

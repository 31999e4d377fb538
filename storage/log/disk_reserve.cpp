#include "storage/log/disk_reserve.hpp"

#include "common/error.hpp"

namespace firn::storage {

bool DiskReserve::claim() {
  try {
    files_.open(path_, OpenMode::Replace)->allocate(size_bytes_);
    return true;
  } catch (const SqlError& error) {
    if (error.state() != SqlState::DiskFull) throw;
    give_up();
    return false;
  }
}

}  // namespace firn::storage

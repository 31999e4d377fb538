// An AccessObserver tells how much of a column group transactions have written since it last looked. Reads do not
// count: a frozen row is read in place. One thread uses it, holding the chunk's token.
#pragma once

#include <cstdint>
#include <memory>

namespace firn::storage {

class Chunk;

enum class Activity : uint8_t { None, Sparse, Dense };

class AccessObserver {
 public:
  virtual ~AccessObserver() = default;
  virtual Activity look_at(Chunk& chunk, uint16_t group) = 0;
};

enum class ObserverKind : uint8_t {
  Counters,        // Each column's count of changes.
  Pages,           // The kernel's tracking of written pages, or else as ProtectedPages.
  ProtectedPages,  // Write protection, and a handler for the faults.
};

std::unique_ptr<AccessObserver> make_observer(ObserverKind kind);

}  // namespace firn::storage

// Zeroed memory that this process shares with all that it forks later. A page costs nothing until it is touched.
#pragma once

#include <cstddef>

namespace firn::engine::reuse {

class SharedRegion {
 public:
  explicit SharedRegion(size_t size_bytes);
  SharedRegion(const SharedRegion&) = delete;
  ~SharedRegion();

  template <class T>
  T* as() const {
    return static_cast<T*>(start_);
  }

 private:
  size_t size_bytes_;
  void* start_;
};

}  // namespace firn::engine::reuse

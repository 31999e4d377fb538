#include "common/assert.hpp"

#include <cstdio>
#include <cstdlib>

namespace firn {

void assertion_failed(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "firn: internal error at %s:%d: %s\n", file, line, condition);
  std::abort();
}

}  // namespace firn

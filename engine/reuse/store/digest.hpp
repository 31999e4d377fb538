// A Digest stands for a description of any length. It is cryptographic, since entries are shared between roles and a
// client must not be able to make two plans look alike.
#pragma once

#include <cstdint>
#include <string_view>

namespace firn::engine::reuse {

struct Digest {
  uint64_t low = 0;
  uint64_t high = 0;

  bool operator==(const Digest&) const = default;
};

Digest digest_of(std::string_view bytes);

}  // namespace firn::engine::reuse

#include "engine/reuse/store/digest.hpp"

#include <cstring>

// The newer interface takes locks, which a fork could leave held.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

namespace firn::engine::reuse {

Digest digest_of(std::string_view bytes) {
  SHA256_CTX context;
  unsigned char whole[SHA256_DIGEST_LENGTH];
  SHA256_Init(&context);
  SHA256_Update(&context, bytes.data(), bytes.size());
  SHA256_Final(whole, &context);
  Digest digest;
  std::memcpy(&digest, whole, sizeof digest);
  return digest;
}

}  // namespace firn::engine::reuse

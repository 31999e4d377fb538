// Assertions catch firn's own bugs; no input may reach one. FIRN_ASSERT stays on in release builds, so per-row checks
// use FIRN_DEBUG_ASSERT.
#pragma once

namespace firn {
[[noreturn]] void assertion_failed(const char* condition, const char* file, int line);
}

#define FIRN_ASSERT(...) \
  (__builtin_expect(!(__VA_ARGS__), 0) ? ::firn::assertion_failed(#__VA_ARGS__, __FILE__, __LINE__) : void())
#define FIRN_UNREACHABLE() ::firn::assertion_failed("unreachable", __FILE__, __LINE__)

#ifdef NDEBUG
#define FIRN_DEBUG_ASSERT(...) void(sizeof(!(__VA_ARGS__)))
#else
#define FIRN_DEBUG_ASSERT(...) FIRN_ASSERT(__VA_ARGS__)
#endif

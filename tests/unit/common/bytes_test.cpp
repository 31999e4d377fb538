// The hand-written paths for short strings agree with the standard library's.
#include <random>

#include <catch2/catch.hpp>

#include "common/find_bytes.hpp"
#include "common/types/value.hpp"

namespace firn {
namespace {

TEST_CASE("a Text of any size holds its bytes, and zeros after them") {
  const std::string letters = "\xe1\xe2\xe3\xe4\xe5\xe6\xe7\xe8\xe9\xea\xeb\xec\xed\xee";
  for (size_t size = 0; size <= letters.size(); ++size) {
    const Text text(std::string_view(letters).substr(0, size));
    REQUIRE(text.view() == letters.substr(0, size));
    const auto bytes = std::bit_cast<std::array<char, sizeof text>>(text);
    for (size_t i = size; i < Text::inline_bytes; ++i) REQUIRE(bytes[sizeof(uint32_t) + i] == 0);
  }
}

TEST_CASE("find_bytes finds the first occurrence") {
  std::mt19937 random(Catch::rngSeed());
  const auto word = [&](size_t most_bytes) {
    std::string made(random() % most_bytes, 'a');
    for (char& byte : made) byte = random() % 4 == 0 ? 'b' : 'a';
    return made;
  };
  for (int round = 0; round < 20'000; ++round) {
    const std::string text = word(100);
    const std::string part = round % 8 == 0 ? text.substr(text.size() / 4) : word(12);
    if (find_bytes(text, part) != text.find(part)) FAIL(part << " in " << text);
  }
}

}  // namespace
}  // namespace firn

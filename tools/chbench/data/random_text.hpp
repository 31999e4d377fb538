// Random values for the text columns.
#pragma once

#include <string>
#include <string_view>

#include "tools/chbench/data/random.hpp"

namespace firn::chbench {

// The characters that start a state. Their codes are the keys of the nations.
constexpr std::string_view state_characters = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

inline std::string random_text(Random& random, std::string_view alphabet, int32_t length) {
  std::string text(length, ' ');
  for (char& c : text) c = alphabet[random.between(0, static_cast<int32_t>(alphabet.size()) - 1)];
  return text;
}

inline std::string letters(Random& random, int32_t min_length, int32_t max_length) {
  return random_text(random, "abcdefghijklmnopqrstuvwxyz", random.between(min_length, max_length));
}

inline std::string digits(Random& random, int32_t length) { return random_text(random, "0123456789", length); }

}  // namespace firn::chbench

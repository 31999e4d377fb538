// parse_ident() and hashtext().
#include <bit>

#include "common/types/ascii.hpp"
#include "sql/functions/arrays/text_arrays.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

bool starts_identifier(char c) { return ascii::is_letter(c) || c == '_' || (c & 0x80) != 0; }
bool continues_identifier(char c) { return starts_identifier(c) || ascii::is_digit(c) || c == '$'; }

// Empty if there is none.
std::string take_identifier(std::string_view& text) {
  if (!text.empty() && starts_identifier(text[0])) return ascii::lowered(ascii::take_while(text, continues_identifier));
  std::string name;
  while (ascii::take(text, '"')) {
    name += ascii::take_while(text, [](char c) { return c != '"'; });
    if (!ascii::take(text, '"')) return {};
    if (text.starts_with('"')) name += '"';
  }
  return name;
}

TextArray parse_identifiers(Arena& arena, std::string_view text, bool strict) {
  std::vector<std::string> names;
  std::string_view rest = text;
  do {
    ascii::take_while(rest, ascii::is_space);
    names.push_back(take_identifier(rest));
    ascii::take_while(rest, ascii::is_space);
  } while (!names.back().empty() && ascii::take(rest, '.'));
  if (names.back().empty() || (strict && !rest.empty())) {
    throw SqlError(SqlState::InvalidParameterValue, "string is not a valid identifier: \"{}\"", text);
  }
  return make_text_array(arena, {names.begin(), names.end()});
}

// Bob Jenkins's lookup3 with PostgreSQL's seed. Applications store its results and name advisory locks with them.
int32_t hash_text(std::string_view text) {
  constexpr size_t block_bytes = 12;
  std::array<uint32_t, 3> state;
  state.fill(0x9e3779b9 + static_cast<uint32_t>(text.size()) + 3923095);
  const auto absorb = [&](std::string_view bytes) {
    std::array<uint32_t, 3> words{};
    std::ranges::copy(bytes, reinterpret_cast<char*>(words.data()));
    if (bytes.size() < block_bytes) words[2] <<= 8;
    for (size_t i = 0; i < state.size(); ++i) state[i] += words[i];
  };
  for (; text.size() >= block_bytes; text.remove_prefix(block_bytes)) {
    absorb(text.substr(0, block_bytes));
    for (size_t i = 0; const int rotation : {4, 6, 8, 16, 19, 4}) {
      uint32_t& previous = state[(i + 2) % 3];
      state[i % 3] = (state[i % 3] - previous) ^ std::rotl(previous, rotation);
      previous += state[++i % 3];
    }
  }
  absorb(text);
  for (size_t i = 1; const int rotation : {14, 11, 25, 16, 4, 14, 24}) {
    const uint32_t previous = state[i++ % 3];
    state[i % 3] = (state[i % 3] ^ previous) - std::rotl(previous, rotation);
  }
  return static_cast<int32_t>(state[2]);
}

}  // namespace

void add_identifier_functions(Registry& registry) {
  registry.add<parse_identifiers>("parse_ident").named({"str", "strict"}).defaults({"true"});
  registry.add<hash_text>("hashtext");
}

}  // namespace firn::sql

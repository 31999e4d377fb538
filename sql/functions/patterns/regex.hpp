// PostgreSQL's regular expressions, translated for RE2. Matching takes linear time, unless the pattern has back
// references or look-around and so needs backtracking.
#pragma once

#include <memory>
#include <string_view>

#include "sql/functions/arrays/text_arrays.hpp"

namespace re2 {
class RE2;
}

namespace firn::sql {

class BacktrackingRegex;

// Which of the matches that start at the same place counts.
enum class MatchLength : uint8_t { Any, Longest, Shortest };

struct RegexFlags {
  bool ignore_case = false;
  bool literal = false;
  bool plain_escapes = false;       // POSIX's extended syntax, in which a backslash only quotes.
  bool expanded = false;            // White space and comments in the pattern mean nothing.
  bool dot_matches_newline = true;  // And so does a negated bracket.
  bool anchors_match_lines = false;
  bool global = false;

  // The letters of the flags argument. Throws 22023.
  static RegexFlags parse(std::string_view letters);
  bool operator==(const RegexFlags&) const = default;
};

class Regex {
 public:
  // The whole match and then each group, as views into the text.
  using Match = Strings;

  // From a small cache of the calling thread; valid until that thread's next call. Throws 2201B.
  static const Regex& compile(std::string_view pattern, RegexFlags flags = {});
  Regex(std::string_view pattern, RegexFlags flags);
  ~Regex();

  bool occurs_in(Interrupts& interrupts, std::string_view text) const;
  // Up to `limit` matches that do not overlap, from the byte `start` on.
  std::vector<Match> find(Interrupts& interrupts, std::string_view text, size_t start = 0,
                          size_t limit = SIZE_MAX) const;

 private:
  // Empty if there is none.
  Match first_match(Interrupts& interrupts, std::string_view text, size_t start) const;

  size_t shortest_end(std::string_view text, size_t start, size_t known_end) const;

  std::string pattern_;
  RegexFlags flags_;
  MatchLength length_ = MatchLength::Longest;
  // Where quantifiers are lazy, RE2's longest match finds only the extent, and this one the groups in it.
  std::unique_ptr<re2::RE2> lazy_program_;
  std::unique_ptr<re2::RE2> program_;  // Either this or the next.
  std::unique_ptr<BacktrackingRegex> backtracking_;
};

}  // namespace firn::sql

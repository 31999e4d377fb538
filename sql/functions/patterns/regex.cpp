#include "sql/functions/patterns/regex.hpp"

#include <deque>

#include <re2/re2.h>

#include "common/types/utf8.hpp"
#include "sql/functions/patterns/backtracking.hpp"
#include "sql/functions/patterns/regex_syntax.hpp"

namespace firn::sql {
namespace {

using std::string_view;

constexpr size_t cached_patterns = 32;

}  // namespace

Regex::Regex(string_view pattern, RegexFlags flags) : pattern_(pattern), flags_(flags) {
  const TranslatedRegex translated = translate_regex(pattern, flags);
  length_ = translated.length;
  if (translated.needs_backtracking) {
    backtracking_ = std::make_unique<BacktrackingRegex>(translated.pattern);
    return;
  }
  RE2::Options options(RE2::Quiet);
  if (translated.has_lazy_quantifier) lazy_program_ = std::make_unique<RE2>(translated.pattern, options);
  options.set_longest_match(true);
  program_ = std::make_unique<RE2>(translated.pattern, options);
  if (!program_->ok()) throw invalid_regex(program_->error().substr(0, program_->error().find(':')));
}

Regex::~Regex() = default;

const Regex& Regex::compile(string_view pattern, RegexFlags flags) {
  thread_local std::deque<Regex> cache;
  for (const Regex& regex : cache) {
    if (regex.pattern_ == pattern && regex.flags_ == flags) return regex;
  }
  if (cache.size() == cached_patterns) cache.pop_back();
  return cache.emplace_front(pattern, flags);
}

bool Regex::occurs_in(Interrupts& interrupts, string_view text) const {
  if (backtracking_) return !backtracking_->match(interrupts, text, 0, MatchLength::Any).empty();
  return program_->Match(text, 0, text.size(), RE2::UNANCHORED, nullptr, 0);
}

// A binary search, whose first probe usually shows that the known match is the shortest.
size_t Regex::shortest_end(string_view text, size_t start, size_t known_end) const {
  size_t low = start;
  for (size_t high = known_end, probe = high - 1; low < high; probe = low + (high - low) / 2) {
    if (program_->Match(text, start, probe, RE2::ANCHOR_START, nullptr, 0)) {
      high = probe;
    } else {
      low = probe + 1;
    }
  }
  return low;
}

Regex::Match Regex::first_match(Interrupts& interrupts, string_view text, size_t start) const {
  if (backtracking_) return backtracking_->match(interrupts, text, start, length_);
  std::vector<re2::StringPiece> groups(1 + program_->NumberOfCapturingGroups());
  const auto count = static_cast<int>(groups.size());
  const RE2& finder = length_ == MatchLength::Shortest ? *lazy_program_ : *program_;
  if (!finder.Match(text, start, text.size(), RE2::UNANCHORED, groups.data(), count)) return {};
  if (lazy_program_) {
    start = groups[0].data() - text.data();
    size_t end = start + groups[0].size();
    if (length_ == MatchLength::Shortest) end = shortest_end(text, start, end);
    lazy_program_->Match(text, start, end, RE2::ANCHOR_BOTH, groups.data(), count);
  }
  Match match(groups.size());
  for (size_t i = 0; i < groups.size(); ++i) {
    if (groups[i].data() != nullptr) match[i] = string_view(groups[i].data(), groups[i].size());
  }
  return match;
}

std::vector<Regex::Match> Regex::find(Interrupts& interrupts, string_view text, size_t start, size_t limit) const {
  std::vector<Match> matches;
  while (matches.size() < limit && start <= text.size()) {
    interrupts.poll();
    Match match = first_match(interrupts, text, start);
    if (match.empty()) break;
    const string_view whole = match[0].value_or(text);
    start = whole.end() - text.begin();
    if (whole.empty()) start += std::max<size_t>(utf8::prefix(text.substr(start), 1).size(), 1);
    matches.push_back(std::move(match));
  }
  return matches;
}

}  // namespace firn::sql

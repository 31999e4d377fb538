#include "sql/functions/patterns/backtracking.hpp"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

namespace firn::sql {
namespace {

// For each place where a match might start: a few seconds' worth.
constexpr uint32_t max_backtracking_steps = 100'000'000;
constexpr uint32_t max_backtracking_kib = 256 << 10;
constexpr uint32_t callout_at_end = 1;

std::string pcre_message(int code) {
  PCRE2_UCHAR text[160] = {};
  pcre2_get_error_message(code, text, sizeof text);
  return reinterpret_cast<const char*>(text);
}

// PCRE2 calls back before each step, and at the end of the pattern. It would stop at the first match that it finds, so
// for the longest or shortest one it is told to go on.
struct Search {
  static int step(pcre2_callout_block* block, void* data) noexcept {
    enum Verdict { Continue = 0, Backtrack = 1, Stop = PCRE2_ERROR_NOMATCH };
    auto& search = *static_cast<Search*>(data);
    try {
      search.interrupts.poll();
      if (!search.best.empty() && search.best[0]->data() != search.text.data() + block->start_match) return Stop;
      if (block->callout_number != callout_at_end) return Continue;
      search.note(*block);
      const size_t unbeatable = search.length == MatchLength::Longest ? search.text.size() : block->start_match;
      return search.length == MatchLength::Any || block->current_position == unbeatable ? Stop : Backtrack;
    } catch (...) {
      search.failure = std::current_exception();
      return Stop;
    }
  }

  void note(const pcre2_callout_block& block) {
    const std::string_view whole = text.substr(block.start_match, block.current_position - block.start_match);
    if (!best.empty() &&
        (length == MatchLength::Longest ? whole.size() <= best[0]->size() : whole.size() >= best[0]->size()))
      return;
    best.assign(1 + groups, std::nullopt);
    best[0] = whole;
    for (size_t i = 1; i < block.capture_top; ++i) {
      const PCRE2_SIZE* bounds = block.offset_vector + 2 * i;
      if (bounds[0] != PCRE2_UNSET) best[i] = text.substr(bounds[0], bounds[1] - bounds[0]);
    }
  }

  Interrupts& interrupts;
  std::string_view text;
  MatchLength length;
  uint32_t groups = 0;
  Strings best;
  std::exception_ptr failure;
};

}  // namespace

BacktrackingRegex::BacktrackingRegex(const std::string& pattern) : program_(nullptr, pcre2_code_free) {
  constexpr uint32_t options = PCRE2_UTF | PCRE2_DOLLAR_ENDONLY | PCRE2_AUTO_CALLOUT | PCRE2_NO_AUTO_POSSESS;
  const std::string whole = fmt::format("(?:{})(?C{})", pattern, callout_at_end);
  int code = 0;
  PCRE2_SIZE offset = 0;
  program_.reset(
      pcre2_compile(reinterpret_cast<PCRE2_SPTR>(whole.data()), whole.size(), options, &code, &offset, nullptr));
  if (program_) return;
  if (code == PCRE2_ERROR_LOOKBEHIND_NOT_FIXED_LENGTH) throw not_supported("a look-behind of varying length");
  throw SqlError(SqlState::InvalidRegularExpression, "invalid regular expression: {}", pcre_message(code));
}

Strings BacktrackingRegex::match(Interrupts& interrupts, std::string_view text, size_t start,
                                 MatchLength length) const {
  const std::unique_ptr<pcre2_match_data, void (*)(pcre2_match_data*)> data(
      pcre2_match_data_create_from_pattern(program_.get(), nullptr), pcre2_match_data_free);
  const std::unique_ptr<pcre2_match_context, void (*)(pcre2_match_context*)> context(
      pcre2_match_context_create(nullptr), pcre2_match_context_free);
  if (!data || !context) throw std::bad_alloc();
  Search search{interrupts, text, length};
  pcre2_pattern_info(program_.get(), PCRE2_INFO_CAPTURECOUNT, &search.groups);
  pcre2_set_callout(context.get(), Search::step, &search);
  pcre2_set_match_limit(context.get(), max_backtracking_steps);
  pcre2_set_heap_limit(context.get(), max_backtracking_kib);
  const int code = pcre2_match(program_.get(), reinterpret_cast<PCRE2_SPTR>(text.data()), text.size(), start,
                               PCRE2_NO_UTF_CHECK, data.get(), context.get());
  if (search.failure) std::rethrow_exception(search.failure);
  if (code == PCRE2_ERROR_NOMATCH) return std::move(search.best);
  throw SqlError(SqlState::InvalidRegularExpression, "regular expression failed: {}", pcre_message(code));
}

}  // namespace firn::sql

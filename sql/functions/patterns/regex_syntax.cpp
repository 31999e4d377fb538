#include "sql/functions/patterns/regex_syntax.hpp"

#include <re2/re2.h>

#include "common/types/ascii.hpp"
#include "common/types/utf8.hpp"

namespace firn::sql {
namespace {

using std::string_view;

constexpr int max_repetitions = 255;

// False if the letter is no option.
bool apply_option(char letter, RegexFlags& flags) {
  if (letter == 'b') throw not_supported("a basic POSIX regular expression");
  if (letter == 'e') flags.plain_escapes = true;
  if (letter == 'i' || letter == 'c') flags.ignore_case = letter == 'i';
  if (letter == 'x' || letter == 't') flags.expanded = letter == 'x';
  if (letter == 'q') flags.literal = true;
  if (string_view("mnpsw").find(letter) != string_view::npos) {
    flags.dot_matches_newline = letter == 's' || letter == 'w';
    flags.anchors_match_lines = letter != 's' && letter != 'p';
  }
  return string_view("eicxtqmnpsw").find(letter) != string_view::npos;
}

class Translator {
 public:
  Translator(string_view pattern, RegexFlags flags) : rest_(pattern), flags_(flags) {
    read_prefixes();
    out_ = fmt::format("(?{}{}{}-U)", flags_.ignore_case ? "i" : "", flags_.dot_matches_newline ? "s" : "",
                       flags_.anchors_match_lines ? "m" : "");
    if (flags_.literal) out_ += RE2::QuoteMeta(std::exchange(rest_, {}));
    while (!rest_.empty()) translate_next();
    if (!open_groups_.empty()) throw invalid_regex("parentheses () not balanced");
  }

  TranslatedRegex result() && {
    const MatchLength length = lengths_[0] == MatchLength::Any ? MatchLength::Longest : lengths_[0];
    return {std::move(out_), length, has_lazy_quantifier_, needs_backtracking_};
  }

 private:
  bool take(string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  void read_prefixes() {
    if (flags_.literal) return;
    flags_.literal = take("***=");
    take("***:");
    if (flags_.literal || rest_.size() < 3 || !ascii::is_letter(rest_[2]) || !take("(?")) return;
    for (const char letter : ascii::take_while(rest_, ascii::is_letter)) {
      if (!apply_option(letter, flags_)) throw invalid_regex("invalid embedded option");
    }
    if (!take(")")) throw invalid_regex("invalid embedded option");
  }

  void translate_next() {
    if (flags_.expanded && !ascii::take_while(rest_, ascii::is_space).empty()) return;
    if (flags_.expanded && take("#")) return void(ascii::take_while(rest_, [](char c) { return c != '\n'; }));
    if (take("(?#")) return void(rest_.remove_prefix(std::min(rest_.find(')'), rest_.size() - 1) + 1));
    if (take("(")) return open_group();
    if (take(")")) return close_group();
    if (take("[[:<:]]")) return word_edge(true);
    if (take("[[:>:]]")) return word_edge(false);
    if (take("[")) return translate_bracket();
    if (take("\\")) return translate_escape(false);
    if (rest_.substr(0, 2).find_first_of("^$") == 0 && rest_.substr(0, 2).find_first_of("*+?") == 1)
      throw invalid_regex("quantifier operand invalid");
    if (const string_view quantifier = next_quantifier(); !quantifier.empty()) {
      has_lazy_quantifier_ |= length_of(quantifier) == MatchLength::Shortest;
      prefer(length_of(quantifier));
      out_ += quantifier;
      return rest_.remove_prefix(quantifier.size());
    }
    if (rest_[0] == '|') lengths_.back() = MatchLength::Longest;
    out_ += utf8::take_character(rest_);
  }

  // Empty if none follows.
  string_view next_quantifier() const {
    size_t size = rest_.substr(0, 1).find_first_of("*+?") == 0 ? 1 : 0;
    if (rest_.size() > 1 && rest_[0] == '{' && ascii::is_digit(rest_[1])) {
      check_bound();
      size = rest_.find('}') + 1;
    }
    if (size > 0 && rest_.substr(size).starts_with('?')) ++size;
    if (size > 0 && rest_.substr(size, 1).find_first_of("*+?") == 0) throw invalid_regex("quantifier operand invalid");
    return rest_.substr(0, size);
  }

  // A fixed count leaves the choice to its operand.
  static MatchLength length_of(string_view quantifier) {
    if (quantifier.empty() || (quantifier[0] == '{' && quantifier.find(',') == string_view::npos))
      return MatchLength::Any;
    return quantifier.size() > 1 && quantifier.back() == '?' ? MatchLength::Shortest : MatchLength::Longest;
  }

  // The first quantifier decides for its whole group, and the first group for the pattern.
  void prefer(MatchLength length) {
    if (lengths_.back() == MatchLength::Any) lengths_.back() = length;
  }

  bool is_looking_around() const { return std::ranges::count(open_groups_, look_around) > 0; }

  // Parentheses inside a look-around capture nothing.
  void open_group() {
    lengths_.push_back(MatchLength::Any);
    for (const string_view opener : {"?=", "?!", "?<=", "?<!"}) {
      if (!take(opener)) continue;
      needs_backtracking_ = true;
      open_groups_.push_back(look_around);
      out_.append("(").append(opener);
      return;
    }
    const bool captures = !take("?:") && !is_looking_around();
    if (rest_.substr(0, 1).find_first_of("*+?") == 0) throw invalid_regex("quantifier operand invalid");
    open_groups_.push_back(captures ? ++group_count_ : 0);
    out_ += captures ? "(" : "(?:";
  }

  void close_group() {
    if (open_groups_.empty()) throw invalid_regex("parentheses () not balanced");
    const MatchLength inside = open_groups_.back() == look_around ? MatchLength::Any : lengths_.back();
    open_groups_.pop_back();
    lengths_.pop_back();
    if (length_of(next_quantifier()) == MatchLength::Any) prefer(inside);
    out_ += ')';
  }

  // Several digits are an octal number unless there is such a group.
  bool take_back_reference(char first_digit) {
    string_view rest = rest_;
    const string_view more = ascii::take_while(rest, ascii::is_digit).substr(0, 4);
    const int group = std::stoi(first_digit + std::string(more));
    if (!more.empty() && group > group_count_) return false;
    if (group > group_count_ || std::ranges::count(open_groups_, group) > 0 || is_looking_around()) {
      throw invalid_regex("invalid backreference number");
    }
    rest_ = rest;
    needs_backtracking_ = true;
    out_ += fmt::format("\\g{{{}}}", group);
    return true;
  }

  void check_bound() const {
    string_view bound = rest_.substr(1);
    do {
      const string_view digits = ascii::take_while(bound, ascii::is_digit);
      if (digits.size() > 3 || (!digits.empty() && std::stoi(std::string(digits)) > max_repetitions))
        throw invalid_regex("invalid repetition count(s)");
    } while (ascii::take(bound, ','));
    if (!bound.starts_with('}')) throw invalid_regex("braces {} not balanced");
  }

  // RE2 only knows the edge of a word. That is the same if a word's character is next to it, on the right side.
  void word_edge(bool start) {
    const bool word_follows = !rest_.empty() && (ascii::is_alphanumeric(rest_[0]) || rest_.starts_with("\\w"));
    const bool word_precedes = ascii::is_alphanumeric(out_.back()) || out_.ends_with("_]+");
    const bool is_plain_edge = start ? word_follows : word_precedes;
    needs_backtracking_ |= !is_plain_edge;
    out_ += is_plain_edge ? "\\b" : start ? "\\b(?=\\w)" : "\\b(?<=\\w)";
  }

  void translate_bracket() {
    const bool negated = take("^");
    out_ += negated ? "[^" : "[";
    if (negated && !flags_.dot_matches_newline) out_ += rest_.starts_with('-') ? "\\n\\" : "\\n";
    if (take("]")) out_ += "\\]";
    while (!take("]")) {
      if (rest_.empty()) throw invalid_regex("brackets [] not balanced");
      if (take("[.") || take("[=")) {
        out_ += RE2::QuoteMeta(utf8::take_character(rest_));
        if (!take(".]") && !take("=]")) throw not_supported("a named collating element in a regular expression");
      } else if (take("[:")) {
        translate_class();
      } else if (take("\\")) {
        flags_.plain_escapes ? void(out_ += "\\\\") : translate_escape(true);
      } else {
        out_ += utf8::take_character(rest_);
      }
    }
    out_ += ']';
  }

  // RE2's own classes cover only ASCII.
  void translate_class() {
    const string_view name = ascii::take_while(rest_, ascii::is_letter);
    if (!take(":]")) throw invalid_regex("invalid character class");
    const std::pair<string_view, string_view> unicode_classes[] = {
        {"alpha", "\\pL"}, {"alnum", "\\pL\\d"}, {"word", "\\pL\\d_"}, {"upper", "\\p{Lu}"}, {"lower", "\\p{Ll}"}};
    const auto* found = std::ranges::find(unicode_classes, name, [](const auto& entry) { return entry.first; });
    out_ += found != std::end(unicode_classes) ? std::string(found->second) : fmt::format("[:{}:]", name);
  }

  void translate_escape(bool in_bracket) {
    const string_view character = utf8::take_character(rest_);
    if (character.empty()) throw invalid_regex("invalid escape \\ sequence");
    const char letter = character[0];
    if (!ascii::is_alphanumeric(letter) || flags_.plain_escapes) {
      out_ += RE2::QuoteMeta(character);
    } else if (letter == 'c' && !rest_.empty()) {
      out_ += fmt::format("\\x{{{:x}}}", utf8::take_character(rest_).back() & 0x1f);
    } else if (!in_bracket && (letter == 'm' || letter == 'M')) {
      word_edge(letter == 'm');
    } else if (letter == 'x' || letter == 'u' || letter == 'U') {
      size_t left = letter == 'u' ? 4 : 8;
      out_ += fmt::format("\\x{{{}}}",
                          ascii::take_while(rest_, [&](char c) { return left-- > 0 && ascii::hex_value(c) >= 0; }));
    } else if (in_bracket || letter < '1' || letter > '9' || !take_back_reference(letter)) {
      out_ += plain_escape(letter, in_bracket);
    }
  }

  static std::string plain_escape(char letter, bool in_bracket) {
    switch (letter) {
      case 'b':
        return "\\x08";
      case 'B':
        return "\\\\";
      case 'e':
        return "\\x1b";
      case 'y':
        return "\\b";
      case 'Y':
        return "\\B";
      case 'Z':
        return "\\z";
      case 'w':
        return in_bracket ? "\\pL\\d_" : "[\\pL\\d_]";
      case 'W':
        return in_bracket ? "\\W" : "[^\\pL\\d_]";
      case 's':
        return in_bracket ? "[:space:]" : "[[:space:]]";
      case 'S':
        return in_bracket ? "[:^space:]" : "[[:^space:]]";
      default:
        break;
    }
    if (string_view("afnrtvdDA01234567").find(letter) == string_view::npos)
      throw invalid_regex("invalid escape \\ sequence");
    return {'\\', letter};
  }

  string_view rest_;
  RegexFlags flags_;
  std::string out_;
  bool has_lazy_quantifier_ = false;
  bool needs_backtracking_ = false;
  static constexpr int look_around = -1;
  std::vector<int> open_groups_;                        // The number of each, or 0 if it has none.
  std::vector<MatchLength> lengths_{MatchLength::Any};  // Of the pattern and of each open group.
  int group_count_ = 0;
};

}  // namespace

RegexFlags RegexFlags::parse(string_view letters) {
  RegexFlags flags;
  while (!letters.empty()) {
    const string_view letter = utf8::take_character(letters);
    flags.global |= letter == "g";
    if (letter != "g" && !apply_option(letter[0], flags)) {
      throw SqlError(SqlState::InvalidParameterValue, "invalid regular expression option: \"{}\"", letter);
    }
  }
  return flags;
}

TranslatedRegex translate_regex(string_view pattern, RegexFlags flags) { return Translator(pattern, flags).result(); }

SqlError invalid_regex(string_view reason) {
  return {SqlState::InvalidRegularExpression, "invalid regular expression: {}", reason};
}

}  // namespace firn::sql

// Building text from values of any type: concat(), format() and the quoting functions.
#include "common/types/ascii.hpp"
#include "common/types/scalar_text.hpp"
#include "common/types/type_info.hpp"
#include "common/types/utf8.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/strings/quoting.hpp"
#include "sql/functions/variadic.hpp"

namespace firn::sql {
namespace {

using std::string_view;

// NULL is empty.
std::string text_form(const Argument& value, const FormatSettings& format) {
  std::string text;
  if (!value.is_null) append_text(value.type, value.datum, format, text);
  return text;
}

std::string cast_to_text(const AnyElement& value, const FormatSettings& format) {
  if (value.type == TypeId::Bool) return value.datum.low != 0 ? "true" : "false";
  const std::string text = text_form({value.datum, false, value.type}, format);
  return value.type == TypeId::Char ? std::string(ascii::without_padding(text)) : text;
}

std::string append_value(const FormatSettings& format, string_view text, AnyElement value) {
  return cast_to_text(value, format).insert(0, text);
}

std::string prepend_value(const FormatSettings& format, AnyElement value, string_view text) {
  return cast_to_text(value, format).append(text);
}

std::string concat_with(const FormatSettings& format, string_view separator, AnyArguments values) {
  std::string result;
  bool first = true;
  for (const Argument& value : values) {
    if (value.is_null) continue;
    if (!std::exchange(first, false)) result += separator;
    append_text(value.type, value.datum, format, result);
  }
  return result;
}

std::string concat(const FormatSettings& format, AnyArguments values) { return concat_with(format, "", values); }

std::string quote_value(const FormatSettings& format, AnyElement value) {
  return quote_literal(cast_to_text(value, format));
}
std::string quote_nullable(std::optional<string_view> text) { return text ? quote_literal(*text) : "NULL"; }

std::string quote_nullable_value(const FormatSettings& format, std::optional<AnyElement> value) {
  return value ? quote_value(format, *value) : "NULL";
}

// Expands %[position$][-][width]type.
class Formatter {
 public:
  Formatter(const FormatSettings& format, string_view pattern, AnyArguments values)
      : format_(format), rest_(pattern), values_(values) {}

  std::string run() {
    std::string result;
    while (true) {
      result += ascii::take_while(rest_, [](char c) { return c != '%'; });
      if (!ascii::take(rest_, '%')) return result;
      result += ascii::take(rest_, '%') ? "%" : expand_specifier();
      check_text_size(result.size());
    }
  }

 private:
  static SqlError invalid(string_view message) { return {SqlState::InvalidParameterValue, "{}", message}; }

  int64_t take_number() {
    const string_view digits = ascii::take_while(rest_, ascii::is_digit);
    return digits.empty() ? 0 : parse_integer(TypeId::Int4, digits);
  }

  // 0 if there is none.
  size_t take_position() {
    string_view ahead = rest_;
    if (ascii::take_while(ahead, ascii::is_digit).empty() || !ahead.starts_with('$')) return 0;
    const int64_t position = take_number();
    rest_.remove_prefix(1);
    if (position == 0) throw invalid("format specifies argument 0, but arguments are numbered from 1");
    return position;
  }

  const Argument& argument_at(size_t position) {
    last_position_ = position == 0 ? last_position_ + 1 : position;
    if (last_position_ > values_.size()) throw invalid("too few arguments for format()");
    return values_[last_position_ - 1];
  }

  int64_t take_width() {
    if (!ascii::take(rest_, '*')) return take_number();
    const Argument& width = argument_at(take_position());
    return width.is_null ? 0 : parse_integer(TypeId::Int4, text_form(width, format_));
  }

  std::string expand_specifier() {
    const size_t position = take_position();
    const bool has_minus = !ascii::take_while(rest_, [](char c) { return c == '-'; }).empty();
    const int64_t width = take_width();
    const string_view type = utf8::take_character(rest_);
    if (type.empty()) throw invalid("unterminated format() type specifier");
    if (type != "s" && type != "I" && type != "L")
      throw invalid(fmt::format("unrecognized format() type specifier \"{}\"", type));

    const Argument& value = argument_at(position);
    std::string text = text_form(value, format_);
    if (type == "L") text = value.is_null ? "NULL" : quote_literal(text);
    if (type == "I") {
      if (value.is_null)
        throw SqlError(SqlState::NullValueNotAllowed, "null values cannot be formatted as an SQL identifier");
      text = quote_identifier(text);
    }
    check_text_size(std::abs(width));
    const int64_t missing = std::max<int64_t>(std::abs(width) - static_cast<int64_t>(utf8::length(text)), 0);
    return text.insert(has_minus || width < 0 ? text.size() : 0, missing, ' ');
  }

  const FormatSettings& format_;
  string_view rest_;
  const AnyArguments values_;
  size_t last_position_ = 0;
};

std::string format_values(const FormatSettings& format, string_view pattern, AnyArguments values) {
  return Formatter(format, pattern, values).run();
}

std::string format_alone(const FormatSettings& format, string_view pattern) {
  return format_values(format, pattern, {});
}

}  // namespace

void add_composing_functions(Registry& registry) {
  // One pair of operators for each type, so that none competes with the concatenation of arrays.
  for (const TypeInfo& type : all_types()) {
    if (type.array == TypeId::Invalid || type.category == 'S') continue;
    const bool has_styles = type.category == 'D' || type.category == 'T';
    const Volatility volatility = has_styles ? Volatility::Stable : Volatility::Immutable;
    registry.add<append_value>("||")
        .intrinsic(Intrinsic::Concatenate)
        .taking({TypeId::Text, type.id})
        .volatility(volatility);
    registry.add<prepend_value>("||").taking({type.id, TypeId::Text}).volatility(volatility);
  }
  registry.add<append_value>("||").intrinsic(Intrinsic::Concatenate).taking({TypeId::Text, TypeId::AnyEnum});
  registry.add<prepend_value>("||").taking({TypeId::AnyEnum, TypeId::Text});
  add_variadic<concat>(registry, "concat");
  add_variadic<concat_with>(registry, "concat_ws");
  add_variadic<format_values, NullArray::IsEmpty>(registry, "format");
  registry.add<format_alone>("format");
  registry.add<quote_identifier>("quote_ident");
  registry.add<quote_literal>("quote_literal");
  registry.add<quote_value>("quote_literal");
  registry.add<quote_nullable>("quote_nullable");
  registry.add<quote_nullable_value>("quote_nullable");
}

}  // namespace firn::sql

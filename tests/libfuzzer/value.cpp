// The text and binary forms of every built-in type. What is accepted has to print, and to read back from its print.
#include "common/types/type_info.hpp"
#include "engine/settings/settings.hpp"
#include "tests/libfuzzer/target.hpp"

void firn::fuzzing::run(std::string_view input) {
  static const engine::Settings settings;
  const FormatSettings& format = settings.format();
  const TypeInfo& type = all_types()[choose(input, all_types().size())];
  const bool is_binary = choose(input, 2) == 1;
  if (type.category == 'P' || type.category == 'X') return;
  if (!is_binary) check_utf8(input);

  Arena arena;
  const Datum value = (is_binary ? parse_binary : parse_text)(type.id, input, format, arena);
  std::string text;
  std::string bytes;
  append_text(type.id, value, format, text);
  require(accepts([&] { check_utf8(text); }), "a value prints as UTF-8");
  require(accepts([&] { parse_text(type.id, text, format, arena); }), "a printed value reads back");
  append_binary(type.id, value, format, bytes);
  if (!type.ordered) return;
  require(compare(type.id, value, value) == 0, "a value equals itself");
  append_key(type.id, value, bytes);
}

#include "engine/settings/encodings.hpp"

#include <string>

#include "engine/settings/value_syntax.hpp"

namespace firn::engine {
namespace {

constexpr Encoding encodings[] = {
    {"UTF8", nullptr},
    {"SQL_ASCII", nullptr},
    {"LATIN1", "ISO-8859-1"},
    {"LATIN2", "ISO-8859-2"},
    {"LATIN3", "ISO-8859-3"},
    {"LATIN4", "ISO-8859-4"},
    {"LATIN5", "ISO-8859-9"},
    {"LATIN6", "ISO-8859-10"},
    {"LATIN7", "ISO-8859-13"},
    {"LATIN8", "ISO-8859-14"},
    {"LATIN9", "ISO-8859-15"},
    {"LATIN10", "ISO-8859-16"},
    {"ISO_8859_5", "ISO-8859-5"},
    {"ISO_8859_6", "ISO-8859-6"},
    {"ISO_8859_7", "ISO-8859-7"},
    {"ISO_8859_8", "ISO-8859-8"},
    {"KOI8R", "KOI8-R"},
    {"KOI8U", "KOI8-U"},
    {"WIN866", "CP866"},
    {"WIN874", "CP874"},
    {"WIN1250", "CP1250"},
    {"WIN1251", "CP1251"},
    {"WIN1252", "CP1252"},
    {"WIN1253", "CP1253"},
    {"WIN1254", "CP1254"},
    {"WIN1255", "CP1255"},
    {"WIN1256", "CP1256"},
    {"WIN1257", "CP1257"},
    {"WIN1258", "CP1258"},
    {"EUC_CN", "EUC-CN"},
    {"EUC_JP", "EUC-JP"},
    {"EUC_KR", "EUC-KR"},
    {"EUC_TW", "EUC-TW"},
    {"SJIS", "CP932"},
    {"BIG5", "BIG5"},
    {"GBK", "GBK"},
    {"GB18030", "GB18030"},
    {"UHC", "CP949"},
    {"MACROMAN", "MACINTOSH"},
    {"UTF16LE", "UTF-16LE", false},
    {"UTF16BE", "UTF-16BE", false},
    {"UTF32LE", "UTF-32LE", false},
    {"UTF32BE", "UTF-32BE", false},
};

std::string simplify(std::string_view name) {
  std::string simple = lower_case(name);
  std::erase_if(simple, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
  if (simple.starts_with("windows")) simple.replace(0, 7, "win");
  if (simple == "shiftjis") return "sjis";
  return simple == "unicode" ? "utf8" : simple;
}

}  // namespace

const Encoding* find_encoding(std::string_view name) {
  const std::string wanted = simplify(name);
  for (const Encoding& encoding : encodings) {
    if (wanted == simplify(encoding.name)) return &encoding;
    if (encoding.needs_conversion() && wanted == simplify(encoding.iconv_name)) return &encoding;
  }
  return nullptr;
}

}  // namespace firn::engine

#include "sql/binder/types/missing_features.hpp"

#include <algorithm>

#include "common/types/ascii.hpp"

namespace firn::sql::binding {
namespace {

struct MissingFeature {
  std::string_view name;
  std::string_view types;
  std::string_view calls;  // A word that ends in * stands for all that start like it.
};

constexpr MissingFeature missing_features[] = {
    {"full-text search", "tsquery tsvector",
     "@@ to_tsvector to_tsquery plainto_tsquery phraseto_tsquery websearch_to_tsquery json_to_tsvector "
     "jsonb_to_tsvector array_to_tsvector setweight ts_*"},
    {"jsonpath", "jsonpath", "@? jsonb_path_*"},
    {"a geometric type", "box circle line lseg path point polygon", ""},
    {"a range type",
     "daterange int4range int8range numrange tsrange tstzrange datemultirange int4multirange int8multirange "
     "nummultirange tsmultirange tstzmultirange anyrange anymultirange",
     "range_agg range_intersect_agg range_merge"},
    {"XML", "xml", "xpath xpath_exists xmlagg xmlcomment xml_* query_to_xml* table_to_xml*"},
    {"a large object", "", "loread lowrite lo_*"},
    {"the type macaddr, money or pg_lsn", "macaddr macaddr8 money pg_lsn", ""},
    {"converting UTF8 to ASCII", "", "to_ascii"},
};

bool lists(std::string_view words, std::string_view name) {
  while (!words.empty()) {
    const std::string_view word = ascii::take_while(words, [](char c) { return c != ' '; });
    if (word.ends_with('*') ? name.starts_with(word.substr(0, word.size() - 1)) : name == word) return true;
    ascii::take(words, ' ');
  }
  return false;
}

}  // namespace

bool is_missing_type(std::string_view name) {
  return std::ranges::any_of(missing_features,
                             [&](const MissingFeature& feature) { return lists(feature.types, name); });
}

std::string_view missing_feature_of(std::string_view name) {
  for (const MissingFeature& feature : missing_features) {
    if (lists(feature.types, name) || lists(feature.calls, name)) return feature.name;
  }
  return {};
}

}  // namespace firn::sql::binding

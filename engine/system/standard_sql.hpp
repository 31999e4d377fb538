// The views of information_schema repeat a few groups of columns, which their declarations abbreviate:
//
//   Among the columns   In the query                Stands for
//   NAME(prefix)        RELATION(c), TYPE(t)        catalog, schema and name; NO_NAME(prefix) if they are NULL
//                       PLACE(schema's oid)         catalog and schema
//   LENGTHS()           LENGTHS(type, modifier)     the length in characters and in bytes
//   DIGITS()            DIGITS(type, modifier)      precision, radix and scale
//   MOMENT()            MOMENT(type, modifier)      the precision of a time and the fields of an interval
//                       KIND(t)                     data_type
//                       YES(condition)              'YES' or 'NO'
//                       OWNED(role), SHOWN(c)       whether the user owns an object, or has any right to a relation
//
// c is a row of pg_class and t one of pg_type. The parentheses among the columns may hold =NULL.
#pragma once

#include <string>
#include <string_view>

#include "engine/system/definition.hpp"

namespace firn::engine::standard {

void add_view(SystemViews& views, std::string_view name, std::string_view columns, std::string query);

}  // namespace firn::engine::standard

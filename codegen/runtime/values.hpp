// What generated code calls for the work on single values that it does not do inline. A Datum travels as two words.
#pragma once

#include "codegen/runtime/frame.hpp"
#include "common/error.hpp"
#include "sql/plan/expr.hpp"

namespace firn::codegen {

struct CastSite : Site {
  sql::Cast cast;
  Type from;
  Type to;
};

// The constants of a long IN list.
struct SortedListSite : Site {
  TypeId type;
  std::vector<Datum> items;
  std::vector<sql::ExprPtr> owners;  // Of the bytes that the items point to.
};

struct PatternSite : Site {
  std::vector<std::string> literals;  // What stands between its percent signs.
};

struct ErrorSite : Site {
  Diagnostic diagnostic;
};

namespace runtime {

void call_function(Frame& frame, const sql::Function* function, const sql::Argument* arguments, uint32_t count,
                   Value* out);
// Both replace a non-NULL value.
void cast(Frame& frame, SiteId site, Value* value);
void fit(Frame& frame, TypeId type, int32_t modifier, bool is_explicit, Value* value);
void build_array(Frame& frame, TypeId element, const Value* elements, uint32_t count, Value* out);
// operands[0] with each element of the array operands[1]. Returns 0 for false, 1 for true and 2 for NULL.
int compare_with_array(TypeId type, Comparison comparison, bool all, const Value* operands) noexcept;
bool in_sorted_list(Frame& frame, SiteId site, int64_t low, int64_t high) noexcept;

// Of a text that is at least as long as the site's literal.
bool contains(Frame& frame, SiteId site, int64_t low, int64_t high) noexcept;
bool has_affix(Frame& frame, SiteId site, int64_t low, int64_t high, bool at_end) noexcept;

int compare_values(TypeId type, int64_t left_low, int64_t left_high, int64_t right_low, int64_t right_high) noexcept;
uint64_t hash_value(TypeId type, int64_t low, int64_t high) noexcept;
bool equal_bytes(const char* left, const char* right, uint32_t size) noexcept;
uint64_t hash_bytes(const char* bytes, uint32_t size) noexcept;

void fail(Frame& frame, SiteId site);

}  // namespace runtime
}  // namespace firn::codegen

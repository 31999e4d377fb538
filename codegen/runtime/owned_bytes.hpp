// Changes a routine's variable in place, if its bytes are the ones that the site owns. Otherwise it gets new bytes,
// which the site owns from then on. Each function takes the variable as the first argument, and leaves the result
// there.
#pragma once

#include "codegen/runtime/frame.hpp"
#include "sql/functions/function.hpp"

namespace firn::codegen::runtime {

void disown_bytes(Frame& frame, SiteId site);
void append_owned_text(Frame& frame, SiteId site, sql::Argument* arguments);
// `function` appends an element, or with a third argument assigns it to that subscript.
void put_owned_element(Frame& frame, SiteId site, const sql::Function* function, sql::Argument* arguments,
                       uint32_t count);

}  // namespace firn::codegen::runtime

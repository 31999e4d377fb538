// One or more runs side by side, as a page that needs no script and no other file.
#pragma once

#include <span>
#include <string>

#include "tools/chbench/report/html/saved_run.hpp"

namespace firn::chbench {

// As many as there are colours and shapes that stay apart.
inline constexpr size_t most_runs_on_a_page = 6;

std::string to_html(std::span<const SavedRun> runs);

}  // namespace firn::chbench

// ErrorResponse and NoticeResponse.
#pragma once

#include <string>
#include <string_view>

#include "common/error.hpp"
#include "server/encoding/wire_values.hpp"

namespace firn::server {

// In the client's encoding, or else with question marks for all that is not ASCII.
void append_readable(std::string_view text, WireValues* values, std::string& out);

// `query` is the text that the diagnostic's offset refers to, if it is known. Without `values` the message is UTF-8.
void write_diagnostic(const Diagnostic& diagnostic, std::string& out, std::string_view query = {},
                      WireValues* values = nullptr);

}  // namespace firn::server

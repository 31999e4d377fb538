#include "common/error.hpp"

#include <new>

namespace firn {

SqlError::SqlError(SqlState state, fmt::string_view message, fmt::format_args args, Formatted)
    : diagnostic_{.state = state, .message = fmt::vformat(message, args)} {}
SqlError::SqlError(const SqlError&) = default;
SqlError::SqlError(SqlError&&) noexcept = default;
SqlError::~SqlError() = default;

SqlError not_supported(std::string_view feature) {
  return {SqlState::FeatureNotSupported, "{} is not supported", feature};
}

std::string to_string(SqlState state) {
  std::string code;
  for (int shift = 32; shift >= 0; shift -= 8) code += static_cast<char>(static_cast<uint64_t>(state) >> shift);
  return code;
}

Diagnostic diagnose(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const SqlError& error) {
    return error.diagnostic();
  } catch (const std::bad_alloc&) {
    return {.state = SqlState::OutOfMemory, .message = "out of memory"};
  } catch (const std::exception& error) {
    return {.state = SqlState::InternalError, .message = error.what()};
  }
}

}  // namespace firn

// SqlError is every failure that a user can cause. Throwing one ends the statement; expected outcomes such as a missing
// key are return values instead.
#pragma once

#include <exception>
#include <string>
#include <utility>

#include <fmt/core.h>

#include "common/sql_state.hpp"

namespace firn {

enum class Severity : uint8_t { Debug, Log, Info, Notice, Warning, Error, Fatal };

// What a client is told, as an error or as a notice.
struct Diagnostic {
  Severity severity = Severity::Error;
  SqlState state = SqlState::InternalError;
  std::string message;
  std::string detail;
  std::string hint;
  std::string context;
  // What the error is about, for programs to read.
  std::string constraint;
  std::string schema;
  std::string table;
  std::string column;
  std::string data_type;
  int32_t offset = -1;  // In bytes from the start of the query text; -1 if there is no position.
};

// All the texts of a diagnostic, for those who treat them alike.
inline constexpr std::string Diagnostic::* diagnostic_texts[] = {
    &Diagnostic::message, &Diagnostic::detail, &Diagnostic::hint,   &Diagnostic::context,  &Diagnostic::constraint,
    &Diagnostic::schema,  &Diagnostic::table,  &Diagnostic::column, &Diagnostic::data_type};

class SqlError : public std::exception {
 public:
  explicit SqlError(Diagnostic diagnostic) : diagnostic_(std::move(diagnostic)) {}
  template <class... Args>
  SqlError(SqlState state, fmt::format_string<Args...> message, Args&&... args)
      : SqlError(state, fmt::string_view(message), fmt::format_args(fmt::make_format_args(args...)), Formatted{}) {}
  SqlError(const SqlError&);
  SqlError(SqlError&&) noexcept;
  ~SqlError() override;

  template <class... Args>
  SqlError&& detail(fmt::format_string<Args...> text, Args&&... args) && {
    diagnostic_.detail = fmt::vformat(text, fmt::make_format_args(args...));
    return std::move(*this);
  }
  template <class... Args>
  SqlError&& hint(fmt::format_string<Args...> text, Args&&... args) && {
    diagnostic_.hint = fmt::vformat(text, fmt::make_format_args(args...));
    return std::move(*this);
  }
  SqlError&& at(int32_t offset) && {
    diagnostic_.offset = offset;
    return std::move(*this);
  }

  SqlState state() const { return diagnostic_.state; }
  Diagnostic& diagnostic() { return diagnostic_; }
  const Diagnostic& diagnostic() const { return diagnostic_; }
  const char* what() const noexcept override { return diagnostic_.message.c_str(); }

 private:
  struct Formatted {};
  SqlError(SqlState state, fmt::string_view message, fmt::format_args args, Formatted);

  Diagnostic diagnostic_;
};

// "<feature> is not supported", with SQLSTATE 0A000.
SqlError not_supported(std::string_view feature);

// The five characters of a code.
std::string to_string(SqlState state);

// The diagnostic for any exception: std::bad_alloc is 53200, and what is no SqlError an internal error.
Diagnostic diagnose(const std::exception_ptr& failure);

}  // namespace firn

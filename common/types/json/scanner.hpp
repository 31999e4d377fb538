// Reads JSON text value by value, and throws 22P02 where it is not JSON.
#pragma once

#include <string>
#include <string_view>

#include "common/error.hpp"
#include "common/function_ref.hpp"

namespace firn::json {

// In the order in which jsonb sorts them.
enum class Kind : uint8_t { Null, String, Number, Boolean, Array, Object };

// Everything that walks a document recurses, so this bounds its use of the stack.
inline constexpr uint32_t max_depth = 1000;
void check_depth(uint32_t depth);

// As a JSON string, with quotes and escapes.
void append_string(std::string_view text, std::string& out);

class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  // Of the next value.
  Kind peek();
  // Checks the next value and returns its text.
  std::string_view skip_value();
  // The next value, a string, with its escapes resolved.
  std::string read_string();
  // The callbacks have to consume one value each time.
  void read_array(FunctionRef<void()> read_element);
  void read_object(FunctionRef<void(std::string_view quoted_key)> read_value);
  void expect_end();

 private:
  bool take(char c);
  void expect(char c);
  void read_list(char open, char close, FunctionRef<void()> read_item);
  void skip_number();
  // Without `out`, it only checks the form of the escapes.
  void scan_string(std::string* out);
  char32_t take_code_unit();
  char32_t take_code_point();
  SqlError error(std::string_view expected) const;

  std::string_view rest_;
  uint32_t depth_ = 0;
};

}  // namespace firn::json

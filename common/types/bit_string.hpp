// The values of bit and varbit are held as their text: a character for each bit. That takes eight times the room, and
// lets them share their order, their keys and most of their functions with strings.
#pragma once

#include <string>

#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn {

class BigEndianReader;

// Binary digits, with or without a `b` before them, or an `x` and hexadecimal ones.
std::string parse_bits(std::string_view text);
std::string read_binary_bits(BigEndianReader& in);
void append_binary_bits(std::string_view bits, std::string& out);
// The modifier of both types is the number of bits.
Datum fit_bits(Type type, const Datum& bits, bool explicit_cast, Arena& arena);

}  // namespace firn

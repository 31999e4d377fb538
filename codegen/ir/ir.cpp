#include "codegen/ir/ir.hpp"

#include <algorithm>
#include <string_view>

#include <fmt/core.h>

#include "common/bytes.hpp"

namespace firn::codegen::ir {
namespace {

struct OpcodeInfo {
  std::string_view name;
  std::string_view operands;
};

constexpr OpcodeInfo opcode_infos[] = {
#define FIRN_OPCODE_INFO(name, operands) {#name, operands},
    FIRN_OPCODES(FIRN_OPCODE_INFO)
#undef FIRN_OPCODE_INFO
};

template <class T>
void put_all(ByteWriter& out, const std::vector<T>& items) {
  out.put_string({reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)});
}

template <class T>
void get_all(ByteReader& in, std::vector<T>& items) {
  const std::string_view bytes = in.get_string();
  items.resize(bytes.size() / sizeof(T));
  std::ranges::copy(bytes, reinterpret_cast<char*>(items.data()));
}

std::string register_name(const Function& function, uint32_t index) {
  const auto constant = std::ranges::lower_bound(function.constants, index, {}, &ConstantRegister::index);
  if (constant != function.constants.end() && constant->index == index) return fmt::format("{}", constant->value);
  return fmt::format("r{}", index);
}

std::string print_instruction(const Function& function, const Instruction& instruction) {
  const OpcodeInfo& info = opcode_infos[static_cast<uint32_t>(instruction.opcode)];
  std::string text = info.operands[0] == 'd' ? fmt::format("r{} = ", instruction.d) : "";
  text += info.name;
  const uint32_t fields[] = {instruction.d, instruction.a, instruction.b, instruction.c};
  for (size_t i = 1; i < info.operands.size(); ++i) {
    const char kind = info.operands[i];
    if (kind == 'o') text += fmt::format(" +{}", fields[i]);
    if (kind == 't' || kind == 'f') text += fmt::format(" @{}", fields[i]);
    if (kind >= 'a' && kind <= 'c') text += " " + register_name(function, fields[i]);
  }
  if (instruction.opcode == Opcode::Call) {
    const NativeCall& call = function.calls[instruction.a];
    text += fmt::format(" {:#x}", call.target);
    for (size_t i = 0; i < call.argument_count; ++i) text += " " + register_name(function, call.arguments[i]);
  }
  return text;
}

}  // namespace

size_t Module::instruction_count() const {
  size_t count = 0;
  for (const Function& function : functions) count += function.code.size();
  return count;
}

std::string serialize(const Module& module) {
  std::string bytes;
  ByteWriter out(bytes);
  for (const Function& function : module.functions) {
    out.put(function.register_count);
    out.put(function.stack_bytes);
    put_all(out, function.constants);
    put_all(out, function.calls);
    put_all(out, function.code);
  }
  return bytes;
}

Module deserialize(std::string_view bytes) {
  Module module;
  for (ByteReader in(bytes); !in.at_end();) {
    Function& function = module.functions.emplace_back();
    function.register_count = in.get<uint32_t>();
    function.stack_bytes = in.get<uint32_t>();
    get_all(in, function.constants);
    get_all(in, function.calls);
    get_all(in, function.code);
  }
  return module;
}

std::vector<std::string> print(const Module& module) {
  std::vector<std::string> lines;
  for (size_t index = 0; index < module.functions.size(); ++index) {
    const Function& function = module.functions[index];
    lines.push_back(fmt::format("function {}:", index));
    for (size_t position = 0; position < function.code.size(); ++position) {
      lines.push_back(fmt::format("{:6}  {}", position, print_instruction(function, function.code[position])));
    }
  }
  return lines;
}

}  // namespace firn::codegen::ir

// The baseline compiler turns each IR instruction into a few of x86-64, in the process that runs them. It takes about a
// thousandth of LLVM's time, and its code bridges the wait for LLVM's at several times the VM's speed.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "codegen/ir/ir.hpp"

namespace firn::codegen {

class BaselineCode {
 public:
  // Null if a function needs too much stack, or the system gives no executable memory.
  static std::unique_ptr<BaselineCode> compile(const ir::Module& module);
  BaselineCode(std::span<char> mapping, std::vector<size_t> starts) : mapping_(mapping), starts_(std::move(starts)) {}
  BaselineCode(const BaselineCode&) = delete;
  ~BaselineCode();

  // As interpret().
  int64_t run(uint32_t function, int64_t first, int64_t second, uint64_t& branches) const;

 private:
  std::span<char> mapping_;
  std::vector<size_t> starts_;
};

}  // namespace firn::codegen

// The LLVM back end. LLVM runs only in one compiler process, forked by the constructor, which links
// machine code for this host into a region that the server and all its later children map at the same address. A table
// in shared memory maps a module's fingerprint to its code, so code that a snapshot asked for serves every other
// process, and an equal module is never compiled twice.
//
// Any thread of any of those processes may call any member. None takes a lock that a killed process could leave held.
// If the compiler dies, or the region or table is full, requests fail and the VM goes on. The compiler process ends
// with the server, however that ends, and keeps none of its files.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "codegen/ir/ir.hpp"

namespace firn::codegen {

using NativeFunction = int64_t (*)(int64_t, int64_t) noexcept;

class NativeCompiler {
 public:
  enum class Ticket : uint32_t {};

  // Call it while the process has one thread.
  NativeCompiler();
  ~NativeCompiler();

  // Finds the module by its fingerprint, or queues it. Does not wait for the compiler.
  Ticket request(const ir::Module& module);
  // One entry for each of the module's functions, valid as long as this object; null while pending and after a failure.
  // One load.
  const NativeFunction* poll(Ticket ticket) const noexcept;
  // Null after a failure. Calls `check_interrupts`, which may throw, every few milliseconds.
  const NativeFunction* wait(Ticket ticket, const std::function<void()>& check_interrupts) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace firn::codegen

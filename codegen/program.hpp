// A Program is a translated query or routine. Any number of threads may run it at once. It starts on the VM, moves
// to baseline code when it is warm, and asks for LLVM's when it is hot; a run switches over at its next morsel.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <vector>

#include "codegen/backend/native_code.hpp"
#include "codegen/runtime/frame.hpp"

namespace firn::sql {
struct Operator;
}

namespace firn::codegen {

class BaselineCode;

// Something that EXPLAIN ANALYZE counts.
struct Counter {
  enum class Kind : uint8_t { Rows, Chunks, SkippedChunks, ProbedOutRows, SpilledBytes };

  const sql::Operator* op;
  Kind kind;

  bool operator==(const Counter&) const = default;
};

class Program {
 public:
  struct Parts {
    ir::Module module;  // Function 0 is the entry; the others are parallel pipelines.
    std::vector<std::unique_ptr<Site>> sites;
    std::vector<Datum> constants;
    std::vector<std::shared_ptr<const std::string>> constant_bytes;
    std::vector<Type> result_types;
    std::vector<Counter> counted;  // If there are any, the first is SpilledBytes.
    bool hot_from_start = false;
  };

  explicit Program(Parts parts);
  ~Program();

  // Replaces the rows of `result`. Returns how many rows a modification changed, or else how many there are.
  // `counters` receives the value of each of Parts::counted.
  uint64_t run(Host& host, const Value* parameters, RowBuffer& result, std::vector<uint64_t>* counters = nullptr) const;
  // Runs one function, and throws what made it fail.
  void invoke(uint32_t function, Frame& frame, int64_t argument) const;

  // For a run in another process, whose records are lost.
  void note_scans() const;

  const Parts& parts() const { return parts_; }

 private:
  class Run;
  const NativeFunction* find_machine_code(Host& host) const;
  const BaselineCode* find_baseline_code(const Host& host) const;

  Parts parts_;
  uint64_t warm_branches_;
  uint64_t hot_branches_;
  mutable std::atomic<uint64_t> branches_ = 0;
  mutable std::atomic<bool> has_run_ = false;
  mutable std::atomic<bool> baseline_claimed_ = false;
  mutable std::atomic<const BaselineCode*> baseline_ = nullptr;  // Owned.
  mutable std::atomic<int64_t> ticket_ = -1;
  mutable std::atomic<const NativeFunction*> native_ = nullptr;

  // Frames between runs. Threads are spread over the slots so that they rarely share one.
  struct alignas(64) IdleFrame {
    std::atomic<Frame*> frame = nullptr;
  };
  mutable std::array<IdleFrame, 8> idle_frames_;
};

}  // namespace firn::codegen

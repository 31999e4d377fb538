// A Frame is one worker's state in one run of a program, and the first argument of all generated code. Code names what
// it works on by the number of a Site; the frame keeps that site's SiteState. So the code itself points to nothing.
#pragma once

#include <exception>
#include <memory>
#include <vector>

#include "common/function_ref.hpp"
#include "common/types/row_buffer.hpp"

namespace firn::sql {
class Environment;
}

namespace firn::storage {
class Table;
}

namespace firn::codegen {

class Host;
class Program;

enum class SiteId : uint32_t {};

// The fixed description of one operator or call in a program.
struct Site {
  virtual ~Site() = default;
  bool shared = true;     // All workers use the state of the first frame. Otherwise each has its own.
  bool parallel = false;  // Several workers feed or read the shared state.
};

// Made at first use, and kept for the next run so that short programs do not allocate.
struct SiteState {
  virtual ~SiteState() = default;
  // The run is over: give back whatever is large.
  virtual void release() {}
};

// The part of a frame that generated code reads and writes itself.
struct FrameHeader {
  const Datum* constants = nullptr;
  const Value* parameters = nullptr;
  uint64_t* counters = nullptr;
  int64_t until_poll = 0;  // Loops count this down, and check for interrupts at zero.
};

struct Frame : FrameHeader {
  Frame(const Program& program, uint32_t worker);

  template <class T>
  const T& site(SiteId id) const {
    return static_cast<const T&>(*sites[static_cast<uint32_t>(id)]);
  }

  // T names its kind of site as T::Description and is constructed from one.
  template <class T>
  T& state(SiteId id) {
    const auto& description = site<typename T::Description>(id);
    std::unique_ptr<SiteState>& slot = (description.shared ? first : this)->states[static_cast<uint32_t>(id)];
    if (!slot) slot = std::make_unique<T>(description);
    return static_cast<T&>(*slot);
  }

  // Which of a site's per-worker parts is this frame's, and how many there are.
  uint32_t part(const Site& site) const { return site.parallel ? worker : 0; }
  uint32_t part_count(const Site& site) const;
  void check_interrupts() const;

  // The column that was last read on demand. The next round of a loop is likely to want it too.
  struct LateRead {
    const storage::Table* table = nullptr;
    ColumnPosition column = 0;
  };

  const Program& program;
  LateRead late_read;
  const std::unique_ptr<Site>* sites;
  Host* host = nullptr;
  sql::Environment* environment = nullptr;
  Frame* first = this;
  uint32_t worker;
  RowBuffer* result = nullptr;
  uint64_t row_count = 0;
  std::exception_ptr failure;  // Why the code returned a status other than zero.
  // The bytes of computed values. They stay until the run ends, so operators keep pointers instead of copies.
  Arena arena{Arena::Source::Scratch};
  std::vector<std::unique_ptr<SiteState>> states;
  std::vector<uint64_t> counter_values;
  std::vector<std::unique_ptr<Frame>> others;        // Of the first frame: those of workers 1 and up.
  RowBuffer own_result{{}, Arena::Source::Scratch};  // Of the other frames.
};

// Returns when `work` has been done for each morsel, with the frame of whichever worker took it.
void run_on_workers(Frame& frame, uint32_t morsel_count, FunctionRef<void(Frame&, uint32_t morsel)> work);

namespace runtime {

void poll(Frame& frame);
void emit_row(Frame& frame, const Value* row);
void set_row_count(Frame& frame, uint64_t count) noexcept;
// Runs function(frame, morsel) for each morsel, on all workers.
void run_pipeline(Frame& frame, uint32_t function, uint32_t morsel_count);

}  // namespace runtime
}  // namespace firn::codegen

#include "codegen/program.hpp"

#include <bit>
#include <utility>

#include "codegen/backend/baseline.hpp"
#include "codegen/backend/vm.hpp"
#include "codegen/host.hpp"
#include "codegen/runtime/table_reads.hpp"

namespace firn::codegen {
namespace {

// The VM takes about 12 ns from one branch to the next, and LLVM about 8 ms plus 20 µs for each instruction. Compiling
// happens on the side, so it is asked for when the VM has spent about a tenth of that.
constexpr uint64_t hot_base_branches = 60'000;
constexpr uint64_t hot_branches_per_instruction = 150;
// The baseline compiler takes about 30 µs for its system calls and 0.1 µs for each instruction, while the run waits.
constexpr uint64_t warm_base_branches = 3'000;
constexpr uint64_t warm_branches_per_instruction = 10;
// Beyond this LLVM would take many seconds, and keep every other program waiting.
constexpr size_t most_compiled_instructions = 100'000;

size_t thread_number() {
  static std::atomic<size_t> threads = 0;
  thread_local const size_t number = threads++;
  return number;
}

}  // namespace

// Borrows a frame for one run.
class Program::Run {
 public:
  explicit Run(const Program& program)
      : is_first_(!program.has_run_.load(std::memory_order_relaxed)),
        slot_(program.idle_frames_[thread_number() % program.idle_frames_.size()].frame),
        frame_(slot_.exchange(nullptr, std::memory_order_acquire)) {
    if (!frame_) frame_ = std::make_unique<Frame>(program, 0);
    if (is_first_) program.has_run_.store(true, std::memory_order_relaxed);
  }
  ~Run() {
    // Many programs never run again. The next one can have their buffers while those are still in the cache.
    if (is_first_) return;
    for (const auto& state : frame_->states) {
      if (state) state->release();
    }
    frame_->others.clear();
    frame_->arena.reset();
    frame_.reset(slot_.exchange(frame_.release(), std::memory_order_acq_rel));
  }
  Frame& frame() { return *frame_; }

 private:
  bool is_first_;
  std::atomic<Frame*>& slot_;
  std::unique_ptr<Frame> frame_;
};

Program::Program(Parts parts)
    : parts_(std::move(parts)),
      warm_branches_(warm_base_branches + warm_branches_per_instruction * parts_.module.instruction_count()),
      hot_branches_(hot_base_branches + hot_branches_per_instruction * parts_.module.instruction_count()) {
  if (parts_.hot_from_start) warm_branches_ = hot_branches_ = 0;
  if (parts_.module.instruction_count() > most_compiled_instructions) hot_branches_ = UINT64_MAX;
}

Program::~Program() {
  delete baseline_.load();
  for (IdleFrame& idle : idle_frames_) delete idle.frame.load();
}

uint64_t Program::run(Host& host, const Value* parameters, RowBuffer& result, std::vector<uint64_t>* counters) const {
  constexpr uint64_t unset = UINT64_MAX;
  Run run(*this);
  Frame& frame = run.frame();
  result.reset(parts_.result_types);
  frame.host = &host;
  frame.environment = &host.environment();
  frame.parameters = parameters;
  frame.result = &result;
  frame.row_count = unset;
  invoke(0, frame, 0);
  if (counters != nullptr) {
    *counters = frame.counter_values;
    for (const auto& other : frame.others) {
      for (size_t i = 0; i < counters->size(); ++i) (*counters)[i] += other->counter_values[i];
    }
  }
  return frame.row_count == unset ? result.total_size() : frame.row_count;
}

void Program::invoke(uint32_t function, Frame& frame, int64_t argument) const {
  const auto address = std::bit_cast<int64_t>(static_cast<FrameHeader*>(&frame));
  // The first frame's pipelines run inside its entry function.
  const bool counts_spills = !parts_.counted.empty() && (function == 0 || frame.worker != 0);
  if (counts_spills) frame.counters[0] -= scratch::spilled_bytes_of_thread();
  int64_t status = 0;
  if (const NativeFunction* native = find_machine_code(*frame.host)) {
    status = native[function](address, argument);
  } else {
    uint64_t branches = 0;
    const BaselineCode* baseline = find_baseline_code(*frame.host);
    status = baseline != nullptr ? baseline->run(function, address, argument, branches)
                                 : interpret(parts_.module.functions[function], address, argument, branches);
    branches_.fetch_add(branches, std::memory_order_relaxed);
  }
  if (counts_spills) frame.counters[0] += scratch::spilled_bytes_of_thread();
  if (status != 0) std::rethrow_exception(std::exchange(frame.failure, nullptr));
}

void Program::note_scans() const {
  for (const auto& site : parts_.sites) {
    if (const auto* scan = dynamic_cast<const ScanSite*>(site.get())) note_scan(*scan);
  }
}

// One thread compiles, and the others go on with the VM meanwhile.
const BaselineCode* Program::find_baseline_code(const Host& host) const {
  if (host.backend == Backend::Vm) return nullptr;
  const bool is_due = host.backend == Backend::Baseline || branches_.load(std::memory_order_relaxed) >= warm_branches_;
  if (is_due && !baseline_claimed_.load(std::memory_order_relaxed) && !baseline_claimed_.exchange(true)) {
    baseline_.store(BaselineCode::compile(parts_.module).release(), std::memory_order_release);
  }
  return baseline_.load(std::memory_order_acquire);
}

const NativeFunction* Program::find_machine_code(Host& host) const {
  if (host.backend == Backend::Vm || host.backend == Backend::Baseline || hot_branches_ == UINT64_MAX) return nullptr;
  const NativeFunction* native = native_.load(std::memory_order_acquire);
  if (native != nullptr) return native;

  const bool forced = host.backend == Backend::Native;
  if (ticket_.load(std::memory_order_relaxed) < 0) {
    if (!forced && branches_.load(std::memory_order_relaxed) < hot_branches_) return nullptr;
    ticket_.store(raw(host.compiler->request(parts_.module)), std::memory_order_relaxed);
  }
  const auto ticket = static_cast<NativeCompiler::Ticket>(ticket_.load(std::memory_order_relaxed));
  native = forced ? host.compiler->wait(ticket, [&] { host.environment().check_interrupts(); })
                  : host.compiler->poll(ticket);
  if (native != nullptr) native_.store(native, std::memory_order_release);
  return native;
}

}  // namespace firn::codegen

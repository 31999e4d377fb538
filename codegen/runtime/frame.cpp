#include "codegen/runtime/frame.hpp"

#include "codegen/host.hpp"
#include "codegen/program.hpp"

namespace firn::codegen {

Frame::Frame(const Program& program, uint32_t worker)
    : program(program),
      sites(program.parts().sites.data()),
      worker(worker),
      states(program.parts().sites.size()),
      counter_values(program.parts().counted.size()) {
  constants = program.parts().constants.data();
  counters = counter_values.data();
}

uint32_t Frame::part_count(const Site& site) const { return site.parallel ? host->worker_count : 1; }

void Frame::check_interrupts() const { environment->check_interrupts(); }

namespace {

void add_worker_frames(Frame& frame) {
  for (auto worker = static_cast<uint32_t>(frame.others.size() + 1); worker < frame.host->worker_count; ++worker) {
    Frame& other = *frame.others.emplace_back(std::make_unique<Frame>(frame.program, worker));
    other.parameters = frame.parameters;
    other.host = frame.host;
    other.environment = frame.environment;
    other.first = &frame;
    other.own_result.reset(frame.result->types());
    other.own_result.set_overflow(frame.result->overflow());
    other.result = &other.own_result;
  }
}

}  // namespace

void run_on_workers(Frame& frame, uint32_t morsel_count, FunctionRef<void(Frame&, uint32_t)> work) {
  if (morsel_count > 1) add_worker_frames(frame);
  frame.host->run_parallel(morsel_count, [&](uint32_t worker, uint32_t morsel) {
    work(worker == 0 ? frame : *frame.others[worker - 1], morsel);
  });
}

namespace runtime {

void poll(Frame& frame) {
  constexpr int64_t rounds_between_polls = 2048;
  frame.until_poll = rounds_between_polls;
  frame.check_interrupts();
}

void emit_row(Frame& frame, const Value* row) { frame.result->append(row); }

void set_row_count(Frame& frame, uint64_t count) noexcept { frame.row_count = count; }

void run_pipeline(Frame& frame, uint32_t function, uint32_t morsel_count) {
  run_on_workers(frame, morsel_count,
                 [&](Frame& own, uint32_t morsel) { frame.program.invoke(function, own, morsel); });
  for (const auto& other : frame.others) frame.result->splice(other->own_result);
}

}  // namespace runtime
}  // namespace firn::codegen

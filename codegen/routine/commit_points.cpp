#include "codegen/routine/commit_points.hpp"

#include "codegen/runtime/routines.hpp"

namespace firn::codegen {

CommitPoints::CommitPoints(Emitter& e, std::vector<SqlVar>& variables)
    : e_(e),
      variables_(variables),
      points_passed_(e.b(), 0),
      failed_(e.b().new_label()),
      exit_(std::exchange(e.failure_label(), failed_)) {
  for (const SqlVar& variable : variables) saved_.emplace_back(e.b(), variable.get().type);
}

void CommitPoints::end_transaction(bool commit, bool chain) {
  Builder& b = e_.b();
  for (SqlVar& variable : variables_) {
    const SqlValue value = variable.get();
    if (physical_of(value.type) != Physical::Varlen) continue;
    const ValueArray slot(b, std::span(&value, 1));
    e_.call<&runtime::keep_bytes>(slot.address());
    variable.set(load_value(b, slot.address(), 0, value.type));
  }
  e_.call<&runtime::end_transaction>(commit, chain);
  for (size_t i = 0; i < saved_.size(); ++i) saved_[i].set(variables_[i].get());
  points_passed_.set(static_cast<int64_t>(points_.size() + 1));
  b.place(points_.emplace_back(b.new_label()));
}

void CommitPoints::finish() {
  Builder& b = e_.b();
  b.leave(0);
  b.place(failed_);
  e_.failure_label() = exit_;
  b.when(points_.empty() ? 0 : points_passed_.peek(), [&] {
    b.jump_unless(e_.call<&runtime::recover>(), exit_);
    for (size_t i = 0; i < saved_.size(); ++i) variables_[i].set(saved_[i].get());
    for (size_t i = 0; i < points_.size(); ++i)
      b.jump_if(points_passed_.peek() == static_cast<int64_t>(i + 1), points_[i]);
  });
  b.jump(exit_);
}

}  // namespace firn::codegen

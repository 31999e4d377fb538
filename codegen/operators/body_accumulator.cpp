#include "codegen/operators/body_accumulator.hpp"

#include "codegen/expr/expression.hpp"
#include "codegen/runtime/accumulators.hpp"

namespace firn::codegen {
namespace {

class BodyAccumulator final : public Accumulator {
 public:
  BodyAccumulator(Emitter& e, const sql::AggregateTerm& term, TupleLayout& layout)
      : e_(e),
        type_(e.type(term.column)),
        collects_(term.function->running == nullptr || term.distinct || !term.order.empty()),
        offset_(layout.add_bytes(collects_ ? sizeof(void*) : term.function->running->state_bytes)),
        values_(term.arguments) {
    auto [id, site] = e.add_site<AggregateSite>();
    site_ = id;
    site.function = term.function;
    site.distinct = term.distinct;
    std::vector<OrderKey> order;
    for (const sql::AggregateTerm::Order& each : term.order) {
      order.push_back(OrderKey::of(values_.size(), each.expr->type, each.descending, each.nulls_first));
      values_.push_back(each.expr);
    }
    for (size_t i = 0; i < term.arguments.size(); ++i) {
      site.types.push_back(term.arguments[i]->type.id);
      if (term.distinct) order.push_back(OrderKey::of(i, term.arguments[i]->type));
    }
    site.row_width = static_cast<uint32_t>(values_.size());
    site.order = SortKeys(std::move(order));
  }

  bool keeps_rows() const override { return collects_; }

  void initialize(Word group) const override {
    if (collects_) return e_.b().store(group, offset_, 0);
    e_.call<&runtime::running_start>(site_, group + offset_);
  }

  void update(Word group) const override {
    const ValueArray row(e_.b(), evaluate_all(e_, values_));
    if (collects_) {
      e_.call<&runtime::collect_add>(group + offset_, row.address(), values_.size());
    } else {
      e_.call<&runtime::running_add>(site_, group + offset_, row.address());
    }
  }

  void merge(Word group, Word other) const override {
    if (collects_) {
      e_.call<&runtime::collect_merge>(group + offset_, e_.b().load(other, offset_));
    } else {
      e_.call<&runtime::running_merge>(site_, group + offset_, other + offset_);
    }
  }

  SqlValue result(Word group) const override {
    const ValueArray out(e_.b(), 1);
    if (collects_) {
      e_.call<&runtime::collect_finish>(site_, e_.b().load(group, offset_), out.address());
    } else {
      e_.call<&runtime::running_finish>(site_, group + offset_, out.address());
    }
    return load_value(e_.b(), out.address(), 0, type_);
  }

 private:
  Emitter& e_;
  Type type_;
  bool collects_;
  uint32_t offset_;  // Of the list of rows, or of the state.
  std::vector<sql::ExprPtr> values_;
  SiteId site_{};
};

}  // namespace

std::unique_ptr<Accumulator> make_body_accumulator(Emitter& e, const sql::AggregateTerm& term, TupleLayout& layout) {
  return std::make_unique<BodyAccumulator>(e, term, layout);
}

}  // namespace firn::codegen

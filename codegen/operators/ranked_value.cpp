#include "codegen/operators/ranked_value.hpp"

#include "codegen/expr/comparison.hpp"
#include "codegen/expr/expression.hpp"
#include "sql/functions/aggregates/partial.hpp"

namespace firn::codegen {
namespace {

// Keeps the best values in order, with NULL in the places that none has reached.
class RankedValue final : public Accumulator {
 public:
  RankedValue(Emitter& e, const sql::AggregateTerm& term, TupleLayout& layout)
      : e_(e),
        argument_(*term.arguments.front()),
        better_(term.function == &sql::ranked_value(true) ? Comparison::Greater : Comparison::Less) {
    const int64_t rank = term.arguments.back()->as<sql::Constant>()->value.datum.low;
    for (int64_t place = 0; place <= rank; ++place) places_.push_back(layout.add(argument_.type, true));
  }

  void initialize(Word group) const override {
    for (const Field& place : places_) place.store(e_.b(), group, SqlValue::null(argument_.type));
  }
  void update(Word group) const override { offer(group, evaluate(e_, argument_)); }
  void merge(Word group, Word other) const override {
    for (const Field& place : places_) offer(group, place.load(e_.b(), other));
  }
  SqlValue result(Word group) const override { return places_.back().load(e_.b(), group); }

 private:
  // Nearly every value fails at the last place, which takes one comparison.
  void offer(Word group, SqlValue value) const {
    Builder& b = e_.b();
    b.block([&](Label done) {
      b.jump_unless(!std::exchange(value.is_null, 0), done);
      for (size_t place = places_.size(); place-- > 0;) {
        const SqlValue holder = places_[place].load(b, group);
        b.jump_unless(holder.is_null | emit_comparison(e_, better_, value, holder).is_true(), done);
        if (place + 1 < places_.size()) places_[place + 1].store(b, group, holder);
        places_[place].store(b, group, value);
      }
    });
  }

  Emitter& e_;
  const sql::Expr& argument_;
  Comparison better_;
  std::vector<Field> places_;
};

}  // namespace

std::unique_ptr<Accumulator> make_ranked_value(Emitter& e, const sql::AggregateTerm& term, TupleLayout& layout) {
  if (term.function != &sql::ranked_value(false) && term.function != &sql::ranked_value(true)) return nullptr;
  return std::make_unique<RankedValue>(e, term, layout);
}

}  // namespace firn::codegen

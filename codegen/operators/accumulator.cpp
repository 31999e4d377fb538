#include "codegen/operators/accumulator.hpp"

#include "codegen/expr/arithmetic.hpp"
#include "codegen/expr/comparison.hpp"
#include "codegen/expr/expression.hpp"
#include "codegen/operators/body_accumulator.hpp"
#include "codegen/operators/ranked_value.hpp"
#include "codegen/runtime/accumulators.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::codegen {
namespace {

using sql::Intrinsic;

// Billions of values with so few digits cannot add up to 62 bits.
constexpr int32_t unchecked_sum_digits = 9;

void add_to(Builder& b, Word group, uint32_t offset, Word amount) {
  b.store(group, offset, b.load(group, offset) + amount);
}

SqlValue apply_operator(Emitter& e, std::string_view symbol, const SqlValue& left, const SqlValue& right) {
  const SqlValue operands[] = {left, right};
  return emit_call(e, builtin_operator(symbol, left.type.id), operands, {left.type.id});
}

SqlValue integer_as_numeric(Word value) { return {{TypeId::Numeric}, small_numeric::header(0), value, 0, 0}; }

class TermAccumulator : public Accumulator {
 protected:
  TermAccumulator(Emitter& e, const sql::AggregateTerm& term) : e_(e), term_(term) {}

  void with_argument(FunctionRef<void(const SqlValue&)> body) const {
    SqlValue value = evaluate(e_, *term_.arguments.front());
    e_.b().when(!std::exchange(value.is_null, 0), [&] { body(value); });
  }

  Emitter& e_;
  const sql::AggregateTerm& term_;
};

class Count final : public TermAccumulator {
 public:
  Count(Emitter& e, const sql::AggregateTerm& term, GroupLayout& layout)
      : TermAccumulator(e, term), count_(layout.count(term)) {}

  void initialize(Word group) const override {
    if (count_.is_own) e_.b().store(group, count_.offset, 0);
  }
  void update(Word group) const override {
    const Word amount = term_.arguments.empty() ? 1 : !evaluate(e_, *term_.arguments.front()).is_null;
    if (count_.is_own) add_to(e_.b(), group, count_.offset, amount);
  }
  void merge(Word group, Word other) const override {
    if (count_.is_own) add_to(e_.b(), group, count_.offset, e_.b().load(other, count_.offset));
  }
  SqlValue result(Word group) const override {
    return SqlValue::integer(TypeId::Int8, e_.b().load(group, count_.offset));
  }

 private:
  GroupLayout::Slot count_;
};

// sum and avg. Subclasses keep the total.
class Sum : public TermAccumulator {
 public:
  void initialize(Word group) const final {
    if (owns_count()) e_.b().store(group, count_->offset, 0);
    if (owns_total_) clear(group);
  }
  void update(Word group) const final {
    if (!owns_total_ && !owns_count()) return;
    with_argument([&](const SqlValue& value) {
      if (owns_total_) add(group, value);
      if (owns_count()) add_to(e_.b(), group, count_->offset, 1);
    });
  }
  void merge(Word group, Word other) const final {
    if (owns_total_) add(group, total(other));
    if (owns_count()) add_to(e_.b(), group, count_->offset, e_.b().load(other, count_->offset));
  }
  SqlValue result(Word group) const final {
    const Word count = count_ ? e_.b().load(group, count_->offset) : 1;
    SqlValue sum = total(group);
    if (sum.type.id != term_.function->result) sum = integer_as_numeric(sum.low);
    sum.is_null = count == 0;
    if (term_.function->intrinsic == Intrinsic::Sum) return sum;
    const bool is_float = sum.type.id == TypeId::Float8;
    return apply_operator(e_, "/", sum,
                          is_float ? SqlValue{sum.type, e_.b().int_to_float(count)} : integer_as_numeric(count));
  }

 protected:
  Sum(Emitter& e, const sql::AggregateTerm& term, GroupLayout& layout, GroupLayout::Slot total)
      : TermAccumulator(e, term), total_(total.offset), owns_total_(total.is_own) {
    if (term.function->intrinsic != Intrinsic::Sum || !layout.always_has_value(term)) count_ = layout.count(term);
  }

  Type argument_type() const { return term_.arguments.front()->type; }
  virtual void clear(Word group) const = 0;
  virtual void add(Word group, const SqlValue& value) const = 0;
  virtual SqlValue total(Word group) const = 0;

  uint32_t total_;

 private:
  bool owns_count() const { return count_ && count_->is_own; }

  bool owns_total_;
  std::optional<GroupLayout::Slot> count_;
};

// Of small integers, or of the coefficients of numerics with one scale and few digits. A NaN takes the place of the
// total, which later values cannot bring back into the range of finite sums.
class WordSum final : public Sum {
 public:
  WordSum(Emitter& e, const sql::AggregateTerm& term, GroupLayout& layout)
      : Sum(e, term, layout, layout.total(term, 8)) {}

 private:
  void clear(Word group) const override { e_.b().store(group, total_, 0); }
  void add(Word group, const SqlValue& value) const override {
    Builder& b = e_.b();
    if (is_integer(argument_type().id)) return add_to(b, group, total_, value.low);
    b.rarely(value.high == small_numeric::nan.high, [&] { b.store(group, total_, 0); });
    add_to(b, group, total_, value.high);
  }
  SqlValue total(Word group) const override {
    const Word word = e_.b().load(group, total_);
    if (is_integer(argument_type().id)) return SqlValue::integer(TypeId::Int8, word);
    constexpr int64_t beyond_finite = int64_t{1} << 62;
    const Word is_nan = (word + beyond_finite) < 0;
    const int32_t scale = argument_type().scale();
    return {{TypeId::Numeric},
            select(is_nan, small_numeric::nan.low, small_numeric::header(scale)),
            select(is_nan, small_numeric::nan.high, word),
            0,
            scale};
  }
};

class FloatSum final : public Sum {
 public:
  FloatSum(Emitter& e, const sql::AggregateTerm& term, GroupLayout& layout)
      : Sum(e, term, layout, {layout.tuple().add_bytes(8), true}) {}

 private:
  // A sum starts from its first value, which adding to -0 leaves as it is; an average starts from 0.
  void clear(Word group) const override {
    e_.b().store(group, total_, Datum::of_double(term_.function->intrinsic == Intrinsic::Sum ? -0.0 : 0.0).low);
  }
  void add(Word group, const SqlValue& value) const override {
    e_.b().store(group, total_, apply_operator(e_, "+", total(group), value).low);
  }
  SqlValue total(Word group) const override { return {{TypeId::Float8}, e_.b().load(group, total_)}; }
};

class GeneralSum final : public Sum {
 public:
  GeneralSum(Emitter& e, const sql::AggregateTerm& term, GroupLayout& layout)
      : Sum(e, term, layout, layout.total(term, sizeof(NumericSum))) {}

 private:
  Field quick() const {
    return {{TypeId::Numeric}, false, total_ + static_cast<uint32_t>(offsetof(NumericSum, quick))};
  }
  Field rest() const { return {{TypeId::Numeric}, false, total_ + static_cast<uint32_t>(offsetof(NumericSum, rest))}; }

  void clear(Word group) const override {
    quick().store(e_.b(), group, integer_as_numeric(0));
    rest().store(e_.b(), group, integer_as_numeric(0));
  }

  void add(Word group, const SqlValue& argument) const override {
    Builder& b = e_.b();
    const SqlValue value = is_integer(argument.type.id) ? integer_as_numeric(argument.low) : argument;
    const SqlValue sum = quick().load(b, group);
    b.block([&](Label done) {
      // The zero of `CASE ... ELSE 0` has another scale, but adds nothing.
      const Word is_plain_zero = value.scale ? 0 : (value.low == small_numeric::header(0)) & (value.high == 0);
      const Word unsuited = (sum.low != value.low) & (!is_plain_zero);
      b.rarely(unsuited | apply(ir::Opcode::AddOverflows, sum.high, value.high), [&] {
        const Word is_first = (sum.low == small_numeric::header(0)) & (sum.high == 0) & is_small_numeric(value);
        b.when(
            is_first, [&] { quick().store(b, group, value); },
            [&] { e_.call<&runtime::sum_add>(group + total_, value.low, value.high); });
        b.jump(done);
      });
      b.store(group, quick().offset() + offsetof(Datum, high), sum.high + value.high);
    });
  }

  SqlValue total(Word group) const override {
    const SqlValue others = rest().load(e_.b(), group);
    const SqlValue sum = quick().load(e_.b(), group);
    const Word has_others = (others.low != small_numeric::header(0)) | (others.high != 0);
    SqlValue whole = with_fallback(e_, {sum, has_others}, [&] { return apply_operator(e_, "+", sum, others); });
    if (physical_of(argument_type()) == Physical::Decimal) whole.scale = argument_type().scale();
    return whole;
  }
};

class Extreme final : public TermAccumulator {
 public:
  Extreme(Emitter& e, const sql::AggregateTerm& term, TupleLayout& layout)
      : TermAccumulator(e, term), best_(layout.add(term.arguments.front()->type, true)) {}

  void initialize(Word group) const override {
    best_.store(e_.b(), group, SqlValue::null(term_.arguments.front()->type));
  }
  void update(Word group) const override {
    with_argument([&](const SqlValue& value) { offer(group, value); });
  }
  void merge(Word group, Word other) const override { offer(group, result(other)); }
  SqlValue result(Word group) const override { return best_.load(e_.b(), group); }

 private:
  void offer(Word group, const SqlValue& value) const {
    const SqlValue best = result(group);
    const Comparison better = term_.function->intrinsic == Intrinsic::Minimum ? Comparison::Less : Comparison::Greater;
    e_.b().when(best.is_null | emit_comparison(e_, better, value, best).is_true(),
                [&] { best_.store(e_.b(), group, value); });
  }

  Field best_;
};

std::unique_ptr<Accumulator> make_sum(Emitter& e, const sql::AggregateTerm& term, GroupLayout& layout) {
  const Type type = term.arguments.front()->type;
  const bool few_digits = physical_of(type) == Physical::Decimal && type.precision() <= unchecked_sum_digits;
  if (type.id == TypeId::Int2 || type.id == TypeId::Int4 || few_digits)
    return std::make_unique<WordSum>(e, term, layout);
  if (term.function->result == TypeId::Numeric) return std::make_unique<GeneralSum>(e, term, layout);
  if (term.function->result == TypeId::Float8) return std::make_unique<FloatSum>(e, term, layout);
  return make_body_accumulator(e, term, layout.tuple());
}

}  // namespace

bool GroupLayout::takes_every_row(const sql::AggregateTerm& term) const {
  return !term.filter && (term.arguments.empty() || sql::is_never_null(*term.arguments.front(), never_null_));
}

GroupLayout::Slot GroupLayout::share(Slots& slots, const sql::AggregateTerm& term, const sql::Expr* argument,
                                     uint32_t size_bytes) {
  if (term.filter || (argument != nullptr && sql::is_volatile(*argument))) return {tuple_.add_bytes(size_bytes), true};
  for (const auto& [other, offset] : slots) {
    if (other == argument || (other != nullptr && argument != nullptr && sql::equal(*other, *argument)))
      return {offset, false};
  }
  return {slots.emplace_back(argument, tuple_.add_bytes(size_bytes)).second, true};
}

GroupLayout::Slot GroupLayout::count(const sql::AggregateTerm& term) {
  return share(counts_, term, term.arguments.empty() || takes_every_row(term) ? nullptr : term.arguments[0].get(), 8);
}

GroupLayout::Slot GroupLayout::total(const sql::AggregateTerm& term, uint32_t size_bytes) {
  return share(totals_, term, term.arguments.front().get(), size_bytes);
}

std::unique_ptr<Accumulator> Accumulator::make(Emitter& e, const sql::AggregateTerm& term, GroupLayout& layout) {
  if (std::unique_ptr<Accumulator> ranked = make_ranked_value(e, term, layout.tuple())) return ranked;
  switch (term.distinct || !term.order.empty() ? Intrinsic::None : term.function->intrinsic) {
    case Intrinsic::CountRows:
    case Intrinsic::Count:
      return std::make_unique<Count>(e, term, layout);
    case Intrinsic::Sum:
    case Intrinsic::Average:
      return make_sum(e, term, layout);
    case Intrinsic::Minimum:
    case Intrinsic::Maximum:
      return std::make_unique<Extreme>(e, term, layout.tuple());
    default:
      return make_body_accumulator(e, term, layout.tuple());
  }
}

}  // namespace firn::codegen

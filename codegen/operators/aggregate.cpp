// Hash aggregation: each worker groups its own rows, the workers' groups are merged, and the merged groups are yielded.
#include <algorithm>

#include "codegen/expr/comparison.hpp"
#include "codegen/operators/accumulator.hpp"
#include "codegen/operators/buffer.hpp"
#include "codegen/operators/staging.hpp"
#include "codegen/runtime/group_table.hpp"

namespace firn::codegen {
namespace {

class Aggregation {
 public:
  Aggregation(Emitter& e, const sql::Operator& op, const sql::Aggregate& node, const Sink& sink)
      : e_(e),
        input_(*op.inputs[0]),
        node_(node),
        sink_(sink),
        parallel_(e.may_parallelize()),
        expected_groups_(std::min(op.estimated_rows, 1e9)) {
    lay_out();
    auto [id, site] = e.add_site<GroupSite>(parallel_);
    site_ = id;
    site.tuple_bytes = layout_.size_bytes();
    site.expected_groups = static_cast<uint64_t>(expected_groups_);
    constexpr double rows_worth_sharing = 50'000;
    if (input_.estimated_rows > rows_worth_sharing &&
        std::ranges::any_of(terms_, [](const Term& term) { return term.accumulator->keeps_rows(); }))
      site.groups_per_morsel = 1;
  }

  void emit() {
    e_.call<&runtime::groups_open>(site_);
    if (node_.keys.empty()) {
      fill_one_group();
    } else {
      fill_groups();
    }
    const Word morsels_to_merge = e_.call<&runtime::groups_seal>(site_);
    if (parallel_) e_.for_morsels(morsels_to_merge, true, [&](Word morsel, Word) { merge(morsel); });
    e_.for_morsels(e_.call<&runtime::groups_morsel_count>(site_), sink_.parallel && !node_.keys.empty(),
                   [&](Word first, Word end) {
                     e_.b().count(first, end, 1,
                                  [&](Word morsel) { for_each_group(morsel, [&](Word group) { yield(group); }); });
                   });
  }

 private:
  struct Term {
    const sql::AggregateTerm& plan;
    std::unique_ptr<Accumulator> accumulator;
  };

  void lay_out() {
    const sql::ColumnSet never_null = sql::never_null_columns(input_);
    for (const sql::ColumnId id : node_.keys) {
      keys_.push_back(layout_.add(e_.type(id), !never_null.contains(id)));
      methods_.push_back(hash_method(e_.type(id), e_.type(id)));
      layout_.alias(id, keys_.back());
    }
    const sql::ColumnSet carried = sql::ColumnSet(node_.carried) & sink_.required;
    layout_.add_columns(e_, carried, never_null);
    inputs_ = carried;
    GroupLayout running_values(layout_, never_null, node_.keys.empty());
    for (const sql::AggregateTerm& term : node_.terms) {
      if (!sink_.required.contains(term.column)) continue;
      terms_.push_back({term, Accumulator::make(e_, term, running_values)});
      inputs_ |= needs(term.filter);
      for (const sql::ExprPtr& argument : term.arguments) inputs_ |= needs(argument);
      for (const sql::AggregateTerm::Order& order : term.order) inputs_ |= needs(order.expr);
    }
  }

  Word new_group(Word hash) const {
    const Word group = e_.call<&runtime::groups_insert>(site_, hash);
    for (const Term& term : terms_) term.accumulator->initialize(group);
    return group;
  }

  void update(Word group) const {
    for (const Term& term : terms_) {
      e_.b().block([&](Label skip) {
        if (term.plan.filter) jump_unless_true(e_, *term.plan.filter, skip);
        term.accumulator->update(group);
      });
    }
  }

  Word bucket_address(Word directory, Word hash) const {
    Builder& b = e_.b();
    return b.load(directory, offsetof(DirectoryView, buckets)) +
           (hash >> b.load(directory, offsetof(DirectoryView, shift))) * 8;
  }

  // Follows a bucket's chain. If the group is not there, `missing` supplies the result.
  Word find(Word bucket, Word hash, std::span<const SqlValue> keys, FunctionRef<Word()> missing) const {
    Builder& b = e_.b();
    const Var group(b, b.load(bucket));
    b.loop([&](Label found) {
      b.when(group.peek() == 0, [&] {
        group.set(missing());
        b.jump(found);
      });
      b.block([&](Label differs) {
        const bool costly_keys = keys.size() != 1 || methods_.front() != HashMethod::Integer;
        if (costly_keys) b.jump_unless(b.load(group.peek(), offsetof(GroupHeader, hash)) == hash, differs);
        for (size_t i = 0; i < keys.size(); ++i)
          b.jump_unless(emit_not_distinct(e_, keys_[i].load(b, group.peek()), keys[i]), differs);
        b.jump(found);
      });
      group.set(b.load(group.peek(), offsetof(GroupHeader, next)));
    });
    return group.peek();
  }

  // The group exists even if no row comes.
  void fill_one_group() {
    PerFunction<Word> group(e_, [&] {
      return find(bucket_address(e_.call<&runtime::groups_directory>(site_), 0), 0, {}, [&] { return new_group(0); });
    });
    produce(e_, input_, {inputs_ | sql::ColumnSet(node_.keys), parallel_, [&] { update(group.get()); }});
  }

  void fill_groups() {
    PerFunction<Word> directory(e_, [&] { return e_.call<&runtime::groups_directory>(site_); });
    const auto bucket = [&](Word hash) { return bucket_address(directory.get(), hash); };
    const auto add_row = [&](const HashedKeys& row) {
      update(find(bucket(row.hash), row.hash, row.keys, [&] {
        const Word group = new_group(row.hash);
        for (size_t i = 0; i < keys_.size(); ++i) keys_[i].store(e_.b(), group, row.keys[i]);
        layout_.store_columns(e_, group);
        return group;
      }));
    };
    const Staging staging(e_, input_, inputs_, expected_groups_);
    const auto consume = [&] {
      HashedKeys row{column_values(e_, node_.keys)};
      for (size_t i = 0; i < row.keys.size(); ++i) row.keys[i].type = e_.type(node_.keys[i]);
      row.hash = emit_hash(e_, row.keys, methods_);
      staging.pass(row, bucket, add_row);
    };
    produce(e_, input_, {inputs_ | sql::ColumnSet(node_.keys), parallel_, consume});
  }

  void for_each_group(Word morsel, FunctionRef<void(Word)> body) const {
    const Word spans = e_.call<&runtime::groups_morsel>(site_, morsel);
    for_each_tuple(e_, e_.b().load(spans, offsetof(SpanList, begin)), e_.b().load(spans, offsetof(SpanList, end)),
                   layout_.size_bytes(), body);
  }

  void merge(Word morsel) const {
    Builder& b = e_.b();
    const Word directory = e_.call<&runtime::groups_start_merge>(site_, morsel);
    for_each_group(morsel, [&](Word group) {
      std::vector<SqlValue> keys;
      for (const Field& key : keys_) keys.push_back(key.load(b, group));
      const Word hash = b.load(group, offsetof(GroupHeader, hash));
      const Word bucket = bucket_address(directory, hash);
      const Word first = find(bucket, hash, keys, [&] {
        b.store(group, offsetof(GroupHeader, next), b.load(bucket));
        b.store(bucket, 0, group);
        return group;
      });
      b.when(first != group, [&] {
        for (const Term& term : terms_) term.accumulator->merge(first, group);
        b.store(group, offsetof(GroupHeader, next), GroupHeader::merged_away);
      });
    });
  }

  void yield(Word group) const {
    e_.b().when(parallel_ ? e_.b().load(group, offsetof(GroupHeader, next)) != GroupHeader::merged_away : 1, [&] {
      layout_.bind_columns(e_, group);
      for (const Term& term : terms_) e_.bind(term.plan.column, term.accumulator->result(group));
      sink_.consume();
    });
  }

  Emitter& e_;
  const sql::Operator& input_;
  const sql::Aggregate& node_;
  const Sink& sink_;
  bool parallel_;
  double expected_groups_;
  TupleLayout layout_{sizeof(GroupHeader)};
  std::vector<Field> keys_;
  std::vector<HashMethod> methods_;
  std::vector<Term> terms_;
  sql::ColumnSet inputs_;  // What is read of a row besides its keys.
  SiteId site_{};
};

}  // namespace

void produce(Emitter& e, const sql::Operator& op, const sql::Aggregate& node, const Sink& sink) {
  Aggregation(e, op, node, sink).emit();
}

}  // namespace firn::codegen

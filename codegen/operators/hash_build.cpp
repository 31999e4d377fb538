#include "codegen/operators/hash_build.hpp"

#include "codegen/operators/buffer.hpp"
#include "codegen/operators/join_filter.hpp"
#include "codegen/runtime/join_table.hpp"

namespace firn::codegen {

HashBuild::HashBuild(Emitter& e, const sql::Operator& op, const sql::ColumnSet& required, bool marks)
    : e_(e), op_(op), join_(*op.as<sql::Join>()), marks_(marks) {
  const sql::Operator& input = *op.inputs[join_.method == sql::Join::Method::HashLeft ? 0 : 1];
  const sql::ColumnSet stored = required & sql::output_columns(input);
  lay_out(input, stored);

  auto [id, site] = e.add_site<JoinSite>(e.may_parallelize());
  site_ = id;
  site.tuple_bytes = layout_.size_bytes();
  fill(input, stored, site.parallel);
  std::vector<PassedKey> passed;
  for (const Key& key : keys_) {
    if (!key.nulls_equal) passed.push_back({&key.probe, key.field});
  }
  pass_keys_to_scans(e, op, passed, id, site);
  view_.emplace(e, [this] {
    const Word view = e_.call<&runtime::join_view>(site_);
    return View{view, e_.b().load(view, offsetof(DirectoryView, buckets)),
                e_.b().load(view, offsetof(DirectoryView, shift))};
  });
}

void HashBuild::lay_out(const sql::Operator& input, const sql::ColumnSet& required) {
  const bool builds_left = join_.method == sql::Join::Method::HashLeft;
  const sql::ColumnSet never_null = sql::never_null_columns(input);
  for (const sql::Join::Key& key : join_.keys) {
    const sql::Expr& build = builds_left ? *key.left : *key.right;
    const bool nullable = (key.nulls_equal || marks_) && !sql::is_never_null(build, never_null);
    keys_.push_back({build, builds_left ? *key.right : *key.left, key.nulls_equal, layout_.add(build.type, nullable)});
    methods_.push_back(hash_method(key.left->type, key.right->type));
    const auto* column = build.as<sql::ColumnRef>();
    if (column != nullptr && required.contains(column->id)) layout_.alias(column->id, keys_.back().field);
  }
  if (marks_) mark_offset_ = layout_.add({TypeId::Bool}, false).offset();
  layout_.add_columns(e_, required, never_null);
}

void HashBuild::fill(const sql::Operator& input, const sql::ColumnSet& required, bool parallel) {
  e_.call<&runtime::join_open>(site_);
  TupleAppender appender(e_, site_, layout_.size_bytes());
  const auto consume = [&] {
    Builder& b = e_.b();
    std::vector<SqlValue> values;
    for (const Key& key : keys_) values.push_back(evaluate(e_, key.build));
    if (join_.null_aware) b.rarely(values.front().is_null, [&] { e_.call<&runtime::join_note_null_key>(site_); });
    b.block([&](Label skip) {
      if (!marks_) skip_null_keys(values, skip);
      const Word hash = emit_hash(e_, values, methods_);
      const Word tuple = appender.append();
      b.store(tuple, 0, hash);
      for (size_t i = 0; i < keys_.size(); ++i) keys_[i].field.store(b, tuple, values[i]);
      if (marks_) b.store(tuple, mark_offset_, 0, 1);
      layout_.store_columns(e_, tuple);
    });
  };
  sql::ColumnSet needed = required;
  for (const Key& key : keys_) needed |= sql::used_columns(key.build);
  produce(e_, input, {needed, parallel, consume});
  e_.call<&runtime::join_build>(site_);
}

void HashBuild::skip_null_keys(std::span<const SqlValue> keys, Label target) const {
  for (size_t i = 0; i < keys.size(); ++i) {
    if (!keys_[i].nulls_equal) e_.b().jump_if(keys[i].is_null, target);
  }
}

Word HashBuild::bucket_address(Word hash) {
  const View view = view_->get();
  return view.buckets + (hash >> view.shift) * sizeof(uint64_t);
}

void HashBuild::probe(const sql::ColumnSet& required, bool parallel, Staging::Consume body) {
  const size_t side = join_.method == sql::Join::Method::HashLeft ? 1 : 0;
  const Staging staging(e_, *op_.inputs[side], required, op_.inputs[1 - side]->estimated_rows);
  const auto consume = [&] {
    HashedKeys row;
    for (const Key& key : keys_) row.keys.push_back(evaluate(e_, key.probe));
    row.hash = emit_hash(e_, row.keys, methods_);
    staging.pass(row, [&](Word hash) { return bucket_address(hash); }, body);
  };
  sql::ColumnSet needed = required;
  for (const Key& key : keys_) needed |= sql::used_columns(key.probe);
  produce(e_, *op_.inputs[side], {needed, parallel, consume});
}

void HashBuild::for_each_match(const HashedKeys& row, FunctionRef<void(Word)> body) {
  Builder& b = e_.b();
  b.block([&](Label done) {
    skip_null_keys(row.keys, done);
    std::vector<SqlValue> probe = row.keys;
    for (size_t i = 0; i < probe.size(); ++i) {
      if (!keys_[i].nulls_equal) probe[i].is_null = 0;
    }
    const Word hash = row.hash;
    const Word bucket = b.load(bucket_address(hash));
    b.jump_unless((bucket >> (((hash >> join_tag::hash_shift) & 15) + join_tag::first_bit)) & 1, done);
    const Var entry(b, bucket & join_tag::address_mask);
    b.loop([&](Label) {
      const Word tuple = entry.get();
      b.block([&](Label next) {
        for (size_t i = 0; i < keys_.size(); ++i)
          b.jump_unless(emit_not_distinct(e_, keys_[i].field.load(b, tuple), probe[i]), next);
        layout_.bind_columns(e_, tuple);
        body(tuple);
      });
      entry.set(b.load(tuple));
      b.jump_unless(entry.peek(), done);
      e_.poll();
    });
  });
}

void HashBuild::for_each_tuple(bool marked, const Sink& sink) const {
  codegen::for_each_tuple(e_, site_, layout_.size_bytes(), sink.parallel, [&](Word tuple) {
    e_.b().when(e_.b().load(tuple, mark_offset_, 1) == marked, [&] {
      layout_.bind_columns(e_, tuple);
      sink.consume();
    });
  });
}

Word HashBuild::is_empty() { return !(e_.b().load(view_->get().address, offsetof(JoinView, size)) | saw_null_key()); }

Word HashBuild::saw_null_key() { return e_.b().load(view_->get().address, offsetof(JoinView, saw_null_key)); }

}  // namespace firn::codegen

#include "codegen/operators/hash_build.hpp"

#include "codegen/operators/buffer.hpp"
#include "codegen/operators/scan_filters.hpp"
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
  std::vector<PassedKey> passed;
  for (size_t i = 0; i < keys_.size(); ++i) {
    if (methods_[i] != HashMethod::Integer) continue;
    const Key& key = keys_[i];
    if (!key.nulls_equal) passed.push_back({&key.build, &key.probe, static_cast<uint32_t>(site.integer_keys.size())});
    site.integer_keys.push_back({key.field.offset(), key.field.value_bytes()});
  }
  site.has_weights = has_weights_ =
      !keys_.empty() && passed.size() == keys_.size() && keys_.size() <= most_weighted_keys;
  fill(input, stored, site.parallel);
  pass_keys_to_scans(e, op, passed, id, site);
  view_.emplace(e, [this] { return load_view(); });
}

HashBuild::View HashBuild::load_view() const {
  Builder& b = e_.b();
  const Word address = e_.call<&runtime::join_view>(site_);
  View view{address, b.load(address, offsetof(DirectoryView, buckets)),
            b.load(address, offsetof(DirectoryView, shift))};
  if (!has_weights_) return view;
  view.hash_base = b.load(address, offsetof(JoinView, hash_base));
  for (size_t i = 0; i < keys_.size(); ++i)
    view.weights.push_back(b.load(address, offsetof(JoinView, weights) + i * 8));
  return view;
}

Word HashBuild::hash_of(std::span<const SqlValue> keys) {
  if (!has_weights_) return emit_hash(e_, keys, methods_);
  const View view = view_->get();
  Word hash = view.hash_base;
  for (size_t i = 0; i < keys.size(); ++i) hash = hash + keys[i].low * view.weights[i];
  return hash;
}

// `keys` are as a tuple holds them, since even the arbitrary word of a NULL has to be within the bounds.
void HashBuild::widen_bounds(Word bounds, std::span<const SqlValue> keys) const {
  Builder& b = e_.b();
  size_t offset = 0;
  for (size_t i = 0; i < keys.size(); ++i) {
    if (methods_[i] != HashMethod::Integer) continue;
    const Word key = keys[i].low;
    const Word minimum = b.load(bounds, offset + offsetof(KeyBounds, minimum));
    const Word maximum = b.load(bounds, offset + offsetof(KeyBounds, maximum));
    b.store(bounds, offset + offsetof(KeyBounds, minimum), select(key < minimum, key, minimum));
    b.store(bounds, offset + offsetof(KeyBounds, maximum), select(key > maximum, key, maximum));
    offset += sizeof(KeyBounds);
  }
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
  PerFunction<Word> bounds(e_, [&] { return e_.call<&runtime::join_bounds>(site_); });
  const auto consume = [&] {
    Builder& b = e_.b();
    std::vector<SqlValue> values;
    for (const Key& key : keys_) values.push_back(evaluate(e_, key.build));
    if (join_.null_aware) b.rarely(values.front().is_null, [&] { e_.call<&runtime::join_note_null_key>(site_); });
    b.block([&](Label skip) {
      if (!marks_) skip_null_keys(values, skip);
      const Word hash = has_weights_ ? 0 : emit_hash(e_, values, methods_);
      const Word tuple = appender.append();
      b.store(tuple, 0, hash);
      for (size_t i = 0; i < keys_.size(); ++i) {
        keys_[i].field.store(b, tuple, values[i]);
        values[i] = keys_[i].field.load(b, tuple);
      }
      widen_bounds(bounds.get(), values);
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
    row.hash = hash_of(row.keys);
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

#include "codegen/operators/staging.hpp"

#include "codegen/emit/tuple_layout.hpp"
#include "codegen/runtime/join_table.hpp"

namespace firn::codegen {
namespace {

// A smaller table stays in the second-level cache, where the copying would cost more than it saves.
constexpr double fewest_table_rows = 25'000;
// Enough to cover a miss; the batch and its tuples still fit the first-level cache.
constexpr uint32_t batch_rows = 64;

}  // namespace

Staging::Staging(Emitter& e, const sql::Operator& input, const sql::ColumnSet& required, double table_rows)
    : e_(e), pays_(e.may_parallelize() && table_rows >= fewest_table_rows), owner_function_(e.function_number()) {
  if (!pays_) return;
  columns_ = required & sql::output_columns(input);
  never_null_ = sql::never_null_columns(input);
}

void Staging::pass(const HashedKeys& row, BucketAddress bucket_address, Consume consume) const {
  if (!pays_ || e_.function_number() == owner_function_) return consume(row);

  TupleLayout layout(sizeof(uint64_t));
  std::vector<Field> keys;
  for (const SqlValue& key : row.keys) keys.push_back(layout.add(key.type, !key.is_null.is(0)));
  layout.add_columns(e_, columns_, never_null_);
  const uint32_t row_bytes = layout.size_bytes();

  Builder& b = e_.b();
  const Var end(b);
  Word batch;
  b.in_prologue([&] { end.set(batch = b.lasting_stack_space(size_t{batch_rows} * row_bytes)); });
  b.prefetch(bucket_address(row.hash));
  b.store(end.peek(), 0, row.hash);
  for (size_t i = 0; i < keys.size(); ++i) keys[i].store(b, end.peek(), row.keys[i]);
  layout.store_columns(e_, end.peek());
  end.set(end.peek() + row_bytes);

  b.when(end.peek() == batch + int64_t{batch_rows} * row_bytes, [&] {
    e_.also_at_end_of_morsel([&] {
      b.count(batch, end.peek(), row_bytes,
              [&](Word staged) { b.prefetch(b.load(bucket_address(b.load(staged))) & join_tag::address_mask); });
      b.count(batch, end.peek(), row_bytes, [&](Word staged) {
        HashedKeys delayed{{}, b.load(staged)};
        for (const Field& key : keys) delayed.keys.push_back(key.load(b, staged));
        layout.bind_columns(e_, staged);
        consume(delayed);
      });
      end.set(batch);
    });
  });
}

}  // namespace firn::codegen

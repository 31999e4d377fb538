// Table::statistics(): a random sample, and distinct values estimated from it and from the blocks' sketches.
#include <algorithm>
#include <numeric>
#include <random>

#include "common/types/type_info.hpp"
#include "storage/index/index.hpp"
#include "storage/transaction/read_access.hpp"

namespace firn::storage {
namespace {

constexpr uint64_t sample_rows = 1024;
// How many slots are read under one hold of the token.
constexpr size_t batch_slots = 64;
// Bounds the work for a table whose slots are nearly all vacant.
constexpr uint64_t most_drawn_slots = 64 * sample_rows;

// Draws `count` different numbers below `limit`, or about that many, in ascending order.
std::vector<uint64_t> draw(uint64_t count, uint64_t limit, std::mt19937_64& random) {
  std::vector<uint64_t> numbers(std::min(count, limit));
  if (count >= limit) {
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
  }
  for (uint64_t& number : numbers) number = random() % limit;
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  return numbers;
}

class Sampler {
 public:
  Sampler(const Table& table, const Reader& reader)
      : table_(table), reader_(reader), columns_(table.schema().columns.size()), sketches_(columns_.size()) {
    std::iota(columns_.begin(), columns_.end(), 0);
    result_.rows = static_cast<double>(table.approximate_rows());
    result_.sample.reset(table.schema().columns);
  }

  // False if it had to give up on the token.
  bool add(const Fragment& fragment) {
    std::vector<uint64_t> chunk_ends;  // In slots, counted over all chunks.
    if (!with_token(fragment, [&] { survey(fragment, chunk_ends); })) return false;
    const uint64_t slots = chunk_ends.empty() ? 0 : chunk_ends.back();
    const uint64_t share = slots * sample_rows / std::max<uint64_t>(1, static_cast<uint64_t>(result_.rows)) + 1;
    const std::vector<uint64_t> drawn = draw(std::min(share, most_drawn_slots), slots, random_);
    for (size_t first = 0; first < drawn.size(); first += batch_slots) {
      const auto batch = std::span(drawn).subspan(first, std::min(batch_slots, drawn.size() - first));
      if (!with_token(fragment, [&] { read(fragment, chunk_ends, batch); })) return false;
    }
    return true;
  }

  TableStatistics finish() {
    for (const ColumnPosition column : columns_) result_.distinct_values.push_back(distinct_values(column));
    return std::move(result_);
  }

 private:
  template <class Work>
  bool with_token(const Fragment& fragment, Work work) const {
    const TokenSet& tokens = ReadAccess::tokens_of(reader_);
    if (reader_.mode == Reader::Mode::Forked || tokens.holds(fragment.domain())) {
      work();
      return true;
    }
    Token& token = fragment.domain().token;
    if (!token.acquire(Token::Mode::Shared, tokens.held().empty() ? Token::forever : Token::brief_wait)) return false;
    const TokenHold hold(token, Token::Mode::Shared);
    work();
    return true;
  }

  void survey(const Fragment& fragment, std::vector<uint64_t>& chunk_ends) {
    for (uint32_t number = 0; number < fragment.chunk_count(); ++number) {
      const Chunk* chunk = fragment.chunk(number);
      chunk_ends.push_back((number == 0 ? 0 : chunk_ends.back()) + (chunk == nullptr ? 0 : chunk->size()));
      if (chunk == nullptr) continue;
      for (const ColumnPosition column : columns_) {
        if (!chunk->is_frozen(column) || chunk->size() == 0) continue;
        sketches_[column].values.merge(chunk->frozen_column(column)->sketch());
        sketches_[column].rows += chunk->size();
      }
    }
  }

  void read(const Fragment& fragment, std::span<const uint64_t> chunk_ends, std::span<const uint64_t> positions) {
    const View view{.own = ReadAccess::view_of(reader_).own};
    std::vector<Value> row(columns_.size());
    for (const uint64_t position : positions) {
      const auto number = static_cast<uint32_t>(std::ranges::upper_bound(chunk_ends, position) - chunk_ends.begin());
      const auto slot = static_cast<uint32_t>(position - (number == 0 ? 0 : chunk_ends[number - 1]));
      const Chunk* chunk = fragment.chunk(number);
      if (chunk != nullptr && chunk->read_visible(slot, view, columns_, row.data())) result_.sample.append(row.data());
    }
  }

  double distinct_values(ColumnPosition column) const {
    const double estimate = estimate_from_sample(column);
    const Sketch& sketch = sketches_[column];
    if (result_.rows <= sample_rows || sketch.rows == 0) return estimate;
    const double frozen = sketch.values.estimate();
    if (sketch.rows < result_.rows / 2) return std::min(result_.rows, std::max(estimate, frozen));
    // The other rows bring new values about as often as the frozen ones did.
    return std::min(result_.rows, frozen + std::max(0.0, result_.rows - sketch.rows) * frozen / sketch.rows);
  }

  // Haas and Stokes's Duj1, which goes by the values that the sample holds just once.
  double estimate_from_sample(ColumnPosition column) const {
    const ColumnLayout& layout = table_.layout().columns[column];
    const bool integral = is_integral(layout.physical);
    const bool hashable = type_info(layout.type.id).ordered;
    std::vector<int64_t> values;
    for (const Value* row : result_.sample.rows()) {
      if (row[column].is_null) continue;
      const Datum datum = row[column].datum;
      values.push_back(integral || !hashable ? datum.low : static_cast<int64_t>(hash(layout.type.id, datum)));
    }
    if (values.empty()) return 0;
    std::ranges::sort(values);
    double distinct = 0;
    double singles = 0;
    for (auto run = values.begin(); run != values.end(); ++distinct) {
      const auto end = std::upper_bound(run, values.end(), *run);
      singles += end - run == 1 ? 1 : 0;
      run = end;
    }
    const auto sampled = static_cast<double>(values.size());
    const double fraction = std::min(1.0, static_cast<double>(result_.sample.size()) / std::max(1.0, result_.rows));
    const double estimate = sampled * distinct / (sampled - singles + singles * fraction);
    const double span = static_cast<double>(values.back()) - static_cast<double>(values.front()) + 1;
    return integral ? std::min(estimate, std::max(span, distinct)) : estimate;
  }

  struct Sketch {
    DistinctSketch values;
    double rows = 0;
  };

  const Table& table_;
  const Reader& reader_;
  std::vector<ColumnPosition> columns_;
  std::vector<Sketch> sketches_;
  std::mt19937_64 random_;  // Unseeded, so that the same data gets the same plans.
  TableStatistics result_;
};

}  // namespace

std::shared_ptr<const TableStatistics> Table::statistics(const Reader& reader, bool refresh) {
  uint64_t changes = 0;
  for (const auto& fragment : fragments_) changes += fragment->changes();
  std::unique_lock lock(statistics_mutex_);
  std::shared_ptr<const TableStatistics> cached = statistics_;
  if (cached != nullptr && !refresh && static_cast<double>(changes - changes_at_statistics_) <= cached->rows / 5) {
    return cached;
  }
  lock.unlock();

  Sampler sampler(*this, reader);
  bool complete = true;
  for (const auto& fragment : fragments_) complete &= sampler.add(*fragment);
  if (!complete && cached != nullptr) return cached;
  auto fresh = std::make_shared<const TableStatistics>(sampler.finish());
  // Rows that another transaction is still loading are counted but not seen, and their commit changes no counter.
  const bool representative = 2 * fresh->sample.size() >= std::min(sample_rows, approximate_rows());
  if (complete && representative) {
    lock.lock();
    statistics_ = fresh;
    changes_at_statistics_ = changes;
  }
  return fresh;
}

}  // namespace firn::storage

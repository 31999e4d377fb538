#include "storage/table/fragment.hpp"

#include <algorithm>

#include "storage/index/index.hpp"
#include "storage/table/table.hpp"
#include "storage/transaction/timeline.hpp"

namespace firn::storage {
namespace {

constexpr uint32_t first_capacity = 16;

}  // namespace

Fragment::Fragment(Table& table, uint16_t number, Domain& domain, Timeline& timeline)
    : domain_(domain),
      number_(number),
      key_uses_(table.layout().columns.size()),
      table_(table),
      layout_(table.layout()),
      timeline_(timeline) {}

RowPlace Fragment::make_room() {
  if (tail_ == nullptr || !tail_->is_small()) {
    if (Chunk* roomy = find_reusable_chunk()) return {this, roomy, roomy->next_reusable_slot()};
    const bool follows_full_chunk = tail_ != nullptr && tail_->size() == layout_.chunk_rows;
    if (tail_ == nullptr || follows_full_chunk || tail_->has_frozen_columns()) {
      grow(make_chunk(chunk_count()), follows_full_chunk ? layout_.chunk_rows : first_capacity);
    }
  }
  grow(*tail_, tail_->size() + 1);
  return {this, tail_, tail_->size()};
}

Chunk* Fragment::find_reusable_chunk() {
  for (size_t i = chunks_with_vacancies_.size(); i-- > 0;) {
    Chunk* roomy = chunk(chunks_with_vacancies_[i]);
    const bool has_room = roomy != nullptr && roomy->has_reusable_slot();
    if (has_room && roomy->newest_vacancy() > timeline_.reuse_horizon()) continue;
    std::swap(chunks_with_vacancies_[i], chunks_with_vacancies_.back());
    if (has_room) return roomy;
    chunks_with_vacancies_.pop_back();
  }
  return nullptr;
}

// Slots are given out before their transactions commit, so they come in any order and with gaps.
RowPlace Fragment::place_at(RowId row) {
  has_followed_ = true;
  const uint32_t slot = slot_of(row);
  Chunk* target = chunk(chunk_of(row));
  if (target == nullptr) {
    Chunk* const last = tail_;
    const bool is_new = chunk_of(row) >= chunk_count();
    target = &make_chunk(chunk_of(row));
    if (!is_new) target->note_made_again(timeline_.advance());
    if (is_new && last != nullptr) release_if_vacant(*last);
  }
  grow(*target, slot + 1);
  const uint32_t first_skipped = target->size();
  target->extend(slot);
  for (uint32_t skipped = first_skipped; skipped < slot; ++skipped) add_vacancy(*target, skipped);
  return {this, target, slot};
}

Chunk& Fragment::make_chunk(uint32_t number) {
  auto chunk = std::make_unique<Chunk>(layout_, number);
  if (number >= chunks_.size()) chunks_.resize(number + 1);
  chunks_[number] = std::move(chunk);
  tail_ = chunks_.back().get();
  return *chunks_[number];
}

void Fragment::grow(Chunk& chunk, uint32_t rows) const {
  if (rows > chunk.capacity() || chunk.has_frozen_columns()) {
    chunk.reserve(std::clamp(std::bit_ceil(rows), first_capacity, layout_.chunk_rows));
  }
}

void Fragment::vacate(Chunk& chunk, uint32_t slot, bool free_strings) {
  for (Index* index : indexes_) index->erase({this, &chunk, slot});
  chunk.clear_strings(slot, free_strings);
  add_vacancy(chunk, slot);
  release_if_vacant(chunk);
}

void Fragment::add_vacancy(Chunk& chunk, uint32_t slot) {
  const bool was_listed = chunk.has_reusable_slot();
  chunk.add_vacancy(slot, timeline_.now());
  if (was_listed || !chunk.has_reusable_slot()) return;
  // Nothing takes numbers off a standby's list.
  const auto recent = std::span(chunks_with_vacancies_)
                          .last(has_followed_ || chunks_with_vacancies_.empty() ? chunks_with_vacancies_.size() : 1);
  if (std::ranges::find(recent, chunk.number()) == recent.end()) {
    chunks_with_vacancies_.push_back(chunk.number());
  }
}

void Fragment::release_if_vacant(Chunk& chunk) {
  if (!chunk.is_wholly_vacant() || chunk.is_pinned()) return;
  // A small last chunk would only be made again, and so would one that a primary is filling.
  if (&chunk == tail_ && (chunk.is_small() || has_followed_) && chunk.frozen_bytes() == 0) return;
  release(chunk.number());
}

void Fragment::release(uint32_t number) {
  if (chunks_[number].get() == tail_) tail_ = nullptr;
  domain_.retire(timeline_.advance(), [released = std::shared_ptr(std::move(chunks_[number]))] {});
}

void Fragment::release_rows() {
  while (!indexes_.empty()) detach(*indexes_.back());
  for (uint32_t number = 0; number < chunk_count(); ++number) {
    if (chunks_[number] != nullptr && !chunks_[number]->is_pinned()) release(number);
  }
  rows_ = 0;
}

void Fragment::freeze(Chunk& chunk, const std::shared_ptr<StoredBlock>& block,
                      std::span<const ColumnPosition> columns) {
  auto replaced = std::make_shared<std::vector<Chunk::Backing>>();
  *replaced = chunk.freeze(block, columns);
  domain_.retire(timeline_.advance(), [replaced] {});
}

void Fragment::attach(Index& index) {
  indexes_.push_back(&index);
  for (const ColumnPosition column : index.schema().columns) ++key_uses_[column];
  if (index.schema().condition) ++key_uses_[*index.schema().condition];
  index.part(*this).attached = true;
}

void Fragment::detach(Index& index) {
  if (std::erase(indexes_, &index) == 0) return;
  for (const ColumnPosition column : index.schema().columns) --key_uses_[column];
  if (index.schema().condition) --key_uses_[*index.schema().condition];
  index.part(*this).attached = false;
  index.part(*this).tree.clear();
}

void Fragment::finish_recovery() {
  for_each_chunk([this](Chunk& chunk) {
    rows_ += chunk.size() - chunk.deleted_count();
    for (uint32_t slot = chunk.size(); chunk.deleted_count() > 0 && slot-- > 0;) {
      if (chunk.is_deleted(slot)) add_vacancy(chunk, slot);
    }
    release_if_vacant(chunk);
  });
}

}  // namespace firn::storage

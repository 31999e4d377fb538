#include "storage/table/table.hpp"

#include "storage/index/index.hpp"
#include "storage/table/fragment.hpp"
#include "storage/transaction/read_access.hpp"

namespace firn::storage {

Table::Table(StorageId id, TableSchema schema, uint32_t chunk_rows, std::shared_ptr<Domains> domains,
             Timeline& timeline)
    : id_(id),
      schema_(std::move(schema)),
      layout_(schema_, chunk_rows),
      domains_(std::move(domains)),
      locks_(timeline) {
  if (!schema_.partition_key) {
    fragments_.push_back(std::make_unique<Fragment>(*this, 0, domains_->lease(), timeline));
    return;
  }
  for (uint16_t number = 0; number < domains_->partition_count(); ++number) {
    fragments_.push_back(std::make_unique<Fragment>(*this, number, domains_->partition(PartitionId{number}), timeline));
    fragments_.back()->add_key_column(*schema_.partition_key);
  }
}

Table::~Table() {
  if (!schema_.partition_key) domains_->give_back(fragments_.front()->domain());
}

uint64_t Table::approximate_rows() const {
  uint64_t rows = 0;
  for (const auto& fragment : fragments_) rows += fragment->rows();
  return rows;
}

ChangeCounts Table::change_counts() const {
  ChangeCounts counts;
  for (const auto count : {&ChangeCounts::inserted, &ChangeCounts::updated, &ChangeCounts::deleted}) {
    for (const auto& fragment : fragments_) counts.*count += fragment->tallied(count);
  }
  return counts;
}

MemoryUse Table::memory_use(const Reader& reader, StorageId only_index) const {
  MemoryUse use;
  for (const auto& fragment : fragments_) {
    const ReadAccess access(reader, *this, *fragment);
    fragment->for_each_chunk([&use](const Chunk& chunk) {
      use.hot_bytes += chunk.hot_bytes();
      use.hot_chunks += chunk.has_hot_columns() ? 1 : 0;
      use.frozen_bytes += chunk.frozen_bytes();
      use.frozen_chunks += chunk.frozen_bytes() > 0 ? 1 : 0;
    });
    for (const Index* index : fragment->indexes()) {
      if (only_index != StorageId::None && index->id() != only_index) continue;
      use.index_bytes += index->part(*fragment).tree.memory_bytes();
    }
  }
  return use;
}

Index* Table::find_index(StorageId id) const {
  Index* index = newest_index();
  while (index != nullptr && index->id() != id) index = index->older();
  return index;
}

Index& Table::add_index(StorageId id, IndexSchema schema) {
  Index& index = *indexes_.emplace_back(std::make_unique<Index>(*this, id, std::move(schema)));
  newest_index_.store(&index, std::memory_order_release);
  return index;
}

}  // namespace firn::storage

#include "storage/table/version_map.hpp"

namespace firn::storage {
namespace {

// Interactive transactions need a page for nearly every row, briefly. An emptied one is all zeros already.
constexpr size_t most_spare_pages = 64;
thread_local std::vector<std::unique_ptr<VersionMap::Page>> spare_pages;

std::unique_ptr<VersionMap::Page> new_page() {
  if (spare_pages.empty()) return std::make_unique<VersionMap::Page>();
  std::unique_ptr<VersionMap::Page> page = std::move(spare_pages.back());
  spare_pages.pop_back();
  return page;
}

}  // namespace

void VersionMap::set_newest(uint32_t slot, Version* version) {
  if (slot / page_rows >= pages_.size()) pages_.resize(slot / page_rows + 1);
  std::unique_ptr<Page>& page = pages_[slot / page_rows];
  if (page == nullptr) {
    page = new_page();
    ++page_count_;
  }
  const uint32_t row = slot % page_rows;
  const bool was_used = page->newest[row] != nullptr;
  page->newest[row] = version;
  if (was_used == (version != nullptr)) return;
  page->used[row / 64] ^= uint64_t{1} << row % 64;
  page->used_count += was_used ? -1 : 1;
  if (page->used_count > 0) return;
  --page_count_;
  if (spare_pages.size() < most_spare_pages) spare_pages.push_back(std::move(page));
  page.reset();
}

}  // namespace firn::storage

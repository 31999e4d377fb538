#include "codegen/runtime/cached_rows.hpp"

#include "codegen/host.hpp"

namespace firn::codegen::runtime {
namespace {

struct CachedMorsel final : SiteState {
  using Description = CachedRowsSite;
  explicit CachedMorsel(const CachedRowsSite&) {}

  void release() override {
    values = std::vector<Value>();
    rows = std::vector<const Value*>();
  }

  std::vector<Value> values;
  std::vector<const Value*> rows;
  RowList list;
};

}  // namespace

uint32_t cached_morsel_count(Frame& frame, SiteId site) {
  return frame.host->cached_rows[frame.site<CachedRowsSite>(site).source]->morsel_count();
}

const RowList* cached_morsel(Frame& frame, SiteId site_id, uint32_t morsel) {
  const auto& site = frame.site<CachedRowsSite>(site_id);
  CachedMorsel& state = frame.state<CachedMorsel>(site_id);
  state.values.clear();
  state.rows.clear();
  frame.host->cached_rows[site.source]->read(morsel, state.values);
  for (size_t first = 0; first < state.values.size(); first += site.width) state.rows.push_back(&state.values[first]);
  state.list = RowList::of(state.rows);
  return &state.list;
}

}  // namespace firn::codegen::runtime

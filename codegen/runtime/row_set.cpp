#include "codegen/runtime/row_set.hpp"

#include <unordered_set>

namespace firn::codegen::runtime {
namespace {

struct RowSet final : SiteState {
  using Description = RowSetSite;
  explicit RowSet(const RowSetSite&) {}

  void release() override {
    if (!keys.empty()) keys = std::unordered_set<std::string>();
  }

  std::unordered_set<std::string> keys;
};

}  // namespace

void row_set_open(Frame& frame, SiteId site) { frame.state<RowSet>(site).release(); }

bool row_set_add(Frame& frame, SiteId site, const Value* row) {
  std::string key;
  append_order_key(frame.site<RowSetSite>(site).keys, row, key);
  return frame.state<RowSet>(site).keys.insert(std::move(key)).second;
}

}  // namespace firn::codegen::runtime

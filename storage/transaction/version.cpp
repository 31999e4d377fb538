#include "storage/transaction/version.hpp"

#include "storage/table/fragment.hpp"

namespace firn::storage {
namespace {

// Makes `version` the one that follows `newer` in a row's chain, or the first if that is null.
void set_older(VersionMap& chains, uint32_t slot, Version* newer, Version* version) {
  if (newer != nullptr) {
    newer->older = version;
  } else {
    chains.set_newest(slot, version);
  }
  if (version != nullptr) version->newer = newer;
}

}  // namespace

void Version::link(Stamp maker) {
  stamp = maker;
  VersionMap& chains = chunk->versions();
  if (kind == Kind::Insert) {
    for (uint32_t row = slot; row < end_slot(); ++row) chains.set_newest(row, this);
    return;
  }
  // All that is uncommitted stays at the front, such as another's key lock on a row whose update commits.
  Version* above = nullptr;
  Version* below = chains.newest(slot);
  while (is_committed(maker) && below != nullptr && !is_committed(below->stamp)) {
    above = below;
    below = below->older;
  }
  set_older(chains, slot, above, this);
  set_older(chains, slot, this, below);
}

void Version::unlink() {
  VersionMap& chains = chunk->versions();
  if (kind != Kind::Insert) {
    set_older(chains, slot, newer, older);
    return;
  }
  for (uint32_t row = slot; row < end_slot(); ++row) {
    Version* above = nullptr;
    for (Version* at = chains.newest(row); at != this; at = at->older) above = at;
    set_older(chains, row, above, nullptr);
  }
}

void Version::forget() const {
  if (kind == Kind::Delete) fragment->vacate(*chunk, slot, true);
  for (const OldValue& old : old_values()) {
    if (old.owns_bytes) chunk->free_bytes(old.column, old.datum);
  }
}

}  // namespace firn::storage

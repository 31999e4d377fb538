#include "storage/durability/lineage.hpp"

#include <algorithm>
#include <random>

#include <fmt/core.h>

#include "storage/durability/encoding.hpp"
#include "storage/durability/framed_file.hpp"

namespace firn::storage {
namespace {

constexpr std::string_view lineage_magic = "firnline";

uint64_t random_id() {
  std::random_device random;
  return uint64_t{random()} << 32 | random();
}

}  // namespace

std::string lsn_text(Lsn lsn) { return fmt::format("{:08X}/{:08X}", raw(lsn) >> 32, raw(lsn) & UINT32_MAX); }

std::optional<Lsn> History::divergence(const History& other) const {
  const auto [own, others] = std::ranges::mismatch(branches, other.branches);
  if (own == branches.end()) return others == other.branches.end() ? std::nullopt : std::optional(others->start);
  return others == other.branches.end() ? own->start : std::min(own->start, others->start);
}

void History::branch_at(Lsn end) {
  std::erase_if(branches, [end](const Branch& branch) { return branch.start > end; });
  branches.push_back({random_id(), end});
}

void History::encode(ByteWriter& out) const {
  out.put(static_cast<uint32_t>(branches.size()));
  for (const Branch& branch : branches) out.put(branch);
}

History History::decode(ByteReader& in) {
  History history;
  for (auto left = in.get<uint32_t>(); left > 0; --left) history.branches.push_back(in.get<Branch>());
  check_stored(!history.branches.empty() && history.branches.front().start == Lsn{} &&
                   std::ranges::is_sorted(history.branches, {}, &Branch::start),
               "history");
  return history;
}

LineageFile::LineageFile(FileSystem& files, const std::string& directory)
    : files_(files), path_(directory + "/lineage") {
  if (!files_.exists(path_)) {
    lineage_.history.branch_at({});
    lineage_.node_id = random_id();
    return;
  }
  FramedReader(files_, path_, lineage_magic).read(0, [this](std::string_view frame) {
    ByteReader in(frame);
    lineage_ = {History::decode(in), in.get<Role>(), in.get<uint8_t>() != 0, in.get<uint64_t>()};
    check_stored(lineage_.role <= Role::Restored, "role");
  });
}

Lineage LineageFile::get() const {
  const std::lock_guard lock(mutex_);
  return lineage_;
}

void LineageFile::settle(Lsn end, bool as_standby) {
  const std::lock_guard lock(mutex_);
  Lineage settled = lineage_;
  if (settled.role == Role::Restored && !as_standby) {
    settled.role = Role::Primary;
    settled.history.branch_at(end);
  }
  if (settled.role != lineage_.role || !files_.exists(path_)) store(std::move(settled));
}

void LineageFile::adopt(const History& history, Role role) {
  const std::lock_guard lock(mutex_);
  if (history != lineage_.history || role != lineage_.role)
    store({history, role, role == Role::Standby, lineage_.node_id});
}

void LineageFile::promote(Lsn end) {
  const std::lock_guard lock(mutex_);
  Lineage promoted = lineage_;
  promoted.role = Role::Primary;
  promoted.history.branch_at(end);
  store(std::move(promoted));
}

void LineageFile::note_standby() {
  const std::lock_guard lock(mutex_);
  if (!lineage_.is_replicated) store({lineage_.history, lineage_.role, true, lineage_.node_id});
}

void LineageFile::store(Lineage lineage) {
  std::string frame;
  ByteWriter out(frame);
  lineage.history.encode(out);
  out.put(lineage.role);
  out.put(static_cast<uint8_t>(lineage.is_replicated));
  out.put(lineage.node_id);
  replace_framed_file(files_, path_, lineage_magic, frame);
  lineage_ = std::move(lineage);
}

}  // namespace firn::storage

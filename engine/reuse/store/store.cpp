#include "engine/reuse/store/store.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <mutex>

#include "engine/reuse/store/directory.hpp"

namespace firn::engine::reuse {
namespace {

double faded(double uses, int64_t age_ns) {
  constexpr double half_life_ns = 300e9;
  return uses * std::exp2(-static_cast<double>(age_ns) / half_life_ns);
}

}  // namespace

int64_t now_ns() { return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count(); }

void Record::touch(int64_t now_ns) {
  recent_uses = faded(recent_uses, now_ns - used_at_ns) + 1;
  used_at_ns = now_ns;
}

double Record::worth(int64_t now_ns) const {
  return faded(recent_uses, now_ns - used_at_ns) * static_cast<double>(compute_ns);
}

Store::Store(uint64_t budget_bytes, ReuseEviction eviction)
    : directory_(std::make_unique<Directory>(budget_bytes, eviction)) {}

Store::~Store() = default;

uint64_t Store::budget_bytes() const { return directory_->budget_bytes(); }

uint64_t Store::used_bytes() const {
  const std::lock_guard lock(*directory_);
  return directory_->used_bytes();
}

Store::Visit::Visit(Store& store) : directory_(*store.directory_) {
  const std::lock_guard lock(directory_);
  seat_ = directory_.take_seat();
}

Store::Visit::~Visit() {
  if (!seat_) return;
  const std::lock_guard lock(directory_);
  for (const Handle handle : pinned_) {
    directory_.slot(handle).pins &= ~(uint64_t{1} << *seat_);
    directory_.collect(handle);
  }
  directory_.leave_seat(*seat_);
}

void Store::Visit::pin(Handle handle) {
  uint64_t& pins = directory_.slot(handle).pins;
  if ((pins >> *seat_ & 1) == 0) pinned_.push_back(handle);
  pins |= uint64_t{1} << *seat_;
}

std::string_view Store::Visit::part(Handle handle) const {
  const Directory::Slot& slot = directory_.slot(handle);
  return std::string_view(directory_.memory(handle), slot.size_bytes).substr(slot.part_count * sizeof(Handle));
}

Store::Entry Store::Visit::pin_entry(Handle handle) {
  pin(handle);
  return {{handle, part(handle)}, directory_.slot(handle).record, directory_.slot(handle).charged_bytes};
}

std::optional<Store::Entry> Store::Visit::find(Digest key) {
  const std::lock_guard lock(directory_);
  const std::optional<Handle> handle = directory_.find(key);
  return handle ? std::optional(pin_entry(*handle)) : std::nullopt;
}

std::vector<Store::Entry> Store::Visit::entries(std::optional<uint64_t> family) {
  const std::lock_guard lock(directory_);
  std::vector<Entry> found;
  for (uint32_t number = 0; number < directory_.slots_in_use(); ++number) {
    const Directory::Slot& slot = directory_.slot(Handle{number});
    if (slot.state == Directory::Slot::State::Entry && slot.family == family.value_or(slot.family))
      found.push_back(pin_entry(Handle{number}));
  }
  return found;
}

std::optional<Store::Object> Store::Visit::find_part(Digest key) { return find(key); }

void Store::Visit::start_entry(double worth) {
  worth_ = worth;
  added_bytes_ = 0;
}

std::optional<Handle> Store::Visit::draft(Digest key, std::string_view bytes, std::span<const Handle> parts) {
  const uint64_t size_bytes = parts.size_bytes() + bytes.size();
  std::unique_lock lock(directory_);
  // One entry must leave room for its own successor.
  if (added_bytes_ + size_bytes > directory_.budget_bytes() / 2) return std::nullopt;
  const std::optional<Handle> handle =
      directory_.allocate(size_bytes, worth_ / static_cast<double>(added_bytes_ + size_bytes + 1));
  if (!handle) return std::nullopt;
  pin(*handle);
  added_bytes_ += size_bytes;
  Directory::Slot& slot = directory_.slot(*handle);
  slot.key = key;
  slot.part_count = static_cast<uint32_t>(parts.size());
  lock.unlock();

  char* memory = directory_.memory(*handle);
  std::ranges::copy(parts, reinterpret_cast<Handle*>(memory));
  std::ranges::copy(bytes, memory + parts.size_bytes());
  return handle;
}

std::optional<Store::Object> Store::Visit::add_part(Digest key, std::string_view bytes) {
  const std::optional<Handle> handle = draft(key, bytes, {});
  if (!handle) return std::nullopt;
  const std::lock_guard lock(directory_);
  directory_.publish(*handle, Directory::Slot::State::Part);
  return Object{*handle, part(*handle)};
}

bool Store::Visit::publish(Digest key, uint64_t family, std::string_view bytes, std::span<const Handle> parts,
                           const Record& record) {
  const std::optional<Handle> handle = draft(key, bytes, parts);
  if (!handle) return false;
  const std::lock_guard lock(directory_);
  directory_.slot(*handle).family = family;
  directory_.slot(*handle).record = record;
  directory_.publish(*handle, Directory::Slot::State::Entry);
  return true;
}

void Store::Visit::update(Handle entry, const Record& record) {
  const std::lock_guard lock(directory_);
  directory_.slot(entry).record = record;
}

}  // namespace firn::engine::reuse

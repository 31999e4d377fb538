#include "engine/reuse/store/directory.hpp"

#include <algorithm>
#include <cerrno>
#include <csignal>

#include <unistd.h>

namespace firn::engine::reuse {
namespace {

using State = Directory::Slot::State;

constexpr uint64_t free_tag = 0;
constexpr uint64_t hidden_tag = 1;

uint64_t tag_of(Digest key) { return key.low | 2; }
bool holds_parts(State state) { return state == State::Entry || state == State::Retired; }

}  // namespace

Directory::Directory(uint64_t budget_bytes, ReuseEviction eviction)
    : eviction_(eviction),
      page_count_(budget_bytes / page_bytes),
      slot_count_(static_cast<uint32_t>(std::min<uint64_t>(page_count_, 1 << 16))),
      header_(sizeof(Header)),
      slots_(slot_count_ * sizeof(Slot)),
      tags_(slot_count_ * sizeof(uint64_t)),
      page_map_(PageMap::size_bytes(page_count_)),
      pages_(page_count_ * page_bytes) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&header().mutex, &attributes);
  pthread_mutexattr_destroy(&attributes);
}

void Directory::lock() {
  if (pthread_mutex_lock(&header().mutex) != EOWNERDEAD) return;
  recover();
  pthread_mutex_consistent(&header().mutex);
}

void Directory::unlock() { pthread_mutex_unlock(&header().mutex); }

void Directory::recover() {
  page_map().clear();
  for (uint32_t number = 0; number < slots_in_use(); ++number) slot(Handle{number}).holders = 0;
  for (uint32_t number = 0; number < slots_in_use(); ++number) {
    const Slot& each = slot(Handle{number});
    tags()[number] = each.state == State::Free ? free_tag : each.state == State::Entry ? tag_of(each.key) : hidden_tag;
    if (each.state != State::Free) page_map().mark(each.first_page, pages_for(each.size_bytes), true);
    for (const Handle part : parts_of(Handle{number})) ++slot(part).holders;
  }
}

std::span<const Handle> Directory::parts_of(Handle entry) const {
  if (!holds_parts(slot(entry).state)) return {};
  return {reinterpret_cast<const Handle*>(memory(entry)), slot(entry).part_count};
}

uint64_t Directory::used_bytes() const {
  uint64_t pages = 0;
  for (uint32_t number = 0; number < slots_in_use(); ++number) {
    if (tags()[number] != free_tag) pages += pages_for(slot(Handle{number}).size_bytes);
  }
  return pages * page_bytes;
}

std::optional<uint32_t> Directory::take_seat() {
  auto& seats = header().seats;
  if (std::ranges::count(seats, 0) == 0) clear_seats_of_the_dead();
  const auto seat = std::ranges::find(seats, 0);
  if (seat == seats.end()) return std::nullopt;
  *seat = getpid();
  return seat - seats.begin();
}

void Directory::clear_seats_of_the_dead() {
  uint64_t dead = 0;
  for (uint32_t seat = 0; seat < seat_count; ++seat) {
    const int32_t process = header().seats[seat];
    if (process != 0 && kill(process, 0) != 0 && errno == ESRCH) dead |= uint64_t{1} << seat;
  }
  if (dead == 0) return;
  for (uint32_t number = 0; number < slots_in_use(); ++number) {
    slot(Handle{number}).pins &= ~dead;
    collect(Handle{number});
  }
  for (; dead != 0; dead &= dead - 1) leave_seat(std::countr_zero(dead));
}

std::optional<Handle> Directory::find(Digest key) const {
  const std::span<const uint64_t> used = tags().first(slots_in_use());
  for (auto at = used.begin(); (at = std::find(at, used.end(), tag_of(key))) != used.end(); ++at) {
    const Handle handle{static_cast<uint32_t>(at - used.begin())};
    if (slot(handle).key == key) return handle;
  }
  return std::nullopt;
}

std::optional<Handle> Directory::allocate(uint64_t size_bytes, double profit) {
  if (const std::optional<Handle> handle = place(size_bytes)) return handle;
  clear_seats_of_the_dead();
  do {
    if (const std::optional<Handle> handle = place(size_bytes)) return handle;
  } while (evict(profit));
  return std::nullopt;
}

std::optional<Handle> Directory::place(uint64_t size_bytes) {
  const auto number = static_cast<uint32_t>(std::ranges::find(tags(), free_tag) - tags().begin());
  const std::optional<uint64_t> first_page = page_map().find_free(pages_for(size_bytes));
  if (number == slot_count_ || !first_page) return std::nullopt;
  header().slots_in_use = std::max(slots_in_use(), number + 1);
  Slot& taken = slot(Handle{number});
  taken.pins = 0;
  taken.holders = 0;
  taken.first_page = *first_page;
  taken.size_bytes = size_bytes;
  taken.state = State::Draft;
  tags()[number] = hidden_tag;
  page_map().mark(*first_page, pages_for(size_bytes), true);
  return Handle{number};
}

bool Directory::evict(double profit) {
  const int64_t now = now_ns();
  std::optional<Handle> victim;
  double lowest = eviction_ == ReuseEviction::Lru ? static_cast<double>(now) : profit;
  for (uint32_t number = 0; number < slots_in_use(); ++number) {
    const Slot& each = slot(Handle{number});
    if (each.state != State::Entry || each.pins != 0) continue;
    const double rank = eviction_ == ReuseEviction::Lru
                            ? static_cast<double>(each.record.used_at_ns)
                            : each.record.worth(now) / static_cast<double>(each.charged_bytes);
    if (rank >= lowest) continue;
    lowest = rank;
    victim = Handle{number};
  }
  if (victim) withdraw(*victim);
  return victim.has_value();
}

void Directory::publish(Handle handle, State state) {
  Slot& published = slot(handle);
  const std::optional<Handle> replaced = find(published.key);
  published.state = state;
  tags()[raw(handle)] = tag_of(published.key);
  for (const Handle part : parts_of(handle)) ++slot(part).holders;
  if (replaced) withdraw(*replaced);
  published.charged_bytes = pages_for(published.size_bytes) * page_bytes;
  for (const Handle part : parts_of(handle)) published.charged_bytes += slot(part).size_bytes / slot(part).holders;
}

void Directory::withdraw(Handle handle) {
  if (slot(handle).state == State::Entry) slot(handle).state = State::Retired;
  tags()[raw(handle)] = hidden_tag;
  collect(handle);
}

void Directory::collect(Handle handle) {
  Slot& each = slot(handle);
  if (each.state == State::Free || each.state == State::Entry || each.pins != 0 || each.holders != 0) return;
  const std::span<const Handle> parts = parts_of(handle);
  each.state = State::Free;
  tags()[raw(handle)] = free_tag;
  page_map().mark(each.first_page, pages_for(each.size_bytes), false);
  for (const Handle part : parts) {
    --slot(part).holders;
    collect(part);
  }
}

}  // namespace firn::engine::reuse

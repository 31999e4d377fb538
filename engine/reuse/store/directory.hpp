// The Directory says what lies where in the shared memory of the Store, which is its only user.
//
// A process may be killed anywhere, also while it holds the lock. So a slot's `state` is written last, and everything
// but the slots is derived: whoever finds the lock orphaned works it out again.
#pragma once

#include <array>
#include <atomic>
#include <span>

#include <pthread.h>

#include "engine/reuse/store/page_map.hpp"
#include "engine/reuse/store/shared_region.hpp"
#include "engine/reuse/store/store.hpp"

namespace firn::engine::reuse {

class Directory {
 public:
  static constexpr uint32_t seat_count = 64;

  struct Slot {
    enum class State : uint8_t {
      Free,
      Draft,    // Being filled. It holds no parts yet.
      Part,     // Lives while an entry holds it.
      Entry,    // Lives until it is replaced or evicted,
      Retired,  // and then while someone reads it.
    };

    std::atomic<State> state;
    uint64_t pins;  // One bit for each seat.
    uint32_t holders;
    uint32_t part_count;  // Their handles come before the bytes.
    uint64_t first_page;
    uint64_t size_bytes;
    Digest key;
    uint64_t family;
    uint64_t charged_bytes;  // With its share of its parts.
    Record record;
  };

  Directory(uint64_t budget_bytes, ReuseEviction eviction);

  void lock();
  void unlock();

  // Only these two need no lock, given a pin.
  Slot& slot(Handle handle) const { return slots_.as<Slot>()[raw(handle)]; }
  char* memory(Handle handle) const { return pages_.as<char>() + slot(handle).first_page * page_bytes; }

  uint64_t budget_bytes() const { return page_count_ * page_bytes; }
  uint64_t used_bytes() const;
  uint32_t slots_in_use() const { return header().slots_in_use; }
  std::span<const Handle> parts_of(Handle entry) const;

  std::optional<uint32_t> take_seat();
  void leave_seat(uint32_t seat) { header().seats[seat] = 0; }

  std::optional<Handle> find(Digest key) const;
  // Makes a Draft. It evicts only entries whose profit is lower than `profit`.
  std::optional<Handle> allocate(uint64_t size_bytes, double profit);
  // Makes a Draft a Part or an Entry, in place of any with its key.
  void publish(Handle handle, Slot::State state);
  // Frees it if nothing needs it any more.
  void collect(Handle handle);

 private:
  static constexpr uint64_t page_bytes = 1024;

  struct Header {
    pthread_mutex_t mutex;
    std::array<int32_t, seat_count> seats;  // The process of each.
    uint32_t slots_in_use;                  // All from here on are free.
  };

  Header& header() const { return *header_.as<Header>(); }
  // For each slot: a hash of its key if it can be found, else whether it is in use. Quicker to search than the slots.
  std::span<uint64_t> tags() const { return {tags_.as<uint64_t>(), slot_count_}; }
  PageMap page_map() const { return {page_map_.as<uint64_t>(), page_count_}; }
  static uint64_t pages_for(uint64_t size_bytes) { return size_bytes / page_bytes + 1; }

  std::optional<Handle> place(uint64_t size_bytes);
  void withdraw(Handle handle);
  bool evict(double profit);
  void clear_seats_of_the_dead();
  void recover();

  const ReuseEviction eviction_;
  const uint64_t page_count_;
  const uint32_t slot_count_;
  SharedRegion header_;
  SharedRegion slots_;
  SharedRegion tags_;
  SharedRegion page_map_;
  SharedRegion pages_;
};

}  // namespace firn::engine::reuse

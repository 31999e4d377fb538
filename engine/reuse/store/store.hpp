// The Store keeps bytes under keys, within one budget, for the server and all of its snapshot processes. An *entry* is
// what a query looks for. A *part* is bytes that entries hold and may share. Neither ever changes: an entry is brought
// up to date by publishing another in its place, which can hold the same parts. Any thread may call.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/reuse/store/digest.hpp"
#include "engine/settings/setting_values.hpp"

namespace firn::engine::reuse {

class Directory;

enum class Handle : uint32_t {};

// On a clock that all processes share.
int64_t now_ns();

// How an entry has fared. Its successor carries it on.
struct Record {
  // Counts a use for `worth`.
  void touch(int64_t now_ns);
  // The time that it can be expected to save: its cost, times its recent uses.
  double worth(int64_t now_ns) const;

  uint64_t hits = 0;
  uint64_t revalidations = 0;  // The hits for which changes were worked in.
  uint64_t computations = 0;
  int64_t compute_ns = 0;  // The latest.
  int64_t saved_ns = 0;
  int64_t used_at_ns = 0;
  double recent_uses = 0;
};

class Store {
 public:
  struct Object {
    Handle handle;
    std::string_view bytes;
  };
  struct Entry : Object {
    Record record;
    uint64_t charged_bytes;
  };

  // One query's use of the store. Whatever it returns stays in place until it ends.
  class Visit {
   public:
    explicit Visit(Store& store);
    Visit(const Visit&) = delete;
    ~Visit();

    // False if too many others are visiting; then nothing else may be called.
    bool is_seated() const { return seat_.has_value(); }

    std::optional<Entry> find(Digest key);
    // Without a family, all of them.
    std::vector<Entry> entries(std::optional<uint64_t> family);
    std::optional<Object> find_part(Digest key);
    // Of an entry that has been returned.
    std::string_view part(Handle handle) const;

    // What is added from now on is for an entry of this worth. It displaces only what is worth less for its size.
    void start_entry(double worth);
    // Nothing if there is no room.
    std::optional<Object> add_part(Digest key, std::string_view bytes);
    bool publish(Digest key, uint64_t family, std::string_view bytes, std::span<const Handle> parts,
                 const Record& record);
    void update(Handle entry, const Record& record);

   private:
    void pin(Handle handle);
    Entry pin_entry(Handle handle);
    std::optional<Handle> draft(Digest key, std::string_view bytes, std::span<const Handle> parts);

    Directory& directory_;
    std::optional<uint32_t> seat_;
    std::vector<Handle> pinned_;
    double worth_ = 0;
    uint64_t added_bytes_ = 0;
  };

  Store(uint64_t budget_bytes, ReuseEviction eviction);
  ~Store();

  uint64_t budget_bytes() const;
  uint64_t used_bytes() const;

 private:
  std::unique_ptr<Directory> directory_;
};

}  // namespace firn::engine::reuse

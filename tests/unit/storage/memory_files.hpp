// A FileSystem in memory that knows which bytes and names have been synced, for tests of failures and power cuts.
#pragma once

#include <map>
#include <mutex>
#include <random>
#include <set>

#include "common/file/file_system.hpp"

namespace firn::storage {

class MemoryFiles final : public FileSystem {
 public:
  // Counts writes and syncs from 0; from the given one on, all fail with 58030.
  void fail_from(uint64_t operation);
  // From now on, what would make all files together larger than this fails with 53100.
  void set_capacity(uint64_t size_bytes);
  // Just before the write or sync with that number, keeps a copy of what a power cut could leave.
  void cut_power_at(uint64_t operation, uint64_t seed);
  // That copy, or null if the moment has not come. Unsynced sectors and renames have survived at random.
  std::unique_ptr<MemoryFiles> take_wreck();
  bool has_wreck();

  std::unique_ptr<File> open(const std::string& path, OpenMode mode) override;
  std::unique_ptr<MappedFile> map(const std::string& path) override;
  bool exists(const std::string& path) override;
  void rename(const std::string& from, const std::string& to) override;
  void remove(const std::string& path) override;
  void make_directory(const std::string& path) override;
  void sync_directory(const std::string& path) override;
  std::vector<std::string> list(const std::string& path) override;

 private:
  class Handle;
  struct Contents {
    std::string cached;
    std::string synced;
    uint64_t allocated_bytes = 0;
  };
  using Names = std::map<std::string, std::shared_ptr<Contents>>;

  const std::shared_ptr<Contents>& find(const std::string& path) const;
  void count_operation();
  void check_room(const Contents& contents, uint64_t size_bytes) const;
  std::string surviving_bytes(const Contents& contents);

  std::mutex mutex_;
  Names names_;
  Names synced_names_;
  std::set<std::string> directories_;
  uint64_t capacity_bytes_ = UINT64_MAX;
  uint64_t operations_ = 0;
  uint64_t first_failure_ = UINT64_MAX;
  uint64_t power_cut_ = UINT64_MAX;
  std::mt19937_64 random_;
  std::unique_ptr<MemoryFiles> wreck_;
};

}  // namespace firn::storage

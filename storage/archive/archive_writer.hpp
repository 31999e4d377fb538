// An ArchiveWriter puts a base copy into an archive (manifest.hpp). The copy that was there stays whole until finish(),
// and the blocks of an unfinished one are kept for the next try.
#pragma once

#include <deque>
#include <optional>
#include <set>

#include "storage/archive/manifest.hpp"
#include "storage/durability/framed_file.hpp"

namespace firn::storage {

class ArchiveWriter {
 public:
  struct Progress {
    uint64_t parts = 0;
    uint64_t expected_parts = 0;
    uint64_t size_bytes = 0;
    uint64_t new_blocks = 0;
  };

  // Makes and locks the directory, and reads the blocks that it has. Refuses one that holds anything else.
  explicit ArchiveWriter(std::string archive);

  // The checksums of the intact blocks, sorted.
  std::vector<uint64_t> held_blocks() const { return {held_.begin(), held_.end()}; }
  // Throws 55000 if the copy is of another database system than the one before.
  void add(std::string_view part);
  const Progress& progress() const { return progress_; }
  // Makes the new copy the archive's, and removes what only earlier ones needed.
  const Manifest& finish();

 private:
  void find_blocks();
  void begin(CopyHeader header);
  void add_block(std::string_view bytes);
  void remove_leftovers() const;

  FileSystem& files_ = system_files();
  const std::string archive_;
  const std::string blocks_;
  std::unique_ptr<File> lock_;
  std::optional<Manifest> earlier_;
  std::set<uint64_t> held_;
  Manifest manifest_;
  std::deque<uint64_t> awaited_blocks_;
  std::optional<FramedWriter> checkpoint_;
  Progress progress_;
};

}  // namespace firn::storage

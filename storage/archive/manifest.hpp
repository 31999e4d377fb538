// An archive is a directory that holds one base copy:
//
//   manifest                 a framed file that describes the copy; replacing it is what makes a new copy count
//   checkpoint-<generation>  a checkpoint, as in a data directory
//   blocks/<checksum>        the Data Blocks, named after their contents so that later copies can share them
//
// Whatever else is there has been left by an interrupted backup.
#pragma once

#include <string>
#include <vector>

#include "storage/durability/data_directory.hpp"
#include "storage/durability/lineage.hpp"

namespace firn::storage {

// What the source says before it sends the rest.
struct CopyHeader {
  struct Block {
    uint64_t number;  // By which the checkpoint refers to it.
    uint64_t checksum;
    uint64_t size_bytes;
  };

  void encode(ByteWriter& out) const;
  static CopyHeader decode(ByteReader& in);

  Lsn lsn{};
  int64_t unix_time_s = 0;
  Geometry geometry;
  History history;
  uint64_t checkpoint_frames = 0;
  std::vector<Block> blocks;
};

struct Manifest {
  static std::string path_in(const std::string& archive) { return archive + "/manifest"; }
  // Throws 58P01 if there is none, and XX001 if it is damaged.
  static Manifest load(const std::string& archive);
  void store(const std::string& archive) const;

  std::string checkpoint_name() const;
  // Of all frames so far, in their order.
  void add_to_checksum(std::string_view frame);

  CopyHeader header;
  uint64_t generation = 0;
  uint64_t checkpoint_checksum = 0;
};

// Throws XX001 or 58P01 unless the file is an intact block with this checksum.
void verify_block(const std::string& path, uint64_t checksum);

}  // namespace firn::storage

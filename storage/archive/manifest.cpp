#include "storage/archive/manifest.hpp"

#include <xxhash.h>

#include "common/error.hpp"
#include "storage/block/data_block.hpp"
#include "storage/durability/framed_file.hpp"

namespace firn::storage {
namespace {

constexpr std::string_view manifest_magic = "firnarch";

}  // namespace

void CopyHeader::encode(ByteWriter& out) const {
  out.put(lsn);
  out.put(unix_time_s);
  out.put(geometry.partitions);
  out.put(geometry.chunk_rows);
  history.encode(out);
  out.put(checkpoint_frames);
  out.put(uint64_t{blocks.size()});
  for (const Block& block : blocks) out.put(block);
}

CopyHeader CopyHeader::decode(ByteReader& in) {
  CopyHeader header{in.get<Lsn>(),
                    in.get<int64_t>(),
                    {in.get<uint16_t>(), in.get<uint32_t>()},
                    History::decode(in),
                    in.get<uint64_t>()};
  for (auto left = in.get<uint64_t>(); left > 0; --left) header.blocks.push_back(in.get<Block>());
  return header;
}

Manifest Manifest::load(const std::string& archive) {
  if (!system_files().exists(path_in(archive))) {
    throw SqlError(SqlState::UndefinedFile, "\"{}\" holds no finished backup: the file \"manifest\" is missing",
                   archive);
  }
  Manifest manifest;
  FramedReader(system_files(), path_in(archive), manifest_magic).read(0, [&](std::string_view frame) {
    ByteReader in(frame);
    manifest = {CopyHeader::decode(in), in.get<uint64_t>(), in.get<uint64_t>()};
  });
  return manifest;
}

void Manifest::store(const std::string& archive) const {
  std::string frame;
  ByteWriter out(frame);
  header.encode(out);
  out.put(generation);
  out.put(checkpoint_checksum);
  replace_framed_file(system_files(), path_in(archive), manifest_magic, frame);
}

std::string Manifest::checkpoint_name() const { return fmt::format("checkpoint-{}", generation); }

void Manifest::add_to_checksum(std::string_view frame) {
  checkpoint_checksum = XXH3_64bits_withSeed(frame.data(), frame.size(), checkpoint_checksum);
}

void verify_block(const std::string& path, uint64_t checksum) {
  if (DataBlock::open(system_files(), path)->checksum() == checksum) return;
  throw SqlError(SqlState::DataCorrupted, "file \"{}\" holds another block than its name says", path);
}

}  // namespace firn::storage

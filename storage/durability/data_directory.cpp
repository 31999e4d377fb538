#include "storage/durability/data_directory.hpp"

#include <bit>

#include "common/error.hpp"
#include "storage/durability/encoding.hpp"
#include "storage/durability/framed_file.hpp"

namespace firn::storage {
namespace {

constexpr std::string_view control_magic = "firnctrl";
constexpr uint16_t max_partitions = 1024;

bool is_valid_partition_count(uint16_t count) { return count >= 1 && count <= max_partitions; }
bool is_valid_chunk_size(uint32_t rows) { return std::has_single_bit(rows) && rows >= 64 && rows <= 1 << 16; }

}  // namespace

DataDirectory::DataDirectory(const StoreOptions& options)
    : files_(options.files != nullptr ? *options.files : system_files()), path_(options.directory) {
  files_.make_directory(path_);
  lock_ = files_.open(path_ + "/lock", OpenMode::Update);
  if (!lock_->try_lock()) {
    throw SqlError(SqlState::ObjectInUse, "data directory \"{}\" is in use by another server", path_);
  }
  if (!files_.exists(control_path())) create(options);
  FramedReader(files_, control_path(), control_magic).read(0, [this](std::string_view frame) {
    ByteReader in(frame);
    partition_count_ = in.get<uint16_t>();
    chunk_rows_ = in.get<uint32_t>();
    check_stored(is_valid_partition_count(partition_count_) && is_valid_chunk_size(chunk_rows_), "settings");
  });
}

void DataDirectory::create(const StoreOptions& options) const {
  if (files_.exists(log_path()) || files_.exists(checkpoint_path())) {
    throw SqlError(SqlState::DataCorrupted, "file \"{}\" is missing, but the directory holds data", control_path());
  }
  if (!is_valid_partition_count(options.partitions)) {
    throw SqlError(SqlState::InvalidParameterValue, "partition count {} is out of range", options.partitions)
        .hint("Choose a value from 1 to {}.", max_partitions);
  }
  if (!is_valid_chunk_size(options.chunk_rows)) {
    throw SqlError(SqlState::InvalidParameterValue, "a chunk cannot have {} rows", options.chunk_rows)
        .hint("Choose a power of two from 64 to 65536.");
  }
  std::string frame;
  ByteWriter out(frame);
  out.put(options.partitions);
  out.put(options.chunk_rows);
  const std::string new_path = control_path() + ".new";
  FramedWriter writer(files_, new_path, control_magic);
  writer.add(frame);
  writer.finish();
  files_.rename(new_path, control_path());
  files_.sync_directory(path_);
}

}  // namespace firn::storage

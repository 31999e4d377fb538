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

std::unique_ptr<File> lock_directory(FileSystem& files, const std::string& directory) {
  files.make_directory(directory);
  std::unique_ptr<File> lock = files.open(directory + "/lock", OpenMode::Update);
  if (!lock->try_lock()) throw SqlError(SqlState::ObjectInUse, "directory \"{}\" is in use by another firn", directory);
  return lock;
}

void write_control_file(FileSystem& files, const std::string& directory, Geometry geometry) {
  std::string frame;
  ByteWriter out(frame);
  out.put(geometry.partitions);
  out.put(geometry.chunk_rows);
  replace_framed_file(files, control_path_in(directory), control_magic, frame);
}

DataDirectory::DataDirectory(const StoreOptions& options)
    : files_(options.files != nullptr ? *options.files : system_files()),
      path_(options.directory),
      lock_(lock_directory(files_, path_)) {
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
  write_control_file(files_, path_, {options.partitions, options.chunk_rows});
}

}  // namespace firn::storage

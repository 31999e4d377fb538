#include "storage/block/data_block.hpp"

#include <algorithm>

#include <xxhash.h>

#include "common/assert.hpp"
#include "common/error.hpp"
#include "common/types/type_info.hpp"
#include "storage/block/column_encoder.hpp"
#include "storage/block/stored_value.hpp"

namespace firn::storage {
namespace {

static_assert(std::has_unique_object_representations_v<BlockHeader> &&
              std::has_unique_object_representations_v<ColumnHeader>);

class PrivateBytes final : public MappedFile {
 public:
  explicit PrivateBytes(std::string bytes) : bytes_(std::move(bytes)) {}
  std::string_view bytes() const override { return bytes_; }

 private:
  std::string bytes_;
};

uint64_t checksum_of(std::string_view block) {
  block.remove_prefix(offsetof(BlockHeader, checksum) + sizeof(uint64_t));
  return XXH3_64bits(block.data(), block.size());
}

constexpr size_t column_header_offset(size_t index) { return sizeof(BlockHeader) + index * sizeof(ColumnHeader); }

// Growing the block by doubling would touch twice the memory. Reserved pages that stay unused cost nothing.
size_t likely_size_bytes(std::span<const ColumnData> columns, uint32_t rows) {
  size_t size_bytes = 0;
  for (const ColumnData& column : columns) {
    const Physical physical = physical_of(column.type);
    size_bytes += size_t{rows} * width_bytes(physical) + 2 * sizeof(ColumnHeader);
    if (physical != Physical::Varlen) continue;
    for (uint32_t row = 0; row < rows; ++row) {
      if (!column.is_null(row)) size_bytes += load_unaligned<Text>(column.at(row)).size();
    }
  }
  constexpr size_t largest_guess_bytes = 256 << 20;
  return std::min(size_bytes, largest_guess_bytes);
}

bool has_sizes_of_encoding(const ColumnHeader& column, uint64_t rows, std::string_view bytes) {
  const Physical physical = physical_of(column.type());
  const uint64_t width = width_bytes(physical);
  const bool has_codes = std::has_single_bit(column.code_bytes) && column.code_bytes <= sizeof(uint32_t) &&
                         column.codes.size_bytes == rows * column.code_bytes;
  const bool has_runs = column.code_bytes == 0 && column.entries.size_bytes >= width &&
                        column.entries.size_bytes / width == column.codes.size_bytes / sizeof(uint32_t);
  switch (column.encoding) {
    case Encoding::Single:
      return column.entries.size_bytes == width;
    case Encoding::Truncated:
      return has_codes && is_stored_as_integer(physical) && column.bounds.size_bytes > 0;
    case Encoding::Stepped:
      return has_codes && is_stored_as_integer(physical) && width == sizeof(uint64_t) && column.bounds.size_bytes > 0 &&
             column.entries.size_bytes == width && load_unaligned<uint64_t>(bytes.data() + column.entries.offset) > 0;
    case Encoding::Dictionary:
      return has_codes && column.entries.size_bytes >= width;
    case Encoding::Plain:
      return physical != Physical::Varlen && column.entries.size_bytes == rows * width;
    case Encoding::Strings:
      return physical == Physical::Varlen && column.code_bytes <= sizeof(uint64_t) &&
             column.codes.size_bytes == (rows + 1) * column.code_bytes;
    case Encoding::Runs:
      return is_stored_as_integer(physical) && has_runs;
    case Encoding::Ramps:
      return is_integral(physical) && has_runs;
  }
  return false;
}

// Opening a block reads the bytes of its minima and maxima.
bool has_bounds_within_strings(const ColumnHeader& column, std::string_view bytes) {
  if (physical_of(column.type()) != Physical::Varlen) return true;
  for (size_t offset = 0; offset < column.bounds.size_bytes; offset += sizeof(Datum)) {
    const auto bound = load_unaligned<Datum>(bytes.data() + column.bounds.offset + offset);
    if (Text::of(bound).is_inline()) continue;
    const auto start = static_cast<uint64_t>(bound.high);
    if (start > column.strings.size_bytes || Text::of(bound).size() > column.strings.size_bytes - start) return false;
  }
  return true;
}

bool is_well_formed(const ColumnHeader& column, const BlockHeader& block, std::string_view bytes) {
  const uint64_t end = block.size_bytes - block_padding_bytes;
  for (const Section& section : column.sections()) {
    if (section.offset % section_alignment_bytes != 0 || section.offset > end ||
        section.size_bytes > end - section.offset) {
      return false;
    }
  }
  if (!is_user_type(column.type_id) && find_type(column.type_id) == nullptr) return false;
  return column.nulls.size_bytes == (column.null_count > 0 ? null_bitmap_bytes(block.rows) : 0) &&
         (column.bounds.size_bytes == 0 || column.bounds.size_bytes == 2 * width_bytes(physical_of(column.type()))) &&
         has_sizes_of_encoding(column, block.rows, bytes) && has_bounds_within_strings(column, bytes);
}

void verify(std::string_view bytes, const std::string& path) {
  const auto fail = [&](size_t offset, std::string_view problem) {
    throw SqlError(SqlState::DataCorrupted, "block file \"{}\" is damaged at offset {}: {}", path, offset, problem);
  };
  if (bytes.size() < sizeof(BlockHeader) + block_padding_bytes) fail(bytes.size(), "it ends too early");
  const auto header = load_unaligned<BlockHeader>(bytes.data());
  if (header.magic != block_magic) fail(0, "it is not a block");
  if (header.version != block_version) {
    throw SqlError(SqlState::DataCorrupted, "block file \"{}\" has the unknown format version {}", path,
                   header.version);
  }
  if (header.size_bytes != bytes.size()) fail(std::min(header.size_bytes, bytes.size()), "it has the wrong size");
  if (header.checksum != checksum_of(bytes)) fail(offsetof(BlockHeader, checksum), "the checksum does not match");
  if (header.rows == 0 || header.rows > max_block_rows ||
      header.columns > (bytes.size() - sizeof header) / sizeof(ColumnHeader)) {
    fail(offsetof(BlockHeader, rows), "its counts are impossible");
  }
  for (size_t i = 0; i < header.columns; ++i) {
    if (!is_well_formed(load_unaligned<ColumnHeader>(bytes.data() + column_header_offset(i)), header, bytes)) {
      fail(column_header_offset(i), "a column is malformed");
    }
  }
}

}  // namespace

DataBlock::DataBlock(std::unique_ptr<MappedFile> memory)
    : memory_(std::move(memory)), bytes_(memory_->bytes()), header_(load_unaligned<BlockHeader>(bytes_.data())) {
  column_headers_.reserve(header_.columns);
  columns_.reserve(header_.columns);
  for (size_t i = 0; i < header_.columns; ++i) {
    column_headers_.push_back(load_unaligned<ColumnHeader>(bytes_.data() + column_header_offset(i)));
    columns_.emplace_back(*this, column_headers_.back(), summaries_);
  }
}

void DataBlock::evict() const {
  was_evicted_.store(true, std::memory_order_relaxed);
  memory_->evict();
}

void DataBlock::will_scan(const BlockColumn& column) const {
  // In a snapshot process even a needless store would copy a page.
  if (!was_scanned_.load(std::memory_order_relaxed)) was_scanned_.store(true, std::memory_order_relaxed);
  if (was_evicted_.load(std::memory_order_relaxed)) memory_->read_ahead(column.bytes());
}

std::unique_ptr<DataBlock> DataBlock::build(std::span<const ColumnData> columns, uint32_t rows) {
  FIRN_ASSERT(rows > 0 && rows <= max_block_rows);
  std::string bytes;
  bytes.reserve(likely_size_bytes(columns, rows));
  bytes.resize(column_header_offset(columns.size()));
  ColumnEncoder encoder(bytes, rows);
  for (size_t i = 0; i < columns.size(); ++i) {
    const ColumnHeader column = encoder.encode(columns[i]);
    std::memcpy(bytes.data() + column_header_offset(i), &column, sizeof column);
  }
  bytes.append(block_padding_bytes, '\0');
  auto& header = *new (bytes.data()) BlockHeader{.magic = block_magic,
                                                 .version = block_version,
                                                 .rows = rows,
                                                 .columns = columns.size(),
                                                 .size_bytes = bytes.size()};
  header.checksum = checksum_of(bytes);
  return std::unique_ptr<DataBlock>(new DataBlock(std::make_unique<PrivateBytes>(std::move(bytes))));
}

std::unique_ptr<DataBlock> DataBlock::open(FileSystem& files, const std::string& path) {
  std::unique_ptr<MappedFile> mapping = files.map(path);
  verify(mapping->bytes(), path);
  return std::unique_ptr<DataBlock>(new DataBlock(std::move(mapping)));
}

std::unique_ptr<DataBlock> DataBlock::store(FileSystem& files, const std::string& path) const {
  const std::unique_ptr<File> file = files.open(path, OpenMode::Replace);
  file->write(0, bytes());
  file->sync();
  // Checking it also maps every page now rather than in the first query.
  return open(files, path);
}

}  // namespace firn::storage

#include "storage/durability/framed_file.hpp"

#include <xxhash.h>

#include "common/bytes.hpp"
#include "common/error.hpp"

namespace firn::storage {
namespace {

constexpr size_t frame_header_bytes = 16;
constexpr size_t write_bytes = 256 << 10;

uint64_t checksum_of(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

}  // namespace

FramedWriter::FramedWriter(FileSystem& files, const std::string& path, std::string_view magic)
    : file_(files.open(path, OpenMode::Replace)), pending_(magic) {
  ByteWriter(pending_).put(format_version);
}

void FramedWriter::add(std::string_view frame) {
  if (frame.empty()) return;
  add_header(frame);
  if (pending_.size() + frame.size() < write_bytes) {
    pending_ += frame;
    return;
  }
  write(pending_);
  pending_.clear();
  write(frame);
}

void FramedWriter::finish() {
  add_header({});
  write(pending_);
  file_->sync();
}

void FramedWriter::add_header(std::string_view frame) {
  ByteWriter out(pending_);
  out.put(uint64_t{frame.size()});
  out.put(checksum_of(frame));
}

void FramedWriter::write(std::string_view bytes) {
  file_->write(offset_, bytes);
  offset_ += bytes.size();
}

void replace_framed_file(FileSystem& files, const std::string& path, std::string_view magic, std::string_view frame) {
  const std::string draft = path + ".new";
  FramedWriter writer(files, draft, magic);
  writer.add(frame);
  writer.finish();
  files.rename(draft, path);
  files.sync_directory(parent_directory(path));
}

FramedReader::FramedReader(FileSystem& files, std::string path, std::string_view magic)
    : path_(std::move(path)), file_(files.map(path_)) {
  const std::string_view bytes = file_->bytes();
  size_t offset = magic.size() + sizeof format_version;
  if (bytes.size() < offset || !bytes.starts_with(magic)) fail(0, "wrong magic number");
  if (const auto version = ByteReader(bytes.substr(magic.size())).get<uint32_t>(); version != format_version) {
    throw SqlError(SqlState::DataCorrupted, "file \"{}\" has format version {}, but this release reads version {}",
                   path_, version, format_version);
  }
  for (;;) {
    if (bytes.size() - offset < frame_header_bytes) fail(offset, "unexpected end");
    ByteReader header(bytes.substr(offset));
    const auto size_bytes = header.get<uint64_t>();
    const auto checksum = header.get<uint64_t>();
    const size_t left_bytes = bytes.size() - offset - frame_header_bytes;
    if (size_bytes > left_bytes) fail(offset, "unexpected end");
    if (size_bytes == 0) {
      if (left_bytes > 0 || checksum != checksum_of({})) fail(offset, "invalid end mark");
      return;
    }
    frames_.push_back({header.get_bytes(size_bytes), checksum, offset});
    offset += frame_header_bytes + size_bytes;
  }
}

void FramedReader::read(size_t index, const std::function<void(std::string_view)>& consume) const {
  if (index >= frames_.size()) fail(file_->bytes().size(), "unexpected end");
  const Frame& frame = frames_[index];
  if (checksum_of(frame.bytes) != frame.checksum) fail(frame.offset, "wrong checksum");
  try {
    consume(frame.bytes);
  } catch (const SqlError& error) {
    // A complaint about a block file names that file.
    if (error.state() != SqlState::DataCorrupted || error.diagnostic().message.find('"') != std::string::npos) throw;
    fail(frame.offset, error.what());
  }
}

void FramedReader::fail(size_t offset, std::string_view problem) const {
  throw SqlError(SqlState::DataCorrupted, "file \"{}\" is damaged at offset {}: {}", path_, offset, problem);
}

}  // namespace firn::storage

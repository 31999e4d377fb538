#include "tests/unit/storage/memory_files.hpp"

#include "common/error.hpp"

namespace firn::storage {
namespace {

constexpr size_t sector_bytes = 512;

class Copy final : public MappedFile {
 public:
  explicit Copy(std::string bytes) : bytes_(std::move(bytes)) {}
  std::string_view bytes() const override { return bytes_; }

 private:
  std::string bytes_;
};

}  // namespace

class MemoryFiles::Handle final : public File {
 public:
  Handle(MemoryFiles& files, std::shared_ptr<Contents> contents) : files_(files), contents_(std::move(contents)) {}

  size_t read(uint64_t offset, std::span<char> out) override {
    std::lock_guard lock(files_.mutex_);
    return offset >= contents_->cached.size() ? 0 : contents_->cached.copy(out.data(), out.size(), offset);
  }
  void write(uint64_t offset, std::string_view bytes) override {
    std::lock_guard lock(files_.mutex_);
    files_.count_operation();
    files_.check_room(*contents_, offset + bytes.size());
    if (contents_->cached.size() < offset) contents_->cached.resize(offset);
    contents_->cached.replace(offset, bytes.size(), bytes);
  }
  void sync() override {
    std::lock_guard lock(files_.mutex_);
    files_.count_operation();
    contents_->synced = contents_->cached;
  }
  uint64_t size_bytes() override {
    std::lock_guard lock(files_.mutex_);
    return contents_->cached.size();
  }
  void allocate(uint64_t size_bytes) override {
    std::lock_guard lock(files_.mutex_);
    files_.check_room(*contents_, size_bytes);
    contents_->allocated_bytes = size_bytes;
  }
  bool try_lock() override { return true; }

 private:
  MemoryFiles& files_;
  std::shared_ptr<Contents> contents_;
};

void MemoryFiles::fail_from(uint64_t operation) {
  std::lock_guard lock(mutex_);
  first_failure_ = operations_ + operation;
}

void MemoryFiles::set_capacity(uint64_t size_bytes) {
  std::lock_guard lock(mutex_);
  capacity_bytes_ = size_bytes;
}

void MemoryFiles::check_room(const Contents& contents, uint64_t size_bytes) const {
  if (size_bytes <= contents.cached.size()) return;
  uint64_t total_bytes = size_bytes - contents.cached.size();
  for (const auto& [path, other] : names_) total_bytes += other->cached.size() + other->allocated_bytes;
  if (total_bytes > capacity_bytes_) throw SqlError(SqlState::DiskFull, "injected full disk");
}

void MemoryFiles::cut_power_at(uint64_t operation, uint64_t seed) {
  std::lock_guard lock(mutex_);
  power_cut_ = operations_ + operation;
  random_.seed(seed);
}

std::unique_ptr<MemoryFiles> MemoryFiles::take_wreck() {
  std::lock_guard lock(mutex_);
  return std::move(wreck_);
}

bool MemoryFiles::has_wreck() {
  std::lock_guard lock(mutex_);
  return wreck_ != nullptr;
}

std::string MemoryFiles::surviving_bytes(const Contents& contents) {
  std::string bytes = contents.synced;
  if (random_() % 2 == 0) bytes.resize(contents.cached.size());
  for (size_t offset = 0; offset < std::min(bytes.size(), contents.cached.size()); offset += sector_bytes) {
    const std::string_view sector = std::string_view(contents.cached).substr(offset, sector_bytes);
    if (random_() % 2 == 0) bytes.replace(offset, sector.size(), sector);
  }
  return bytes;
}

void MemoryFiles::count_operation() {
  if (operations_ == power_cut_) {
    wreck_ = std::make_unique<MemoryFiles>();
    wreck_->directories_ = directories_;
    for (const auto& [path, contents] : random_() % 2 == 0 ? names_ : synced_names_) {
      const std::string bytes = surviving_bytes(*contents);
      wreck_->names_[path] = std::make_shared<Contents>(bytes, bytes);
    }
    wreck_->synced_names_ = wreck_->names_;
  }
  if (operations_++ >= first_failure_) throw SqlError(SqlState::IoError, "injected failure");
}

const std::shared_ptr<MemoryFiles::Contents>& MemoryFiles::find(const std::string& path) const {
  const auto found = names_.find(path);
  if (found == names_.end()) throw SqlError(SqlState::UndefinedFile, "no file \"{}\"", path);
  return found->second;
}

std::unique_ptr<File> MemoryFiles::open(const std::string& path, OpenMode mode) {
  std::lock_guard lock(mutex_);
  if (mode != OpenMode::Read) names_.try_emplace(path, std::make_shared<Contents>());
  if (mode == OpenMode::Replace) find(path)->cached.clear();
  return std::make_unique<Handle>(*this, find(path));
}

std::unique_ptr<MappedFile> MemoryFiles::map(const std::string& path) {
  std::lock_guard lock(mutex_);
  return std::make_unique<Copy>(find(path)->cached);
}

bool MemoryFiles::exists(const std::string& path) {
  std::lock_guard lock(mutex_);
  return names_.contains(path) || directories_.contains(path);
}

void MemoryFiles::rename(const std::string& from, const std::string& to) {
  std::lock_guard lock(mutex_);
  names_[to] = find(from);
  names_.erase(from);
}

void MemoryFiles::remove(const std::string& path) {
  std::lock_guard lock(mutex_);
  names_.erase(path);
}

void MemoryFiles::make_directory(const std::string& path) {
  std::lock_guard lock(mutex_);
  directories_.insert(path);
}

void MemoryFiles::sync_directory(const std::string& path) {
  std::lock_guard lock(mutex_);
  count_operation();
  const auto is_inside = [&](const auto& entry) { return parent_directory(entry.first) == path; };
  std::erase_if(synced_names_, is_inside);
  for (const auto& entry : names_) {
    if (is_inside(entry)) synced_names_.insert(entry);
  }
}

std::vector<std::string> MemoryFiles::list(const std::string& path) {
  std::lock_guard lock(mutex_);
  std::vector<std::string> names;
  for (const auto& entry : names_) {
    if (parent_directory(entry.first) == path) names.push_back(entry.first.substr(path.size() + 1));
  }
  return names;
}

}  // namespace firn::storage

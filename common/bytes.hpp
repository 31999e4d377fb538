// Little-endian records for files and for messages between firn's processes. ByteReader checks every read against the
// end of its input and throws XX001, so damaged bytes cannot lead it astray.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

namespace firn {

class ByteWriter {
 public:
  explicit ByteWriter(std::string& out) : out_(out) {}

  template <class T>
    requires std::is_trivially_copyable_v<T>
  void put(const T& value) {
    out_.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  void put_string(std::string_view bytes) {
    put(static_cast<uint32_t>(bytes.size()));
    out_.append(bytes);
  }

 private:
  std::string& out_;
};

class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  template <class T>
    requires std::is_trivially_copyable_v<T>
  T get() {
    T value;
    std::memcpy(&value, get_bytes(sizeof value).data(), sizeof value);
    return value;
  }
  std::string_view get_bytes(size_t size) {
    if (size > rest_.size()) fail_truncated();
    std::string_view bytes = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return bytes;
  }
  std::string_view get_string() { return get_bytes(get<uint32_t>()); }
  bool at_end() const { return rest_.empty(); }

 private:
  [[noreturn]] static void fail_truncated();

  std::string_view rest_;
};

}  // namespace firn

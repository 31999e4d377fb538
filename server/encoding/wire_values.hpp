// Values and text as one session's client writes and reads them, following its client_encoding, DateStyle and so on
// as they change.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/types/type.hpp"
#include "common/types/value.hpp"
#include "engine/settings/setting_values.hpp"
#include "server/encoding/transcoder.hpp"

namespace firn::server {

enum class WireFormat : uint8_t { Text, Binary };

class WireValues {
 public:
  explicit WireValues(const engine::SettingValues& settings) : settings_(settings) {}

  const engine::SettingValues& settings() const { return settings_; }

  // Returns valid UTF-8, which lasts until the next call.
  std::string_view decode(std::string_view bytes);
  // Converts the UTF-8 at the end of `out` for the client.
  void encode_tail(std::string& out, size_t start) {
    if (settings_.client_encoding != nullptr) transcoders().encoder.convert_tail(out, start);
  }

  Datum parse(Type type, WireFormat format, std::string_view bytes, Arena& arena);
  // A 32-bit size, -1 for NULL, and then the bytes.
  void append_field(TypeId type, WireFormat format, const Value& value, std::string& out);

 private:
  struct Transcoders {
    explicit Transcoders(const engine::Encoding& encoding);
    const engine::Encoding* encoding;
    Transcoder decoder;
    Transcoder encoder;
  };
  Transcoders& transcoders();

  const engine::SettingValues& settings_;
  std::optional<Transcoders> transcoders_;
  std::string decoded_;
};

}  // namespace firn::server

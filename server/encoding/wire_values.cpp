#include "server/encoding/wire_values.hpp"

#include "common/types/type_info.hpp"
#include "server/encoding/big_endian.hpp"

namespace firn::server {
namespace {

// Whether the binary form is text in the client's encoding.
bool is_sent_as_text(TypeId type) { return type == TypeId::Json || is_enum(type) || type_info(type).category == 'S'; }

}  // namespace

WireValues::Transcoders::Transcoders(const engine::Encoding& encoding)
    : encoding(&encoding),
      decoder(encoding, Transcoder::Direction::ToUtf8),
      encoder(encoding, Transcoder::Direction::FromUtf8) {}

WireValues::Transcoders& WireValues::transcoders() {
  if (!transcoders_ || transcoders_->encoding != settings_.client_encoding) {
    transcoders_.emplace(*settings_.client_encoding);
  }
  return *transcoders_;
}

std::string_view WireValues::decode(std::string_view bytes) {
  if (settings_.client_encoding != nullptr) {
    decoded_.clear();
    transcoders().decoder.convert(bytes, decoded_);
    bytes = decoded_;
  }
  check_utf8(bytes);
  return bytes;
}

Datum WireValues::parse(Type type, WireFormat format, std::string_view bytes, Arena& arena) {
  Datum datum;
  if (format == WireFormat::Text) {
    datum = parse_text(type.id, decode(bytes), settings_.format, arena);
  } else {
    const bool convert = settings_.client_encoding != nullptr && is_sent_as_text(type.id);
    datum = parse_binary(type.id, convert ? decode(bytes) : bytes, settings_.format, arena);
  }
  return type.has_modifier() ? fit_modifier(type, datum, false, arena) : datum;
}

void WireValues::append_field(TypeId type, WireFormat format, const Value& value, std::string& out) {
  append_big_endian<int32_t>(out, -1);
  if (value.is_null) return;
  const size_t start = out.size();
  if (format == WireFormat::Text) {
    append_text(type, value.datum, settings_.format, out);
    encode_tail(out, start);
  } else {
    append_binary(type, value.datum, settings_.format, out);
    if (settings_.client_encoding != nullptr && is_sent_as_text(type)) encode_tail(out, start);
  }
  store_big_endian(&out[start - sizeof(int32_t)], static_cast<uint32_t>(out.size() - start));
}

}  // namespace firn::server

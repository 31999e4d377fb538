#include "engine/reuse/entry_contents.hpp"

namespace firn::engine::reuse {

EntryContents EntryContents::decode(std::string_view bytes) {
  ByteReader in(bytes);
  EntryContents contents{in.get<Candidate::Kind>(), in.get<StorageId>(), in.get<ObjectId>(), get_span(in),
                         in.get<uint64_t>(),        get_span(in),        get_span(in),       in.get<uint64_t>(),
                         in.get<Handle>(),          get_span(in)};
  while (!in.at_end()) contents.marks.push_back(get_span(in));
  return contents;
}

std::string EntryContents::encode() const {
  std::string bytes;
  ByteWriter out(bytes);
  out.put(kind);
  out.put(database);
  out.put(role);
  put_span(bytes, tables);
  out.put(rows);
  put_span(bytes, context);
  put_span(bytes, signature);
  out.put(most_changes);
  out.put(bulk);
  put_span(bytes, overlay);
  for (const std::string_view mark : marks) put_span(bytes, mark);
  return bytes;
}

}  // namespace firn::engine::reuse

// A portal is a statement with values for its parameters and, once it has run, the rows that are still to be sent.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "engine/session/session.hpp"
#include "server/encoding/wire_values.hpp"
#include "server/protocol/message.hpp"

namespace firn::server {

// A Bind message's list of format codes: none means text throughout, and a single one applies to all.
class Formats {
 public:
  void read(MessageReader& message);
  void clear() { codes_.clear(); }
  void make_binary() { codes_ = {WireFormat::Binary}; }

  size_t size() const { return codes_.size(); }
  bool suits(size_t count) const { return codes_.size() <= 1 || codes_.size() == count; }
  WireFormat operator[](size_t index) const {
    return codes_.empty() ? WireFormat::Text : codes_[index < codes_.size() ? index : 0];
  }

 private:
  std::vector<WireFormat> codes_;
};

struct Portal {
  // Reads the rest of a Bind message, after the two names.
  void bind(MessageReader& message, const engine::Description& description, WireValues& values);
  // Keeps the memory that a short statement needs.
  void clear();

  engine::StatementPtr statement;  // Null for an empty query.
  Formats parameter_formats;
  std::vector<Value> parameters;
  Arena parameter_bytes;
  Formats result_formats;
  engine::Result result;
  bool has_run = false;
};

// One session's portals. The unnamed one is reused, so that Bind and Execute allocate nothing.
class Portals {
 public:
  explicit Portals(engine::Session& session) : session_(session) {}

  // Replaces the unnamed portal; for another name that is in use, throws 42P03.
  Portal& open(std::string_view name);
  // The name of a cursor gives a portal over the rest of its rows. Throws 34000.
  Portal& find(std::string_view name);
  void close(std::string_view name);
  void close_all();

 private:
  engine::Session& session_;
  Portal unnamed_;
  bool unnamed_is_open_ = false;
  std::map<std::string, Portal, std::less<>> named_;
};

}  // namespace firn::server

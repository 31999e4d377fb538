#include <catch2/catch.hpp>

#include "server/protocol/input_buffer.hpp"
#include "server/protocol/output_buffer.hpp"

namespace firn::server {
namespace {

TEST_CASE("a reply leaves only when it is released and durable, and never before an earlier one") {
  OutputBuffer output;
  for (const auto& [text, lsn] : {std::pair("a", 10), {"b", 20}, {"c", 0}}) {
    output.bytes() += text;
    output.release(Lsn(lsn));
  }
  output.bytes() += "unreleased";
  CHECK(output.sendable(Lsn{9}).empty());
  CHECK(output.held()->first == Lsn{10});
  CHECK(output.held()->last == Lsn{20});
  CHECK(output.sendable(Lsn{19}) == "a");
  output.mark_sent(1);
  CHECK(output.sendable(Lsn{20}) == "bc");
  CHECK(!output.held());
}

TEST_CASE("held replies keep their place when sent ones are dropped") {
  OutputBuffer output;
  output.bytes() += "durable";
  output.release(Lsn{1});
  output.bytes() += "held";
  output.release(Lsn{2});
  output.mark_sent(output.sendable(Lsn{1}).size());
  CHECK(output.sendable(Lsn{1}).empty());
  CHECK(output.sendable(Lsn{2}) == "held");
}

TEST_CASE("the input buffer grows for a large message and gives the memory back") {
  InputBuffer input;
  std::string sent;
  while (sent.size() < (4 << 20)) {
    const std::span<char> room = input.room();
    std::ranges::fill(room, static_cast<char>('a' + sent.size() % 23));
    sent.append(room.data(), room.size());
    input.commit(room.size());
  }
  CHECK((input.unread() == sent));
  input.consume(sent.size());
  CHECK(input.room().size() <= (256 << 10));
}

}  // namespace
}  // namespace firn::server

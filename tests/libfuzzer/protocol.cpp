// All that a client can send: before its login, with a password asked for, and then in a session on a real engine.
#include <condition_variable>
#include <filesystem>
#include <future>

#include "engine/engine.hpp"
#include "server/protocol/admission.hpp"
#include "server/protocol/conversation.hpp"
#include "tests/libfuzzer/target.hpp"

namespace firn::fuzzing {
namespace {

using server::Conversation;

// The data directory is made in the working directory. The role owns nothing, so no input changes what the next finds.
engine::Engine& shared_engine() {
  static engine::Engine* const instance = [] {
    std::filesystem::remove_all("fuzz_protocol_data");
    engine::Settings settings;
    settings.configure("firn.partitions", "2");
    settings.configure("firn.execution", "vm");
    settings.configure("firn.memory_limit", "1GB");
    settings.configure("temp_file_limit", "16MB");
    settings.configure("statement_timeout", "200ms");
    auto* engine = new engine::Engine("fuzz_protocol_data", settings);
    engine->set_superuser_password("secret");
    return engine;
  }();
  return *instance;
}

server::InputBuffer buffered(std::string_view bytes) {
  server::InputBuffer input;
  while (!bytes.empty()) {
    const std::span<char> room = input.room();
    const size_t size = bytes.copy(room.data(), room.size());
    input.commit(size);
    bytes.remove_prefix(size);
  }
  return input;
}

void check_replies(server::OutputBuffer& output) {
  const std::string_view replies = output.sendable(Lsn{UINT64_MAX});
  require(replies.find(std::string_view("\0CXX000\0M", 9)) == replies.npos, "no internal error");
  output.mark_sent(replies.size());
}

void converse(const std::string& user, std::string_view requests) {
  // The engine may still be inside `wake` when the conversation has ended.
  const auto woken = std::make_shared<std::counting_semaphore<>>(0);
  server::InputBuffer input = buffered(requests);
  server::OutputBuffer output;
  Conversation conversation(shared_engine(), {user, "postgres"}, [woken] { woken->release(); }, input, output);
  for (Conversation::Need need; (need = conversation.run()) != Conversation::Need::Close;) {
    check_replies(output);
    if (need == Conversation::Need::Input) conversation.end(std::nullopt);
    if (need != Conversation::Need::Wake) continue;
    woken->acquire();
    conversation.wake();
  }
  check_replies(output);
}

void prepare_database() {
  constexpr std::string_view sql =
      "CREATE USER guest; REVOKE TEMP ON DATABASE postgres FROM PUBLIC; CREATE TABLE t (a int, b text); INSERT INTO t "
      "VALUES (1, 'x'); GRANT SELECT ON t TO guest";
  std::string query;
  server::MessageWriter(query, static_cast<server::Reply>(server::Request::Query)).string(sql).finish();
  converse("postgres", query);
}

}  // namespace

void run(std::string_view input) {
  static std::once_flag prepared;
  std::call_once(prepared, prepare_database);
  if (choose(input, 2) == 1) return converse("guest", input);
  static const server::Admission::Policy policy;
  server::InputBuffer packets = buffered(input);
  std::string reply;
  const auto opening = server::Admission(shared_engine(), policy, {}).read(packets, reply);
  require(!opening || !std::holds_alternative<engine::Session::Login>(*opening), "nobody gets in without a password");
}

}  // namespace firn::fuzzing
